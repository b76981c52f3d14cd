/**
 * The failures that a program reports in one line, as opposed to bugs, which get a stack.
 *
 * A message may hold names as they are on the disk. Whoever shows it makes it printable.
 */
import { describeErrno, type Errno, SystemError } from "../../../kernel/abi/errno.ts";

/** Something that the user can put right. */
export class Failure extends Error {
  /** What a stack trace calls it. */
  override name = "Failure";
}

/** A wrong call. Its report also points to `--help`. */
export class UsageError extends Failure {}

/** A system call that failed on a file. Its message is `path: cause`. */
export class FileError extends SystemError {
  /** The file, as the caller named it. */
  readonly path: string;

  /** `cause` defaults to the usual words for the number. */
  constructor(errno: Errno, path: string, cause: string = describeErrno(errno)) {
    super(errno, `${path || "''"}: ${cause}`);
    this.path = path;
  }
}

/** Passes a system call's result through, or throws a `FileError` if it is a failure. */
export function checkFile(result: number, path: string): number {
  if (result < 0) throw new FileError(-result, path);
  return result;
}

/** Whether an error is one to report in a line. */
export function isFailure(error: unknown): error is Failure | SystemError {
  return error instanceof Failure || error instanceof SystemError;
}
