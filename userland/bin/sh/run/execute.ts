/**
 * Walks the tree and runs it.
 *
 * Every command passes through `execute`, which sets `$?`, acts on signals and obeys `set -e`. So
 * even a loop of built-ins stops at Ctrl+C. Commands hold commands, so this file,
 * `simple.ts`, `pipelines.ts` and `subshell.ts` call each other. No others in the shell do.
 */
import { Clock } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import { expandPattern, expandText, expandWords } from "../expand/words.ts";
import { withRedirections } from "../expand/redirections.ts";
import { Exit, Leaving, Status } from "../jumps.ts";
import type { Command, CommandOf } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import { runInBackground, runPipeline } from "./pipelines.ts";
import { defineFunction, runSimple } from "./simple.ts";
import { runSubshell } from "./subshell.ts";

/** Runs a command, and gives its status. After `break` or `return` it does nothing. */
export function execute(shell: Shell, command: Command): number {
  if (isStopped(shell)) return shell.status;
  const { kind } = command;
  shell.status = kind === "simple" ? runSimple(shell, command) : runCompound(shell, command);
  shell.interpreter.actOnSignals(shell);
  // The status of any other kind is that of a command which was judged already.
  if (kind === "simple" || kind === "pipeline" || kind === "subshell") exitIfFailed(shell);
  return shell.status;
}

function isStopped(shell: Shell): boolean {
  return shell.leaving !== Leaving.NOTHING || shell.options.noexec && !shell.interactive;
}

function runCompound(shell: Shell, command: Exclude<Command, { kind: "simple" }>): number {
  switch (command.kind) {
    case "sequence":
      return runSequence(shell, command.commands);
    case "chain":
      return runChain(shell, command);
    case "pipeline":
      return runPipeline(shell, command.stages);
    case "background":
      return runInBackground(shell, command);
    case "subshell":
      return runSubshell(shell.copy(), command.body);
    case "not":
      return runNegated(shell, command.body);
    case "time":
      return runTimed(shell, command.body);
    case "redirected":
      return runRedirected(shell, command);
    case "if":
      return execute(shell, chooseBranch(shell, command));
    case "while":
    case "until":
      return runWhile(shell, command);
    case "for":
      return runFor(shell, command);
    case "case":
      return runCase(shell, command);
    case "function":
      return defineFunction(shell, command);
  }
}

function runSequence(shell: Shell, commands: Command[]): number {
  for (let at = 0; at < commands.length; at++) execute(shell, commands[at]!);
  return commands.length === 0 ? Status.SUCCESS : shell.status;
}

function runNegated(shell: Shell, command: Command): number {
  const succeeded = succeeds(shell, command);
  return isStopped(shell) ? shell.status : Number(succeeded);
}

function chooseBranch(shell: Shell, { branches, otherwise }: CommandOf<"if">): Command {
  return branches.find(({ condition }) => succeeds(shell, condition))?.body ?? otherwise;
}

function exitIfFailed({ status, options, tested, leaving }: Shell): void {
  if (status === Status.SUCCESS || tested || leaving !== Leaving.NOTHING) return;
  if (options.errexit) throw new Exit(status);
}

/** Runs a command whose failure is an answer rather than an accident. */
function succeeds(shell: Shell, command: Command): boolean {
  const { tested } = shell;
  shell.tested = true;
  try {
    return execute(shell, command) === Status.SUCCESS;
  } finally {
    shell.tested = tested;
  }
}

function runChain(shell: Shell, { first, rest }: CommandOf<"chain">): number {
  let succeeded = succeeds(shell, first);
  for (let at = 0; at < rest.length; at++) {
    const { operator, command } = rest[at]!;
    if (succeeded !== (operator === "&&")) continue;
    if (at === rest.length - 1) execute(shell, command);
    else succeeded = succeeds(shell, command);
  }
  return shell.status;
}

function runTimed(shell: Shell, command: Command): number {
  const start = sys.clock(Clock.MONOTONIC);
  const status = execute(shell, command);
  shell.tell(`real ${((sys.clock(Clock.MONOTONIC) - start) / 1000).toFixed(3)}\n`);
  return status;
}

function runRedirected(shell: Shell, command: CommandOf<"redirected">): number {
  shell.line = command.line;
  let own;
  shell.status = withRedirections(shell, command.redirections, () => {
    return own = execute(shell, command.body);
  }) ?? Status.MISUSE;
  if (shell.status !== own) exitIfFailed(shell);
  return shell.status;
}

function runWhile(shell: Shell, { kind, condition, body }: CommandOf<"while" | "until">): number {
  return runLoop(shell, () => succeeds(shell, condition) === (kind === "while"), body);
}

function runFor(shell: Shell, { line, name, words, body }: CommandOf<"for">): number {
  shell.line = line;
  const values = expandWords(shell, words).values();
  return runLoop(shell, () => {
    const { value } = values.next();
    if (value !== undefined) shell.assign(name, value);
    return value !== undefined;
  }, body);
}

function runLoop(shell: Shell, goesOn: () => boolean, body: Command): number {
  let status: number = Status.SUCCESS;
  shell.loops++;
  try {
    for (;;) {
      if (!goesOn() && !isStopped(shell)) return status;
      status = execute(shell, body);
      if (!isStopped(shell)) continue;
      const { leaving } = shell;
      if (leaving !== Leaving.LOOP && leaving !== Leaving.ROUND) return status;
      if (--shell.loopsToLeave > 0) return status;
      shell.leaving = Leaving.NOTHING;
      if (leaving === Leaving.LOOP) return status;
    }
  } finally {
    shell.loops--;
  }
}

function runCase(shell: Shell, { line, subject, arms }: CommandOf<"case">): number {
  shell.line = line;
  const text = expandText(shell, subject);
  let at = arms.findIndex(({ patterns }) =>
    patterns.some((pattern) => expandPattern(shell, pattern).test(text))
  );
  if (at < 0) return Status.SUCCESS;
  do execute(shell, arms[at]!.body); while (arms[at]!.fallsThrough && ++at < arms.length);
  return shell.status;
}
