/**
 * The ways in which commands are left unfinished.
 *
 * `break`, `continue` and `return` only set a mark, since a loop should not pay for a throw. Of what
 * is thrown, only a mistake is an `Error`.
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

/** What `break`, `continue` and `return` leave. */
export enum Leaving {
  NOTHING,
  LOOP,
  ROUND,
  /** Or the file that `.` is reading. */
  FUNCTION,
}

/** Ctrl+C in an interactive shell: back to the prompt. */
export class Interrupted {}
