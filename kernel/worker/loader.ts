/**
 * The loader: reads a program's file and checks it.
 *
 * It runs in the new process's own worker and uses ordinary system calls, so the bytes really come
 * through the file server and the driver, and the kernel's thread does none of the work.
 */
import { Errno } from "../abi/errno.ts";
import { MAX_PROGRAM } from "../abi/limits.ts";
import { decodeProgram, HEADER_SIZE, PayloadKind, refuseHeader } from "../abi/pso.ts";
import { FileKind, StatRecord } from "../abi/stat.ts";
import { AT_CURSOR, BY_PATH, Mode, Syscall } from "../abi/syscalls.ts";
import type { Trap } from "../trap/trap.ts";

/** The JavaScript program that runs every WebAssembly one. */
const INTERPRETER = "/disk/lib/wasi.pso";
/** A file larger than this has its header looked at before the rest is read. */
const READ_UNSEEN = 1024 * 1024;

/** What to run. */
export interface Loaded {
  path: string;
  source: string;
  /** The WebAssembly module, if `source` is the interpreter. */
  module?: Uint8Array;
}

const decoder = new TextDecoder();

/** The program at `path`, or in `file` if that is given. A failure is a negated errno. */
export function load(trap: Trap, path: string, file?: Uint8Array): Loaded | number {
  const bytes = file ?? readFile(trap, path);
  if (typeof bytes === "number") return bytes;
  const program = decodeProgram(bytes);
  if (typeof program === "string") return -Errno.ENOEXEC;
  const { kind, payload } = program;
  if (kind === PayloadKind.JAVASCRIPT) return { path, source: decoder.decode(payload) };
  const interpreter = path === INTERPRETER ? -Errno.ENOEXEC : load(trap, INTERPRETER);
  return typeof interpreter === "number" ? -Errno.ENOEXEC : { ...interpreter, module: payload };
}

function readFile(trap: Trap, path: string): Uint8Array | number {
  // Opening a device can do something, so look before opening.
  const record = new Uint8Array(StatRecord.size);
  const found = trap.call(Syscall.STAT, BY_PATH, 0, 1, path, undefined, record);
  if (found < 0) return found;
  const { kind, size } = StatRecord.at(record);
  if (kind !== FileKind.FILE) return kind === FileKind.DIRECTORY ? -Errno.EISDIR : -Errno.EACCES;

  const fd = trap.call(Syscall.OPEN, Mode.READ, 0, 0, path);
  if (fd < 0) return fd;
  try {
    if (size > READ_UNSEEN) {
      const header = new Uint8Array(HEADER_SIZE);
      const count = trap.call(Syscall.READ, fd, 0, 0, "", undefined, header);
      if (count < 0) return count;
      if (refuseHeader(header) !== undefined) return -Errno.ENOEXEC;
      if (size > MAX_PROGRAM) return -Errno.ENOMEM;
    }
    const bytes = new Uint8Array(size);
    for (let done = 0; done < size;) {
      const count = trap.call(Syscall.READ, fd, AT_CURSOR, 0, "", undefined, bytes.subarray(done));
      if (count <= 0) return count || -Errno.ENOEXEC;
      done += count;
    }
    return bytes;
  } finally {
    trap.call(Syscall.CLOSE, fd);
  }
}
