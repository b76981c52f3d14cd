/**
 * Runs text, and ends a shell.
 *
 * Each line is run before the next is parsed, so a mistake stops a script only when it is reached.
 */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { FileError, isFailure } from "../../../lib/program/errors.ts";
import { readFile } from "../../../lib/files/files.ts";
import { decodeSavedText } from "../../../lib/streams/saved_text.ts";
import { Exit, Return, ShellError, Status } from "../jumps.ts";
import { Parser } from "../parse/parser.ts";
import { ParseError, Source } from "../parse/source.ts";
import { NOTHING } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import { execute } from "./execute.ts";
import { isScript } from "../state/programs.ts";
import { ON_EXIT } from "../process/signals.ts";
import { runTrap } from "./traps.ts";

/** Functions, `eval`s and files inside each other. Until V8 optimises us, the stack holds about 400. */
const MAX_DEPTH = 200;

/** Runs every command of a source, and gives the last one's status. */
export function runSource(shell: Shell, source: Source): number {
  const parser = new Parser(source);
  let status: number = Status.SUCCESS;
  for (let command; (command = parser.nextLine());) {
    if (command !== NOTHING && !shell.options.has("noexec")) status = execute(shell, command);
  }
  return status;
}

/** Runs a text as if it stood on the line that is running. */
export function runText(shell: Shell, text: string): number {
  const source = new Source(text);
  source.line = shell.line;
  return deeper(shell, () => runSource(shell, source));
}

/** A script's text, however its editor saved it. */
export function readScript(path: string): string {
  const bytes = readFile(path);
  if (!isScript(bytes)) throw new FileError(Errno.ENOEXEC, path, "not a text file");
  return decodeSavedText(bytes);
}

/** Runs a file's commands in this shell. After a mistake, `shell.script` still says where it was. */
export function runFile(shell: Shell, path: string): number {
  const source = new Source(readScript(path));
  const { script } = shell;
  shell.script = path;
  let status;
  try {
    status = deeper(shell, () => runSource(shell, source));
  } catch (jump) {
    if (!(jump instanceof Return)) throw jump;
    status = jump.status;
  }
  shell.script = script;
  return status;
}

/** Runs something that may come to run itself. */
export function deeper(shell: Shell, body: () => number): number {
  if (shell.depth >= MAX_DEPTH) {
    throw new ShellError(`calls are nested more than ${MAX_DEPTH} deep`);
  }
  shell.depth++;
  try {
    return body();
  } finally {
    shell.depth--;
  }
}

/** Runs all that a shell or a subshell has to do, then its `EXIT` trap, and gives its status. */
export function runToEnd(shell: Shell, body: () => number): number {
  shell.status = settle(shell, body);
  const trap = shell.traps.get(ON_EXIT);
  if (trap === undefined) return shell.status;
  return settle(shell, () => {
    runTrap(shell, trap);
    return shell.status;
  });
}

/** Reports a mistake in the user's commands, and gives its status. Anything else is thrown on. */
export function reportMistake(shell: Shell, error: unknown): number {
  if (error instanceof ParseError) shell.line = error.line;
  // A `RangeError` is the stack or a string grown past what JavaScript allows.
  else if (!isFailure(error) && !(error instanceof RangeError)) throw error;
  shell.complain(error.message);
  return Status.MISUSE;
}

function settle(shell: Shell, body: () => number): number {
  try {
    return body();
  } catch (jump) {
    return jump instanceof Exit || jump instanceof Return
      ? jump.status
      : reportMistake(shell, jump);
  }
}
