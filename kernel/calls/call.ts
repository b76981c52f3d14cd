/**
 * One system call in progress.
 *
 * The kernel trusts nothing in a process's message. It reads each field once, here, and from then on
 * uses the copy. The numbers may be anything, even NaN, so each handler checks those that it uses.
 */
import { Caller, type CharDevice, type Result } from "../abi/char_device.ts";
import { MAX_TRANSFER } from "../abi/limits.ts";
import type { Syscall } from "../abi/syscalls.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import type { Slot } from "../process/slot.ts";

/** What carries out one kind of call. */
export type Handler = (call: Call, kernel: Kernel) => Result;

/** Some of the system calls. */
export type Handlers = Partial<Record<Syscall, Handler>>;

/** A call's arguments, and the way to cancel it. */
export class Call extends Caller {
  readonly type: Syscall;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly text: string;
  /** How many bytes of the window go back to the program. */
  returned = 0;
  readonly #slot: Slot;
  readonly #length: number;

  constructor(readonly process: Process, slot: Slot) {
    super();
    const { type, a, b, c, text, length } = slot.message;
    this.type = type;
    this.a = a;
    this.b = b;
    this.c = c;
    this.text = text;
    this.#slot = slot;
    this.#length = Math.min(Math.max(length, 0), MAX_TRANSFER);
    this.cancelled = process.caught !== 0;
  }

  /** The part of the process's window that holds the data, or is to take it. */
  get data(): Uint8Array {
    this.#slot.used = Math.max(this.#slot.used, this.#length);
    return this.#slot.window.subarray(0, this.#length);
  }

  /** The whole window, for a call that works in it. */
  get window(): Uint8Array {
    this.#slot.used = this.#slot.window.length;
    return this.#slot.window;
  }

  /** The device whose descriptor is the first argument. */
  get device(): CharDevice | undefined {
    return this.process.descriptors.get(this.a);
  }

  /** Gives back as much of `bytes` as there is room for, and returns how much. */
  give(bytes: Uint8Array | Int32Array): number {
    const { data } = this;
    this.returned = Math.min(bytes.byteLength, data.length);
    data.set(new Uint8Array(bytes.buffer, bytes.byteOffset, this.returned));
    return this.returned;
  }

  /** Passes on a result that counts the bytes put in `data`. */
  counted(result: Result): Result {
    if (typeof result !== "number") return result.then((count) => this.counted(count));
    this.returned = Math.max(result, 0);
    return result;
  }
}

/** Whether a number can be a position or a size. */
export function isPosition(value: number): boolean {
  return value >= 0 && Number.isSafeInteger(value + MAX_TRANSFER);
}
