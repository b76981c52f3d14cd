/**
 * What is thrown to leave commands unfinished.
 *
 * Only `ShellError` is an `Error`. The others are everyday control flow, and `continue` in a loop
 * should not pay for a stack trace.
 */
import { Failure } from "../../lib/program/errors.ts";

/** The statuses that the shell itself gives. */
export enum Status {
  SUCCESS = 0,
  FAILURE = 1,
  /** Bad syntax, a bad argument to a built-in, or a failed expansion or redirection. */
  MISUSE = 2,
  CANNOT_RUN = 126,
  NOT_FOUND = 127,
}

/** A mistake that ends a script or a subshell. At a prompt it ends only the line. */
export class ShellError extends Failure {}

/** Ends the shell, or the innermost subshell. */
export class Exit {
  constructor(readonly status: number) {}
}

/** Ends a function, or a file that `.` is reading. */
export class Return {
  constructor(readonly status: number) {}
}

/** Leaves `loops` loops. With `resumes`, the last of them goes on to its next round instead. */
export class Break {
  constructor(public loops: number, readonly resumes: boolean) {}
}

/** Ctrl+C in an interactive shell: back to the prompt. */
export class Interrupted {}
