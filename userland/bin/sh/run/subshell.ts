/**
 * Subshells that run in this process, as `( ... )` and `$(...)` do.
 *
 * Whatever the subshell changes that belongs to the process is put back when it ends.
 */
import { decodeText } from "../../../../kernel/abi/text.ts";
import type { Command } from "../parse/syntax.ts";
import { setWorkingFolder, Shell, workingFolder } from "../state/shell.ts";
import { Capture } from "../process/capture.ts";
import { execute } from "./execute.ts";
import { runToEnd } from "./scripts.ts";
import { catchSignalsFor, pendingSignal } from "../process/signals.ts";
import { actOnSignals } from "./traps.ts";

/** A copy of a shell. Its descriptors must be closed, which `runSubshell` does. */
export function copyOf(shell: Shell): Shell {
  const copy = Shell.inheriting(shell.inheritance(), shell.descriptors.copy());
  copy.parent = shell;
  copy.line = shell.line;
  copy.locals = shell.locals && new Map();
  return copy;
}

/** Runs a command in a copy of a shell, which then ends. */
export function runSubshell(copy: Shell, command: Command): number {
  const folder = workingFolder();
  try {
    return runToEnd(copy, () => execute(copy, command));
  } finally {
    copy.descriptors.close();
    setWorkingFolder(folder);
    if (copy.traps.size > 0) catchSignalsFor(copy.parent!);
  }
}

/** Runs a command in a copy of a shell, and gives its status and what it wrote. */
export function captureOutput(copy: Shell, command: Command): [status: number, bytes: Uint8Array] {
  const capture = new Capture();
  copy.descriptors.set(1, capture);
  const status = runSubshell(copy, command);
  return [status, capture.finish(() => pendingSignal(copy) !== undefined)];
}

/** What `$(command)` stands for. No argument can hold a NUL, so those are dropped. */
export function substitute(shell: Shell, command: Command): string {
  const copy = copyOf(shell);
  copy.tested = false;
  const [status, bytes] = captureOutput(copy, command);
  // Output that Ctrl+C cut short must never become an argument.
  actOnSignals(shell);
  shell.substituted = status;
  const text = decodeText(bytes).replaceAll("\0", "");
  let end = text.length;
  while (text[end - 1] === "\n") end--;
  return text.slice(0, end);
}
