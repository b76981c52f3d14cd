/**
 * The floppy driver: two 3½-inch 1.44 MB drives on one controller.
 *
 * It keeps nothing that a successor needs. A new driver resets the controller, which ends whatever
 * the last one left under way.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import type { BlockDriver } from "../../kernel/abi/block_server.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { Disk, type Failure } from "../lib/disk.ts";
import { Controller } from "./controller.ts";
import { Geometry, IRQ } from "./registers.ts";

const DRIVES = [0, 1];
const SECTORS = Geometry.CYLINDERS * Geometry.SECTORS_PER_CYLINDER;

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
    if (!DRIVES.includes(minor) || !this.#controller.hasDisk(minor)) return undefined;
    return new FloppyDisk(this.#hardware, this.#controller, minor);
  }
}

class FloppyDisk extends Disk {
  readonly #controller: Controller;
  readonly #drive: number;

  constructor(hardware: Hardware, controller: Controller, drive: number) {
    super(hardware, `fdd${drive}`, SECTORS, controller.isWriteProtected(drive));
    this.#controller = controller;
    this.#drive = drive;
  }

  /** A floppy drive has no cache, so all that is left to do is to let it rest. */
  sync(): number {
    this.#controller.stopMotors();
    return 0;
  }

  /** One command runs over both heads, but not on to the next cylinder. */
  protected reach(sector: number): number {
    return Geometry.SECTORS_PER_CYLINDER - sector % Geometry.SECTORS_PER_CYLINDER;
  }

  protected transfer(sector: number, bytes: Uint8Array, writing: boolean): Failure | undefined {
    return this.#controller.transfer(this.#drive, sector, bytes, writing);
  }

  protected reset(): void {
    this.#controller.reset();
  }
}
