/**
 * All that a student's part of the system needs, imported as `hornero/lab`.
 *
 * A failure is a negative number, such as `-Errno.EINVAL`. A driver or a file system may also
 * `throw new SystemError(Errno.EINVAL)`, which reaches the caller as the same number.
 *
 * @module
 */
import type { FileKind } from "../kernel/abi/stat.ts";

export { WOULD_BLOCK } from "../kernel/abi/char_server.ts";
export { getU16, getU32, setU16, setU32 } from "../kernel/abi/data/layout.ts";
export { PLAIN, SHIFTED } from "../kernel/abi/data/scancodes.ts";
export { check, Errno, SystemError } from "../kernel/abi/errno.ts";
export type { Dma, Hardware, Interrupts, Ports } from "../kernel/abi/hardware.ts";
export { MAX_DESCRIPTORS } from "../kernel/abi/limits.ts";
export { FileKind } from "../kernel/abi/stat.ts";
export { Mode } from "../kernel/abi/syscalls.ts";
export { decodeText, encodeText } from "../kernel/abi/text.ts";

/** The bytes in a sector, on every disk here. */
export const SECTOR_SIZE = 512;

/** A stream of bytes, as its driver gives it: a console or a serial port. */
export interface CharDevice {
  /** How many descriptors stand for it. A new device has 0, and only the kernel changes that. */
  references: number;
  /** Moves the bytes that have come to `into`, and returns how many. With none, `WOULD_BLOCK`. */
  read(into: Uint8Array): number;
  /** Takes as many bytes as it can, and returns how many. With no room at all, `WOULD_BLOCK`. */
  write(bytes: Uint8Array): number;
  /** Destroys the device. It runs once, when the last descriptor closes. */
  flush?(): number;
}

/** A disk. A position or a length that is not whole sectors inside it gives `-Errno.EINVAL`. */
export interface BlockDevice {
  /** How many users hold it. A new device has 0. */
  references: number;
  /** In bytes. */
  size: number;
  /** Fills `into` from the byte `position`, and returns its length. */
  read(position: number, into: Uint8Array): number;
  /** Writes all of `bytes` at the byte `position`, and returns their length. */
  write(position: number, bytes: Uint8Array): number;
  /** Destroys the device, when its last user lets go. */
  flush?(): number;
}

/** One opening of a file: a character device with a size, and a position of its own. */
export interface OpenFile extends CharDevice {
  /** In bytes. */
  readonly size: number;
  /** Sets the position, which is from 0 to the size, and returns it. */
  seek(position: number): number;
}

/** A picture of 80 columns and 25 rows. */
export interface Screen {
  /** 2,000 cells, row by row. The low byte of each is a character, and the high byte its colours. */
  cells: Uint16Array;
  /** The index of the cell where the next character goes. */
  cursor: number;
}

/** One console. */
export interface Console extends CharDevice {
  /** What it shows when it has the focus. */
  screen: Screen;
  /** The bytes that have been typed at it and not yet read. */
  input: number[];
}

/** Anything that is open, as the kernel sees it. It may lack any operation, and each may wait. */
export interface Device {
  /** What it is. */
  readonly class: FileKind;
  /** The `Mode` bits that it was opened with. */
  readonly mode: number;
  /** How many descriptors stand for it. A new device has 0. */
  references: number;
  /** Returns the count, which is 0 only at the end. */
  read?(into: Uint8Array): number;
  /** Returns the count. */
  write?(bytes: Uint8Array): number;
  /** Returns the position. */
  seek?(position: number): number;
  /** Destroys the device. It must run exactly once. */
  flush?(): number;
}

/** A process's devices, by descriptor. */
export type Descriptors = (Device | undefined)[];

/** One row of the mount table. */
export interface Mount {
  /** Where it is in the tree, with a slash at the end: `/disk/`. */
  path: string;
  /** Opens a path that starts at its own root, with a slash. */
  open(rest: string, mode: number): Device | number;
}

/** The rest of the kernel, as it works for the process that made a system call. */
export interface Kernel {
  /** Exercise 18. */
  fs_open(path: string, mode: number): Device | number;
  /** Exercise 2. */
  device_descriptor(device: Device): number;
  /** For `run`: makes a process from a program's file, and returns its id. */
  spawn(file: Uint8Array): number;
}

/** Marks an exercise as not done yet. Take the call out when you write the code. */
export function todo(exercise: number): never {
  throw Object.assign(new Error(`exercise ${exercise} is not written yet`), { todo: exercise });
}
