/**
 * Runs a simple command: a function, a built-in or a program.
 *
 * The order is POSIX's: the words are expanded, then the redirections made, then the assignments.
 * Those last only as long as the command, unless there is none or it is a special built-in.
 */
import { encodeText } from "../../../../kernel/abi/text.ts";
import { isFailure } from "../../../lib/program/errors.ts";
import { type Builtin, BUILTINS } from "../builtins/mod.ts";
import { redirect, withRedirections } from "../expand/redirections.ts";
import { expandText, expandVariable, expandWords } from "../expand/words.ts";
import { Exit, Interrupted, Leaving, ShellError, Status } from "../jumps.ts";
import type { Command, CommandOf, SimpleCommand } from "../parse/syntax.ts";
import { type Child, finished, waitFor } from "../process/children.ts";
import type { Stream } from "../process/streams.ts";
import { STANDARD_PATH, type Start, startProgram } from "../state/programs.ts";
import type { Locals, Shell } from "../state/shell.ts";
import type { Shadowed } from "../state/variables.ts";
import { descend, reportMistake } from "./endings.ts";
import { execute } from "./execute.ts";

/** What some arguments ask for, once any `command` before them has been taken off. */
interface Call {
  args: string[];
  /** A function's body, or a built-in. With neither it is a program, or nothing at all. */
  body: Command | undefined;
  builtin: Builtin | undefined;
  /** Whether assignments last, and a mistake ends a script. */
  isSpecial: boolean;
  path: string | undefined;
}

/** Whether the shell runs a command of this name itself. */
export function isInternal(shell: Shell, name: string): boolean {
  return BUILTINS.has(name) || shell.functions.get(name) !== undefined;
}

/** Runs `name() body`. */
export function defineFunction(shell: Shell, { name, body }: CommandOf<"function">): number {
  // Only other shells have `source`, so scripts for this one may well define it.
  if (BUILTINS.get(name)?.isSpecial && name !== "source") {
    throw new ShellError(`${name}: a special built-in cannot be a function`);
  }
  shell.functions.set(name, body);
  return Status.SUCCESS;
}

/** Runs a simple command to its end. */
export function runSimple(shell: Shell, command: SimpleCommand): number {
  shell.line = command.line;
  shell.substituted = Status.SUCCESS;
  const args = expandWords(shell, command.words);
  const call = resolve(shell, args);
  if (command.redirections.length > 0 || command.assignments.length > 0 && args.length > 0) {
    return runWithSettings(shell, command, args, call);
  }
  assignAndTrace(shell, command, args, shell.descriptors.get(2));
  return call.body ? callFunction(shell, call.body, args) : invoke(shell, call);
}

/** Starts a program whose words are expanded, in a copy of the shell that is then thrown away. */
export function startSimple(
  copy: Shell,
  command: SimpleCommand,
  args: string[],
  how: Start,
): Child {
  const errors = copy.descriptors.get(2).hold();
  try {
    if (!redirect(copy, command.redirections)) return finished(Status.MISUSE);
    assignAndTrace(copy, command, args, errors, new Map());
  } finally {
    errors.release();
  }
  return startProgram(copy, args, how);
}

function resolve(shell: Shell, args: string[]): Call {
  const body = args.length === 0 ? undefined : shell.functions.get(args[0]!);
  let path;
  let at = 0;
  while (!body && args[at] === "command") {
    let next = at + 1;
    for (; /^-p+$/.test(args[next] ?? ""); next++) path = STANDARD_PATH;
    if (args[next] === "--") next++;
    else if (/^-./.test(args[next] ?? "")) break;
    at = next;
  }
  if (at > 0) args = args.slice(at);
  let builtin = body || args.length === 0 ? undefined : BUILTINS.get(args[0]!);
  if (builtin?.isProgramToo && args.length === 2 && args[1] === "--help") builtin = undefined;
  return { args, body, builtin, isSpecial: at === 0 && builtin?.isSpecial === true, path };
}

function runWithSettings(shell: Shell, command: SimpleCommand, args: string[], call: Call): number {
  const { redirections } = command;
  const isExec = call.builtin !== undefined && call.args[0] === "exec";
  const onlyRedirects = isExec && call.args.every((arg, at) => at === 0 || arg === "--");
  const lasts = args.length === 0 || call.isSpecial && (!isExec || onlyRedirects);
  const shadowed: Shadowed | undefined = lasts ? undefined : new Map();
  const errors = shell.descriptors.get(2).hold();
  const run = () => {
    assignAndTrace(shell, command, args, errors, shadowed);
    return call.body ? callFunction(shell, call.body, args) : invoke(shell, call);
  };
  try {
    let status;
    if (!onlyRedirects) status = withRedirections(shell, redirections, run);
    else if (redirect(shell, redirections)) status = run();
    if (status === undefined && call.isSpecial && !shell.interactive) throw new Exit(Status.MISUSE);
    return status ?? Status.MISUSE;
  } finally {
    errors.release();
    if (shadowed) shell.variables.restore(shadowed);
  }
}

/**
 * With `shadowed`, the variables are exported, and their old selves are noted there. `set -x` writes
 * to `errors`, the standard error that the command had before its own redirections.
 */
function assignAndTrace(
  shell: Shell,
  { assignments }: SimpleCommand,
  args: string[],
  errors: Stream,
  shadowed?: Shadowed,
): void {
  const traced: string[] | undefined = shell.options.xtrace ? [] : undefined;
  for (const { name, value: word } of assignments) {
    const value = expandText(shell, word);
    if (shadowed) shell.variables.shadow(name, shadowed);
    shell.variables.assign(name, value, shadowed !== undefined || shell.options.allexport);
    traced?.push(`${name}=${value}`);
  }
  if (!traced) return;
  const prefix = expandVariable(shell, "PS4") ?? "";
  errors.write(encodeText(`${prefix}${traced.concat(args).join(" ")}\n`));
}

function invoke(shell: Shell, { args, builtin, isSpecial, path }: Call): number {
  if (args.length === 0) return shell.substituted;
  if (!builtin) return waitFor(startProgram(shell, args, { path }));
  const { script } = shell;
  try {
    return builtin.run(shell, args.slice(1));
  } catch (error) {
    if (error instanceof Exit || error instanceof Interrupted) throw error;
    const isOwn = isFailure(error) && !(error instanceof ShellError);
    const mistake = isOwn ? new ShellError(`${args[0]}: ${error.message}`) : error;
    if (isSpecial) throw mistake;
    const status = reportMistake(shell, mistake);
    shell.script = script;
    return status;
  }
}

function callFunction(shell: Shell, body: Command, args: string[]): number {
  const { positional, locals, loops } = shell;
  const own: Locals = {};
  descend(shell);
  shell.positional = { words: args, first: 1 };
  shell.locals = own;
  shell.loops = 0;
  try {
    return execute(shell, body);
  } finally {
    shell.depth--;
    shell.leaving = Leaving.NOTHING;
    shell.positional = positional;
    shell.locals = locals;
    shell.loops = loops;
    if (own.variables) shell.variables.restore(own.variables);
    if (own.options) shell.options = own.options;
  }
}
