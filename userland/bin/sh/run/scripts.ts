/**
 * Runs text: a script, the argument of `eval`, or a trap.
 *
 * Each line is run before the next is parsed. So a mistake stops a script only when it is reached,
 * and an alias counts from the line after its own.
 */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../../../../kernel/abi/syscalls.ts";
import { readFile } from "../../../lib/files/files.ts";
import { isScript } from "../../../lib/processes/scripts.ts";
import { FileError } from "../../../lib/program/errors.ts";
import { Reader } from "../../../lib/streams/reader.ts";
import { decodeSavedText } from "../../../lib/streams/saved_text.ts";
import { Exit, Interrupted, Leaving, Status } from "../jumps.ts";
import { Parser } from "../parse/parser.ts";
import { Source } from "../parse/source.ts";
import { NOTHING } from "../parse/syntax.ts";
import { descriptorNamed } from "../process/descriptors.ts";
import { forgetSignal } from "../process/signals.ts";
import type { Interpreter, Shell } from "../state/shell.ts";
import { descend, runTrap } from "./endings.ts";
import { execute } from "./execute.ts";
import { substitute } from "./subshell.ts";

/** What every shell is made with. */
export const INTERPRETER: Interpreter = { substitute, runText, runFile, actOnSignals };

/** Runs every command of a source, and gives the last one's status. `set -v` shows only input. */
export function runSource(shell: Shell, source: Source, isInput: boolean): number {
  const parser = new Parser(source, { get: (name) => shell.aliases.get(name) });
  let status: number = Status.SUCCESS;
  for (let command; shell.leaving === Leaving.NOTHING && (command = parser.nextLine());) {
    const written = source.forget();
    if (isInput && shell.options.verbose) shell.tell(written);
    if (command !== NOTHING) status = execute(shell, command);
  }
  return status;
}

/** A script's text, however its editor saved it. */
export function readScript(shell: Shell, path: string): string {
  const fd = descriptorNamed(path);
  const bytes = fd === undefined
    ? readFile(path)
    : new Reader(shell.descriptors.real(fd), path).readAll();
  if (!isScript(bytes)) throw new FileError(Errno.ENOEXEC, path, "not a text file");
  return decodeSavedText(bytes).replaceAll("\0", "");
}

/** The text runs as if it stood on the line that is running. */
function runText(shell: Shell, text: string): number {
  const source = new Source(text);
  source.line = shell.line;
  return runInside(shell, source, false);
}

/** After a mistake, `shell.script` still says where it was. */
function runFile(shell: Shell, path: string): number {
  const source = new Source(readScript(shell, path));
  const { script } = shell;
  shell.script = path;
  const status = runInside(shell, source, true);
  if (shell.leaving === Leaving.FUNCTION) shell.leaving = Leaving.NOTHING;
  shell.script = script;
  return status;
}

function runInside(shell: Shell, source: Source, isInput: boolean): number {
  descend(shell);
  try {
    return runSource(shell, source, isInput);
  } finally {
    shell.depth--;
  }
}

function actOnSignals(shell: Shell): void {
  for (let signal; (signal = shell.traps.next()) !== undefined;) {
    const trap = shell.traps.get(signal);
    if (trap === undefined && shell.parent) throw new Exit(SIGNALLED + signal);
    forgetSignal(signal);
    if (trap !== undefined) runTrap(shell, trap);
    else if (signal === Signal.INTERRUPT && shell.interactive) throw new Interrupted();
  }
}
