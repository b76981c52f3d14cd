/**
 * The character device: what a descriptor stands for, be it a console, a pipe or a file.
 *
 * This is the kernel's side of it, so nothing here may block. An operation that has to wait returns
 * a promise, and settles it early with EINTR if its caller is cancelled. A device may lack any
 * operation, and every failure is a negated errno.
 */
import type { Request } from "./requests.ts";
import type { FileKind } from "./stat.ts";
import type { Whence } from "./syscalls.ts";

/** A number, now or later. */
export type Result = number | Promise<number>;

/** Whoever an operation is done for. It waits for one thing at a time. */
export class Caller {
  cancelled = false;
  /** The traced event that the operation is part of, or 0. */
  cause = 0;
  /** Set by the operation that is waiting. */
  onCancel: (() => void) | undefined;

  /** Asks the operation to finish at once, and any later one not to wait. */
  cancel(): void {
    this.cancelled = true;
    const stopWaiting = this.onCancel;
    this.onCancel = undefined;
    stopWaiting?.();
  }
}

/** One opening of a file or a device. Descriptors that share it share its position. */
export interface CharDevice {
  readonly class: FileKind;
  /** How many descriptors stand for it. A new device has none. */
  references: number;
  /** What `/proc` calls it. */
  readonly path: string;
  /** The `Mode` bits that it was opened with. */
  mode: number;

  /** Waits while there is no data but some may come. Gives 0 only at the true end. */
  read?(into: Uint8Array, caller: Caller, position?: number): Result;
  /** Waits until all is written. The count is smaller only if the rest never can be. */
  write?(bytes: Uint8Array, caller: Caller, position?: number): Result;
  /** Sets the position and returns it. A device that has this also takes a `position` above. */
  seek?(offset: number, whence: Whence, caller: Caller): Result;
  /** Destroys the device. It runs exactly once, when the last descriptor closes. */
  flush?(caller: Caller): Result;

  /** Waits until one of the `Ready` bits in `events` holds. Without it, they always do. */
  poll?(events: number, caller: Caller): Result;
  control?(control: number, value: number, caller: Caller): Result;
  /** Makes this terminal's signals, such as Ctrl+C's, go to `deliver`. */
  takeTerminal?(deliver: (signal: number) => void, caller: Caller): Result;
  /** One of the requests about a file as a whole: `STAT`, `TRUNCATE`, `READDIR` and so on. */
  query?(request: Request, value: number, data: Uint8Array, caller: Caller): Result;
}
