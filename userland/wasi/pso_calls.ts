/**
 * The assignment's own system calls, for C: what `userland/include/pso.h` declares.
 *
 * Each is the kernel's call as it stands, so a failure is a negated Linux errno.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import * as sys from "../lib/sys.ts";
import { WasiError } from "./errors.ts";
import type { Calls, Process } from "./process.ts";

/** The module that they are imported from. */
export const PSO_MODULE = "hornero";

/** The `pso_*` imports. */
export function psoCalls({ memory, descriptors }: Process): Calls<number | bigint> {
  return {
    pso_open: (path: number, mode: number) =>
      unlessFault(() => sys.open(memory.string(path), mode)),
    pso_read: (fd: number, buffer: number, size: number) =>
      unlessFault(() => sys.read(fd, memory.bytes(buffer, size))),
    pso_write: (fd: number, buffer: number, size: number) =>
      unlessFault(() => sys.write(fd, memory.bytes(buffer, size))),
    pso_seek: (fd: number, position: bigint) => BigInt(sys.seek(fd, Number(position))),
    pso_close: (fd: number) => descriptors.close(fd),
    pso_run: (path: number) => unlessFault(() => sys.run(memory.string(path))),
    pso_wait: (pid: number) => sys.wait(pid | 0),
    pso_getpid: sys.getpid,
  };
}

/** A pointer outside memory is the only `WasiError` that these calls can meet. */
function unlessFault(call: () => number): number {
  try {
    return call();
  } catch (error) {
    if (error instanceof WasiError) return -Errno.EFAULT;
    throw error;
  }
}
