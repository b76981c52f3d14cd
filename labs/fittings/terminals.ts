/**
 * Makes a student's character devices terminals, which the system's driver loop serves.
 *
 * A student's device only moves bytes. Echo, line editing and Ctrl+C are the system's line
 * discipline, laid over it. It has no size, so the shell sends it no escape sequences.
 */
import { Discipline } from "../../drivers/lib/discipline.ts";
import { type CharDriver, WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import type { CharDevice } from "../api.ts";
import type { Invoke } from "./student.ts";

/** What differs between consoles and serial ports. */
export interface Devices {
  /** The `Terminal` bits of a new opening. */
  mode: number;
  open(minor: number): CharDevice | undefined;
  interrupt(irq: number): void;
  /** Makes a filter for all that is written to one opening. */
  filter?(): (bytes: Uint8Array) => Uint8Array;
  /** Runs when the last opening has closed. */
  onEmpty?(): void;
}

interface Opening {
  device: CharDevice;
  terminal: Discipline;
  reads: boolean;
  /** What the device has yet to take. */
  unsent: Uint8Array[];
}

const OUTPUT_ROOM = 16 * 1024;
const INPUT_PIECE = 1024;

/** All the openings of one driver. Bytes move to and from their devices when the loop is idle. */
export class Terminals implements CharDriver {
  readonly #openings = new Map<number, Opening>();
  #lastHandle = 0;

  constructor(readonly devices: Devices, readonly invoke: Invoke) {}

  open(minor: number, mode: number): number {
    const device = this.invoke(() => this.devices.open(minor)) ?? -Errno.ENXIO;
    if (typeof device === "number") return device;
    device.references++;
    const unsent: Uint8Array[] = [];
    const filter = this.devices.filter?.() ?? ((bytes: Uint8Array) => bytes.slice());
    const terminal = new Discipline((_, size) => new Uint8Array(size), {
      wantsEcho: true,
      get room(): number {
        return unsent.reduce((room, bytes) => room - bytes.length, OUTPUT_ROOM);
      },
      write: (bytes) => void unsent.push(filter(bytes)),
    });
    terminal.mode = this.devices.mode;
    const reads = (mode & Mode.READ) !== 0;
    this.#openings.set(++this.#lastHandle, { device, terminal, reads, unsent });
    return this.#lastHandle;
  }

  read(handle: number, into: Uint8Array): number {
    return this.#openings.get(handle)?.terminal.read(into) ?? -Errno.EIO;
  }

  write(handle: number, bytes: Uint8Array): number {
    return this.#openings.get(handle)?.terminal.write(bytes) ?? -Errno.EIO;
  }

  poll(handle: number): number {
    return this.#openings.get(handle)?.terminal.poll() ?? -Errno.EIO;
  }

  control(handle: number, control: number, value: number): number {
    return this.#openings.get(handle)?.terminal.control(control, value) ?? -Errno.EIO;
  }

  takeSignal(handle: number): number {
    return this.#openings.get(handle)?.terminal.takeSignal() ?? -Errno.EIO;
  }

  flush(handle: number): number {
    const opening = this.#openings.get(handle);
    if (!opening) return 0;
    if (opening.unsent.length > 0) return WOULD_BLOCK;
    this.#openings.delete(handle);
    opening.device.references--;
    const result = this.invoke(() => opening.device.flush?.() ?? 0);
    if (this.#openings.size === 0) this.invoke(() => this.devices.onEmpty?.());
    return result;
  }

  interrupt(irq: number): void {
    this.invoke(() => this.devices.interrupt(irq));
  }

  idle(): number {
    const moved = [...this.#openings.values()].flatMap((it) => [this.#send(it), this.#take(it)]);
    return moved.includes(true) ? 0 : Infinity;
  }

  #send({ device, unsent }: Opening): boolean {
    for (let moved = false;; moved = true) {
      const bytes = unsent.shift();
      if (!bytes) return moved;
      if (bytes.length === 0) continue;
      const count = this.invoke(() => device.write(bytes));
      if (count === WOULD_BLOCK) return unsent.unshift(bytes), moved;
      if (count > 0) unsent.unshift(bytes.subarray(count));
    }
  }

  #take({ device, terminal, reads }: Opening): boolean {
    if (!reads || terminal.room < INPUT_PIECE) return false;
    const bytes = new Uint8Array(INPUT_PIECE);
    const count = this.invoke(() => device.read(bytes));
    if (count > 0) bytes.subarray(0, count).forEach((byte) => terminal.receive(byte));
    return count > 0;
  }
}
