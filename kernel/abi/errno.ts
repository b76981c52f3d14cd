/**
 * The error numbers, which are Linux's.
 *
 * Across a channel a failure is a negated number. Inside one worker it is a thrown
 * {@link SystemError}, and the server loop turns one into the other.
 */

/** Why a call failed. A system call returns the negation: `-2` is `ENOENT`. */
export enum Errno {
  EPERM = 1,
  ENOENT = 2,
  ESRCH = 3,
  EINTR = 4,
  EIO = 5,
  ENXIO = 6,
  E2BIG = 7,
  ENOEXEC = 8,
  EBADF = 9,
  ECHILD = 10,
  EAGAIN = 11,
  ENOMEM = 12,
  EACCES = 13,
  EFAULT = 14,
  EBUSY = 16,
  EEXIST = 17,
  EXDEV = 18,
  ENODEV = 19,
  ENOTDIR = 20,
  EISDIR = 21,
  EINVAL = 22,
  ENFILE = 23,
  EMFILE = 24,
  ENOTTY = 25,
  EFBIG = 27,
  ENOSPC = 28,
  ESPIPE = 29,
  EROFS = 30,
  EMLINK = 31,
  EPIPE = 32,
  ENAMETOOLONG = 36,
  ENOSYS = 38,
  ENOTEMPTY = 39,
  ELOOP = 40,
  EILSEQ = 84,
  EOPNOTSUPP = 95,
}

const DESCRIPTIONS: Record<Errno, string> = {
  [Errno.EPERM]: "Operation not permitted",
  [Errno.ENOENT]: "No such file or directory",
  [Errno.ESRCH]: "No such process",
  [Errno.EINTR]: "Interrupted system call",
  [Errno.EIO]: "Input/output error",
  [Errno.ENXIO]: "No such device or address",
  [Errno.E2BIG]: "Argument list too long",
  [Errno.ENOEXEC]: "Exec format error",
  [Errno.EBADF]: "Bad file descriptor",
  [Errno.ECHILD]: "No child processes",
  [Errno.EAGAIN]: "Resource temporarily unavailable",
  [Errno.ENOMEM]: "Cannot allocate memory",
  [Errno.EACCES]: "Permission denied",
  [Errno.EFAULT]: "Bad address",
  [Errno.EBUSY]: "Device or resource busy",
  [Errno.EEXIST]: "File exists",
  [Errno.EXDEV]: "Invalid cross-device link",
  [Errno.ENODEV]: "No such device",
  [Errno.ENOTDIR]: "Not a directory",
  [Errno.EISDIR]: "Is a directory",
  [Errno.EINVAL]: "Invalid argument",
  [Errno.ENFILE]: "Too many open files in system",
  [Errno.EMFILE]: "Too many open files",
  [Errno.ENOTTY]: "Inappropriate ioctl for device",
  [Errno.EFBIG]: "File too large",
  [Errno.ENOSPC]: "No space left on device",
  [Errno.ESPIPE]: "Illegal seek",
  [Errno.EROFS]: "Read-only file system",
  [Errno.EMLINK]: "Too many links",
  [Errno.EPIPE]: "Broken pipe",
  [Errno.ENAMETOOLONG]: "File name too long",
  [Errno.ENOSYS]: "Function not implemented",
  [Errno.ENOTEMPTY]: "Directory not empty",
  [Errno.ELOOP]: "Too many levels of symbolic links",
  [Errno.EILSEQ]: "Invalid or incomplete multibyte or wide character",
  [Errno.EOPNOTSUPP]: "Operation not supported",
};

/** The usual words for an error number, negated or not. */
export function describeErrno(errno: number): string {
  return DESCRIPTIONS[Math.abs(errno) as Errno] ?? `Unknown error ${Math.abs(errno)}`;
}

/** A failure that the caller is meant to handle, as opposed to a bug. */
export class SystemError extends Error {
  /** What a stack trace calls it. */
  override name = "SystemError";
  /** The error number, positive. */
  readonly errno: Errno;

  /** `message` defaults to the usual words for the number. */
  constructor(errno: Errno, message: string = describeErrno(errno)) {
    super(message);
    this.errno = errno;
  }
}

/** Passes a call's result through, or throws if it is a failure. */
export function check(result: number): number {
  if (result < 0) throw new SystemError(-result);
  return result;
}

/** The negative result that stands for a caught error. Anything else is a bug, and is rethrown. */
export function failure(error: unknown): number {
  if (error instanceof SystemError) return -error.errno;
  throw error;
}
