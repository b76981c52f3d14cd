/**
 * Descriptors, and the system calls that pass a descriptor's call to its device.
 *
 * The table lives in the process's own trap, out of the program's reach. A device's `references` counts
 * this process's descriptors for it, and the close that takes it to 0 flushes the device. What other
 * processes hold too is destroyed by the last of them.
 */
import { Errno } from "../abi/errno.ts";
import type { Opening } from "../abi/ipc/opening.ts";
import { MAX_DESCRIPTORS } from "../abi/limits.ts";
import type { FileKind } from "../abi/stat.ts";
import { AT_CURSOR, Mode } from "../abi/syscalls.ts";

/** A character device: what a descriptor stands for. It may lack any operation. */
export interface CharDevice {
  readonly class: FileKind;
  /** A new device has none. */
  references: number;
  /** The `Mode` bits that it was opened with. */
  readonly mode: number;
  readonly opening: Opening;
  /** Waits while there is no data but some may come. Gives 0 only at the true end. */
  read?(into: Uint8Array, position?: number): number;
  /** Waits until all is written. The count is smaller only if the rest never can be. */
  write?(bytes: Uint8Array, position?: number): number;
  /** Sets the position and returns it. */
  seek?(offset: number, whence?: number): number;
  /** Destroys the device. It runs exactly once, when the last descriptor closes. */
  flush?(): number;
  /** The `Ready` bits of `events` that hold now. The process is woken when more may. */
  poll?(events: number): number;
}

/** A process's devices, by descriptor. Any number may be looked up. */
export type Descriptors = (CharDevice | undefined)[];

/** The lowest descriptor that is free, or EMFILE. */
export function lowestFree(descriptors: Descriptors, from = 0): number {
  while (descriptors[from]) from++;
  return from < MAX_DESCRIPTORS ? from : -Errno.EMFILE;
}

/** Gives a device a new descriptor, and raises its count. */
export function deviceDescriptor(descriptors: Descriptors, device: CharDevice): number {
  const fd = lowestFree(descriptors);
  if (fd < 0) return fd;
  descriptors[fd] = device;
  device.references++;
  return fd;
}

export function read(
  descriptors: Descriptors,
  fd: number,
  into: Uint8Array,
  at = AT_CURSOR,
): number {
  const device = descriptors[fd];
  if (!device || !(device.mode & Mode.READ)) return -Errno.EBADF;
  return device.read?.(into, at) ?? -Errno.EINVAL;
}

export function write(
  descriptors: Descriptors,
  fd: number,
  bytes: Uint8Array,
  at = AT_CURSOR,
): number {
  const device = descriptors[fd];
  if (!device || !(device.mode & Mode.WRITE)) return -Errno.EBADF;
  return device.write?.(bytes, at) ?? -Errno.EINVAL;
}

export function seek(descriptors: Descriptors, fd: number, offset: number, whence: number): number {
  const device = descriptors[fd];
  if (!device) return -Errno.EBADF;
  return device.seek?.(offset, whence) ?? -Errno.ESPIPE;
}

export function close(descriptors: Descriptors, fd: number): number {
  const device = descriptors[fd];
  if (!device) return -Errno.EBADF;
  descriptors[fd] = undefined;
  return --device.references === 0 ? device.flush?.() ?? 0 : 0;
}
