// deno-lint-ignore-file no-unused-vars
/** Exercise 24: starting a program, in the kernel. Read sheets/kernel.md first. */
import { Errno, FileKind, type Kernel, Mode, todo } from "hornero/lab";

/** 24. The `run` system call, which returns the new process's id. */
export function run(kernel: Kernel, path: string): number {
  todo(24);
}
