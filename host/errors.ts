/** Turns a failure of the host's file system into one of ours. A bug is never mistaken for one. */
import { describeErrno, Errno, SystemError } from "../kernel/abi/errno.ts";
import { printable } from "../kernel/abi/text.ts";

/** Failures that Deno marks by a code or a class of which `Errno` has no namesake. */
const ALIASES: Record<string, Errno> = {
  EDQUOT: Errno.ENOSPC,
  ETXTBSY: Errno.EBUSY,
  NotFound: Errno.ENOENT,
  PermissionDenied: Errno.EACCES,
  AlreadyExists: Errno.EEXIST,
  FilesystemLoop: Errno.ELOOP,
  NotCapable: Errno.EACCES,
};

/** Windows's sharing violation and lock violation: its locks, unlike Unix's, stop reads and writes. */
const LOCKED_ON_WINDOWS = /\(os error 3[23]\)/;

/** A failure that says which file it is about, as "path: cause", on one line. */
export class PathError extends SystemError {
  /** `cause` defaults to the usual words for the number. */
  constructor(path: string, errno: Errno, cause: string = describeErrno(errno)) {
    super(errno, printable(`${path}: ${cause}`));
  }
}

/** The error number of a host's failure, or `undefined` if `error` is something else. */
export function hostErrno(error: unknown): Errno | undefined {
  if (error instanceof SystemError) return error.errno;
  if (!(error instanceof Error)) return undefined;
  if (Deno.build.os === "windows" && LOCKED_ON_WINDOWS.test(error.message)) return Errno.EBUSY;
  const code = "code" in error ? String(error.code) : "";
  const known = Errno[code as keyof typeof Errno] ?? ALIASES[code] ?? ALIASES[error.name];
  return known ?? (/\(os error \d+\)/.test(error.message) ? Errno.EIO : undefined);
}

/** The `PathError` for a host's failure. Any other error is returned as it is. */
export function hostError(error: unknown, path: string): unknown {
  const errno = hostErrno(error);
  if (errno === undefined || error instanceof SystemError) return error;
  const { name, message } = error as Error;
  // Deno's own words say which permission is missing, or what an error unknown to us was.
  const own = name === "NotCapable" || errno === Errno.EIO;
  return new PathError(path, errno, own ? message.replace(/ \(os error.*/s, "") : undefined);
}

/** Runs `action` on the host's file `path`, and throws its failure as a `SystemError`. */
export function onHost<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw hostError(error, path);
  }
}

/** What `action` gives, or `undefined` if the file that it asks for is not there. */
export function ifPresent<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (hostErrno(error) === Errno.ENOENT) return undefined;
    throw error;
  }
}
