/** What becomes of a mistake in the user's commands, and of a shell that has nothing left to do. */
import { isFailure } from "../../../lib/program/errors.ts";
import { Exit, Leaving, ShellError, Status } from "../jumps.ts";
import { ParseError } from "../parse/source.ts";
import { ON_EXIT } from "../process/signals.ts";
import type { Shell } from "../state/shell.ts";

/** Functions, `eval`s and files inside each other. */
const MAX_DEPTH = 1000;
/** The status of a process is one byte. */
const STATUSES = 256;

/** Counts one more call that may come to run itself. The caller takes it off `shell.depth` again. */
export function descend(shell: Shell): void {
  if (shell.depth >= MAX_DEPTH) {
    throw new ShellError(`calls are nested more than ${MAX_DEPTH} deep`);
  }
  shell.depth++;
}

/** Reports a mistake, and gives its status. Anything else is thrown on. */
export function reportMistake(shell: Shell, error: unknown): number {
  if (error instanceof ParseError) shell.line = error.line;
  // A `RangeError` is the stack or a string grown past what JavaScript allows.
  else if (!isFailure(error) && !(error instanceof RangeError)) throw error;
  const isOverflow = error instanceof RangeError && error.message.includes("stack");
  shell.complain(isOverflow ? "commands are nested too deep for the stack" : error.message);
  return Status.MISUSE;
}

/** Runs all that a shell or a subshell has to do, then its `EXIT` trap, and gives its status. */
export function runToEnd(shell: Shell, body: () => number): number {
  shell.status = settle(shell, body);
  const trap = shell.traps.get(ON_EXIT);
  if (trap === undefined) return shell.status;
  Object.assign(shell, { leaving: Leaving.NOTHING, loops: 0 });
  return settle(shell, () => runTrap(shell, trap));
}

/** Runs a trap's commands, which leave `$?` as it was unless they `return`, and gives that. */
export function runTrap(shell: Shell, trap: string): number {
  const { status, statusBeforeTrap, leaving, tested } = shell;
  Object.assign(shell, { statusBeforeTrap: status, leaving: Leaving.NOTHING, tested: false });
  try {
    shell.interpreter.runText(shell, trap);
  } finally {
    Object.assign(shell, { statusBeforeTrap, tested });
  }
  if (shell.leaving === Leaving.NOTHING) Object.assign(shell, { status, leaving });
  return shell.status;
}

function settle(shell: Shell, body: () => number): number {
  try {
    return body() % STATUSES;
  } catch (jump) {
    return jump instanceof Exit ? jump.status % STATUSES : reportMistake(shell, jump);
  }
}
