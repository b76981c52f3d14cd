// deno-lint-ignore-file no-unused-vars
/** Exercises 18 and 19: opening a path, in the kernel. Read sheets/kernel.md first. */
import { type Device, Errno, type Kernel, Mode, type Mount, todo } from "hornero/lab";

/** 18. Opens any path, file or device, by way of the mount that holds it. */
export function fs_open(mounts: readonly Mount[], path: string, mode: number): Device | number {
  todo(18);
}

/** 19. The `open` system call, which returns a descriptor. */
export function open(kernel: Kernel, path: string, mode: number): number {
  todo(19);
}
