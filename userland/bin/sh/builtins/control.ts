/** The built-ins that steer the shell: `exit`, `return`, `break`, `eval`, `.`, `exec` and `trap`. */
import { FileKind } from "../../../../kernel/abi/stat.ts";
import { Signal } from "../../../../kernel/abi/syscalls.ts";
import { parseSignal, signalName } from "../../../lib/commands/signals.ts";
import { statIfExists } from "../../../lib/files/files.ts";
import { join } from "../../../lib/files/path.ts";
import { programFolders } from "../../../lib/processes/processes.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { isTerminal } from "../../../lib/streams/writer.ts";
import * as sys from "../../../lib/sys.ts";
import { Exit, Leaving, Status } from "../jumps.ts";
import { awaitEnd, waitFor } from "../process/children.ts";
import { catchOnly, ON_EXIT, takeSignals } from "../process/signals.ts";
import { outputLines } from "../state/io.ts";
import { startProgram } from "../state/programs.ts";
import type { Shell } from "../state/shell.ts";
import { quote, splitFlags, wholeNumber } from "./arguments.ts";

/** `trap -p` tells of these, and `exec` passes them on: every signal up to `TERM` but `KILL`. */
const USUAL_SIGNALS = Array.from({ length: Signal.TERMINATE }, (_, index) => index + 1)
  .filter((signal) => signal !== Signal.KILL);

/** `exit [STATUS]` */
export function exit(shell: Shell, args: string[]): never {
  throw new Exit(numberIn(args, shell.statusBeforeTrap ?? shell.status));
}

/** `return [STATUS]` */
export function leaveFunction(shell: Shell, args: string[]): number {
  const status = numberIn(args, shell.status);
  shell.leaving = Leaving.FUNCTION;
  return status;
}

/** `break [LOOPS]` and `continue [LOOPS]` */
export function leaveLoop(shell: Shell, args: string[], leaving: Leaving): number {
  const loops = numberIn(args, 1);
  if (loops === 0) throw new Failure("the count must be 1 or more");
  shell.loopsToLeave = Math.min(loops, shell.loops);
  if (shell.loops > 0) shell.leaving = leaving;
  return Status.SUCCESS;
}

/** `shift [COUNT]` */
export function shift(shell: Shell, args: string[]): number {
  const count = numberIn(args, 1);
  if (count > shell.parameterCount) throw new Failure("there are not that many parameters");
  const { words, first } = shell.positional;
  shell.positional = { words, first: first + count };
  return Status.SUCCESS;
}

/** `eval [TEXT]...` */
export function evaluate(shell: Shell, args: string[]): number {
  return shell.interpreter.runText(shell, args.join(" "));
}

/** `. FILE`. A name with no slash is looked for on `PATH`, and then in the working folder. */
export function dot(shell: Shell, args: string[]): number {
  const [, [name]] = splitFlags(args, "");
  if (name === undefined) throw new Failure("needs a file");
  const folders = name.includes("/") ? [] : programFolders(shell.variables.value("PATH"));
  const paths = folders.map((folder) => join(folder, name));
  const found = paths.find((path) => statIfExists(path)?.kind === FileKind.FILE);
  return shell.interpreter.runFile(shell, found ?? name);
}

/**
 * `exec [PROGRAM [ARGUMENT]...]`. No process can become another, so the shell stands in for the
 * program: it lets go of its descriptors, passes signals on, and ends with the program's status.
 */
export function exec(shell: Shell, args: string[]): number {
  const [, operands] = splitFlags(args, "");
  if (operands.length === 0) return Status.SUCCESS;
  if (!shell.parent && !shell.interactive) catchOnly(USUAL_SIGNALS);
  const child = startProgram(shell, operands);
  if (child.pid === 0 && shell.interactive) return child.status!;
  if (child.pid === 0) throw new Exit(child.status!);
  shell.traps.set(ON_EXIT, undefined);
  // A terminal's Ctrl+C goes to the whole group, so the program has had it already.
  const isAtTerminal = [0, 2].some((fd) => isTerminal(shell.descriptors.real(fd)));
  shell.descriptors.close();
  if (shell.parent) throw new Exit(waitFor(child));
  do {
    for (const signal of takeSignals()) {
      if (signal !== Signal.INTERRUPT || !isAtTerminal) sys.kill(child.pid, signal);
    }
  } while (!awaitEnd(child));
  throw new Exit(child.status!);
}

/** `trap [COMMANDS CONDITION...]` and `trap -p [CONDITION]...`. The commands `-` take traps away. */
export function trap(shell: Shell, args: string[]): number {
  const [flags, operands] = splitFlags(args, "p");
  const resets = operands.length === 1 || /^\d+$/.test(operands[0] ?? "");
  const action = flags || resets ? "-" : operands.shift();
  const signals = operands.flatMap((condition) => {
    const signal = /^EXIT$/i.test(condition) ? ON_EXIT : parseSignal(condition);
    if (signal === undefined) shell.complain(`trap: ${condition}: no such signal`);
    return signal ?? [];
  });
  const status = signals.length < operands.length ? Status.FAILURE : Status.SUCCESS;
  if (!flags && action !== undefined) {
    for (const signal of signals) shell.traps.set(signal, action === "-" ? undefined : action);
    return status;
  }
  const actions = new Map(shell.traps.list());
  const all = new Set([...flags ? [ON_EXIT, ...USUAL_SIGNALS] : [], ...actions.keys()]);
  const lines = (operands.length > 0 ? signals : [...all]).map((signal) => {
    const shown = actions.has(signal) ? quote(actions.get(signal)!) : "-";
    return `trap -- ${shown} ${signal === ON_EXIT ? "EXIT" : signalName(signal) ?? signal}`;
  });
  return outputLines(shell, lines) || status;
}

function numberIn(args: string[], fallback: number): number {
  return wholeNumber(args[args[0] === "--" ? 1 : 0], fallback);
}
