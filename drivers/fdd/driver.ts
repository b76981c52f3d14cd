/**
 * The floppy driver: two drives on one controller, which take any standard disk.
 *
 * It keeps nothing that a successor needs. A new driver resets the controller, which ends whatever
 * the last one left under way.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import type { BlockDriver } from "../../kernel/abi/block_server.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { Disk, type Failure } from "../lib/disk.ts";
import { Controller } from "./controller.ts";
import { type Format, sectorsOf, sectorsPerCylinder } from "./formats.ts";
import { IRQ } from "./registers.ts";

const DRIVES = [0, 1];

/** The driver of both drives. */
export class FloppyDriver implements BlockDriver {
  readonly #hardware: Hardware;
  readonly #controller: Controller;

  /** Resets the controller by polling, and only then turns its interrupt on. */
  constructor(hardware: Hardware) {
    this.#hardware = hardware;
    this.#controller = new Controller(hardware);
    this.#controller.reset();
    hardware.interrupts.enable(IRQ);
  }

  /** The disk in drive 0 or 1, or nothing if the drive is empty. */
  open(minor: number): BlockDevice | undefined {
    const format = DRIVES.includes(minor) ? this.#controller.findDisk(minor) : undefined;
    return format && new FloppyDisk(this.#hardware, this.#controller, minor, format);
  }
}

class FloppyDisk extends Disk {
  readonly #controller: Controller;
  readonly #drive: number;
  readonly #format: Format;

  constructor(hardware: Hardware, controller: Controller, drive: number, format: Format) {
    super(hardware, `fdd${drive}`, sectorsOf(format), controller.isWriteProtected(drive));
    this.#controller = controller;
    this.#drive = drive;
    this.#format = format;
  }

  /** A floppy drive has no cache, so all that is left to do is to let it rest. */
  sync(): number {
    this.#controller.stopMotors();
    return 0;
  }

  /** One command runs over both heads, but not on to the next cylinder. */
  protected reach(sector: number): number {
    const size = sectorsPerCylinder(this.#format);
    return size - sector % size;
  }

  protected transfer(sector: number, bytes: Uint8Array, writing: boolean): Failure | undefined {
    return this.#controller.transfer(this.#drive, this.#format, sector, bytes, writing);
  }

  protected reset(): void {
    this.#controller.reset();
  }
}
