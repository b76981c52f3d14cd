// deno-lint-ignore-file no-unused-vars
/** Exercises 1 and 2: descriptors, in the kernel. Read sheets/kernel.md first. */
import { type Descriptors, type Device, Errno, MAX_DESCRIPTORS, Mode, todo } from "hornero/lab";

/** 1. The `read` system call. */
export function read(descriptors: Descriptors, fd: number, into: Uint8Array): number {
  todo(1);
}

/** 1. The `write` system call. */
export function write(descriptors: Descriptors, fd: number, bytes: Uint8Array): number {
  todo(1);
}

/** 1. The `seek` system call. */
export function seek(descriptors: Descriptors, fd: number, position: number): number {
  todo(1);
}

/** 1. The `close` system call. */
export function close(descriptors: Descriptors, fd: number): number {
  todo(1);
}

/** 2. Gives a device the lowest free descriptor, and returns that. */
export function device_descriptor(descriptors: Descriptors, device: Device): number {
  todo(2);
}
