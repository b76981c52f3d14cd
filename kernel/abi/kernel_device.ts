/**
 * A device that the kernel serves itself, such as `/null`, a file of `/proc` or a stream of the host's.
 *
 * The kernel never blocks. An operation that has to wait returns a promise, and settles it early with
 * EINTR if its caller is cancelled. A device may lack any operation, and a failure is a negated errno.
 */
import type { FileKind } from "./stat.ts";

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

/** One opening of such a device. */
export interface KernelDevice {
  readonly class: FileKind;
  /** What `/proc` calls it. */
  readonly path: string;
  /** The `Mode` bits that it was opened with. */
  readonly mode: number;
  /** Only a device that has a size, if only 0, can seek. */
  readonly size?: number;
  read?(into: Uint8Array, caller: Caller, position: number): Result;
  write?(bytes: Uint8Array, caller: Caller): Result;
  /** Waits until one of the `Ready` bits in `events` holds. Without it, they always do. */
  poll?(events: number, caller: Caller): Result;
  /** Runs when the last process that holds the device lets go. */
  flush?(caller: Caller): Result;
}
