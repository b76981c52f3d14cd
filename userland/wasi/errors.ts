/**
 * WASI's error numbers, which are not Linux's.
 *
 * A call fails by throwing a `WasiError`, or a `SystemError`, which stands for the code of the same
 * name. `runtime.ts` turns either into the call's result.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";

/** Why a WASI call failed. */
export enum Code {
  SUCCESS = 0,
  E2BIG = 1,
  EACCES = 2,
  EAGAIN = 6,
  EBADF = 8,
  EBUSY = 10,
  ECHILD = 12,
  EEXIST = 20,
  EFAULT = 21,
  EFBIG = 22,
  EILSEQ = 25,
  EINTR = 27,
  EINVAL = 28,
  EIO = 29,
  EISDIR = 31,
  ELOOP = 32,
  EMFILE = 33,
  EMLINK = 34,
  ENAMETOOLONG = 37,
  ENFILE = 41,
  ENODEV = 43,
  ENOENT = 44,
  ENOEXEC = 45,
  ENOMEM = 48,
  ENOSPC = 51,
  ENOSYS = 52,
  ENOTDIR = 54,
  ENOTEMPTY = 55,
  ENOTSOCK = 57,
  EOPNOTSUPP = 58,
  ENOTTY = 59,
  ENXIO = 60,
  EPERM = 63,
  EPIPE = 64,
  EROFS = 69,
  ESPIPE = 70,
  ESRCH = 71,
  EXDEV = 75,
  ENOTCAPABLE = 76,
}

/** A failure that the program is told about. */
export class WasiError extends Error {
  constructor(readonly code: Code) {
    super(Code[code]);
  }
}

/** Taking a stack costs more than a system call, so each failure is made only once. */
const failures: WasiError[] = [];

/** Fails the call. */
export function fail(code: Code): never {
  throw failures[code] ??= new WasiError(code);
}

/** Passes a system call's result through, or fails the call with its error. */
export function check(result: number): number {
  return result < 0 ? fail(fromErrno(-result)) : result;
}

/** The number that stands for a caught error. Anything else is rethrown. */
export function codeOf(error: unknown): Code {
  if (error instanceof WasiError) return error.code;
  if (error instanceof SystemError) return fromErrno(error.errno);
  throw error;
}

function fromErrno(errno: Errno): Code {
  return Code[Errno[errno] as keyof typeof Code] ?? Code.EIO;
}

/** Passes flags through, or fails if one is set that the specification does not define. */
export function knownFlags(flags: number, all: number): number {
  return flags & ~all ? fail(Code.EINVAL) : flags;
}

/** A position or a size. One that is negative, or too large to be exact, fails the call. */
export function toSize(value: bigint): number {
  return value < 0 || value > Number.MAX_SAFE_INTEGER ? fail(Code.EINVAL) : Number(value);
}
