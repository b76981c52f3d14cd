/**
 * Runs a simple command: a function, a built-in or a program.
 *
 * The order is POSIX's: the words are expanded, then the redirections made, then the assignments.
 * Those last only as long as the command, unless there is none or it is a special built-in.
 */
import { encodeText } from "../../../../kernel/abi/text.ts";
import { isFailure } from "../../../lib/program/errors.ts";
import { BUILTINS, SPECIAL_BUILTINS } from "../builtins/mod.ts";
import { expandValue, expandWords } from "../expand/words.ts";
import { Exit, Return, ShellError, Status } from "../jumps.ts";
import { asAssignment, type Command, plainText, type SimpleCommand } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import type { Shadowed } from "../state/variables.ts";
import { type Child, finished, type Launch, waitFor } from "../process/children.ts";
import { type Stream, writeTo } from "../process/descriptors.ts";
import { execute } from "./execute.ts";
import { startProgram } from "../state/programs.ts";
import { redirect, withRedirections } from "./redirections.ts";
import { deeper } from "./scripts.ts";

/** Their `name=value` arguments are expanded as assignments are, so `local x=$1` is not split. */
const DECLARATIONS = new Set<string | undefined>(["export", "local", "readonly"]);

/** Built-ins that are programs too, and for which POSIX leaves `--help` free to mean help. */
const HELP_ON_DISK = new Set(["kill", "printf", "pwd"]);

/** Whether the shell runs a command of this name itself. */
export function isInternal(shell: Shell, name: string): boolean {
  return shell.functions.has(name) || BUILTINS.has(name);
}

/** Runs a simple command to its end. */
export function runSimple(shell: Shell, command: SimpleCommand): number {
  shell.line = command.line;
  shell.substituted = Status.SUCCESS;
  const args = expandArguments(shell, command);
  const [name] = args;
  const errors = shell.descriptors.streams[2]!;
  const assignAndRun = (shadowed?: Shadowed) => {
    const assigned = assignAll(shell, command, shadowed);
    trace(shell, [...assigned, ...args], errors);
    if (name === undefined) return shell.substituted;
    const body = shell.functions.get(name);
    if (body) return callFunction(shell, body, args);
    return runBuiltinOrProgram(shell, args, SPECIAL_BUILTINS.has(name));
  };
  if (name === "exec" && args.length === 1) {
    const status = assignAndRun();
    if (redirect(shell, command.redirections)) return status;
    if (shell.interactive) return Status.MISUSE;
    throw new Exit(Status.MISUSE);
  }
  const assignsForGood = name === undefined || SPECIAL_BUILTINS.has(name) && name !== "exec";
  const shadowed: Shadowed = new Map();
  try {
    return withRedirections(
      shell,
      command.redirections,
      () => assignAndRun(assignsForGood ? undefined : shadowed),
    );
  } finally {
    shell.variables.restore(shadowed);
  }
}

/** Starts a program whose words are expanded, in a copy of the shell that is then thrown away. */
export function startSimple(
  copy: Shell,
  command: SimpleCommand,
  args: string[],
  launch: Launch,
): Child {
  const errors = copy.descriptors.streams[2]!;
  if (!redirect(copy, command.redirections)) return finished(Status.MISUSE);
  trace(copy, [...assignAll(copy, command, new Map()), ...args], errors);
  return startProgram(copy, args, launch);
}

/** Runs a command as if no function had its name. With `isFatal`, a wrong call ends a script. */
export function runBuiltinOrProgram(shell: Shell, args: string[], isFatal: boolean): number {
  const [name = "", ...rest] = args;
  const builtin = BUILTINS.get(name);
  const wantsHelp = rest.join(" ") === "--help" && HELP_ON_DISK.has(name);
  if (!builtin || wantsHelp) return waitFor(startProgram(shell, args, {}));
  try {
    return builtin(shell, rest);
  } catch (error) {
    if (!isFailure(error) || error instanceof ShellError) throw error;
    const message = `${name}: ${error.message}`;
    if (isFatal) throw new ShellError(message);
    shell.complain(message);
    return Status.MISUSE;
  }
}

function expandArguments(shell: Shell, { words }: SimpleCommand): string[] {
  if (!DECLARATIONS.has(plainText(words[0] ?? []))) return expandWords(shell, words);
  return words.flatMap((word) => {
    const assignment = asAssignment(word);
    if (!assignment) return expandWords(shell, [word]);
    return `${assignment.name}=${expandValue(shell, assignment.value)}`;
  });
}

/** With `shadowed`, the variables are exported, and their old selves are noted there. */
function assignAll(shell: Shell, { assignments }: SimpleCommand, shadowed?: Shadowed): string[] {
  return assignments.map(({ name, value: word }) => {
    const value = expandValue(shell, word);
    if (shadowed) {
      shell.variables.shadow(name, shadowed);
      shell.variables.change(name, { value, exported: true });
    } else shell.assign(name, value);
    return `${name}=${value}`;
  });
}

/** `set -x` writes to the standard error that the command had before its own redirections. */
function trace(shell: Shell, words: string[], errors: Stream): void {
  if (!shell.options.has("xtrace")) return;
  const line = `${shell.variables.value("PS4") ?? "+ "}${words.join(" ")}\n`;
  writeTo(errors, encodeText(line));
}

function callFunction(shell: Shell, body: Command, args: string[]): number {
  const { parameters, locals, loops } = shell;
  const hidden: Shadowed = new Map();
  Object.assign(shell, { parameters: args.slice(1), locals: hidden, loops: 0 });
  try {
    return deeper(shell, () => execute(shell, body));
  } catch (jump) {
    if (jump instanceof Return) return jump.status;
    throw jump;
  } finally {
    shell.variables.restore(hidden);
    Object.assign(shell, { parameters, locals, loops });
  }
}
