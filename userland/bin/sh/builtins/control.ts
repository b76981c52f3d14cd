/** The built-ins that steer the shell: `exit`, `return`, `break`, `eval`, `.`, `exec` and `trap`. */
import { FileKind } from "../../../../kernel/abi/stat.ts";
import { Signal } from "../../../../kernel/abi/syscalls.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { statIfExists } from "../../../lib/files/files.ts";
import { kill, parseSignal } from "../../../lib/commands/kill.ts";
import { join } from "../../../lib/files/path.ts";
import { programFolders } from "../../../lib/processes/processes.ts";
import { Break, Exit, Return, Status } from "../jumps.ts";
import { waitFor } from "../process/children.ts";
import { startProgram } from "../state/programs.ts";
import { runFile, runText } from "../run/scripts.ts";
import { catchSignalsFor, ON_EXIT } from "../process/signals.ts";
import { outputLines } from "../state/io.ts";
import { quote, type Shell } from "../state/shell.ts";
import { splitFlags, wholeNumber } from "./arguments.ts";

/** A process's status is one byte. */
const STATUSES = 256;

/** `exit [STATUS]` */
export function exit(shell: Shell, [status]: string[]): never {
  throw new Exit(wholeNumber(status, shell.status) % STATUSES);
}

/** `return [STATUS]` */
export function leaveFunction(shell: Shell, [status]: string[]): never {
  throw new Return(wholeNumber(status, shell.status));
}

/** `break [LOOPS]` and `continue [LOOPS]` */
export function leaveLoop(shell: Shell, [count]: string[], resumes: boolean): number {
  const loops = wholeNumber(count, 1);
  if (loops === 0) throw new Failure("the count must be 1 or more");
  if (shell.loops === 0) return Status.SUCCESS;
  throw new Break(Math.min(loops, shell.loops), resumes);
}

/** `eval [TEXT]...` */
export function evaluate(shell: Shell, args: string[]): number {
  return runText(shell, args.join(" "));
}

/** `. FILE`. A name with no slash is looked for on `PATH`, and then in the working folder. */
export function dot(shell: Shell, [name]: string[]): number {
  if (name === undefined) throw new Failure("needs a file");
  const folders = name.includes("/") ? [] : programFolders(shell.variables.value("PATH"));
  const paths = folders.map((folder) => join(folder, name));
  return runFile(shell, paths.find((path) => statIfExists(path)?.kind === FileKind.FILE) ?? name);
}

/** `exec [PROGRAM [ARGUMENT]...]`. No process can become another, so the shell waits and exits. */
export function exec(shell: Shell, args: string[]): number {
  const [, operands] = splitFlags(args, "");
  if (operands.length === 0) return Status.SUCCESS;
  const child = startProgram(shell, operands, {});
  if (child.pid === 0 && shell.interactive) return child.status!;
  if (child.pid !== 0) shell.traps.delete(ON_EXIT);
  throw new Exit(waitFor(child));
}

/** `trap [COMMANDS CONDITION...]`. With `-` for the commands, it takes the traps away. */
export function trap(shell: Shell, args: string[]): number {
  const [, operands] = splitFlags(args, "");
  if (operands.length === 0) {
    const traps = [...shell.traps].sort(([a], [b]) => a - b);
    return outputLines(shell, traps.map(([on, text]) => `trap -- ${quote(text)} ${nameOf(on)}`));
  }
  const resets = operands.length === 1 || /^\d+$/.test(operands[0]!);
  const [commands = "-", ...conditions] = resets ? ["-", ...operands] : operands;
  for (const condition of conditions) {
    const signal = /^EXIT$/i.test(condition) ? ON_EXIT : parseSignal(condition);
    if (signal === undefined) throw new Failure(`${condition}: no such signal`);
    if (commands === "-") shell.traps.delete(signal);
    else if (signal !== Signal.KILL) shell.traps.set(signal, commands);
  }
  catchSignalsFor(shell);
  return Status.SUCCESS;
}

function nameOf(signal: number): string {
  return signal === ON_EXIT ? "EXIT" : kill(["-l", String(signal)]).text.trim() || String(signal);
}
