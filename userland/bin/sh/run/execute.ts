/**
 * Walks the tree and runs it.
 *
 * Every command passes through `execute`, which sets `$?`, acts on signals and obeys `set -e`. So
 * even a loop of built-ins stops at Ctrl+C.
 */
import { Clock } from "../../../../kernel/abi/syscalls.ts";
import { globToRegExp } from "../../../lib/patterns/glob.ts";
import * as sys from "../../../lib/sys.ts";
import { expandPattern, expandText, expandWords } from "../expand/words.ts";
import { Break, Exit, Status } from "../jumps.ts";
import type { Command, CommandOf } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import { runInBackground, runPipeline } from "./pipelines.ts";
import { withRedirections } from "./redirections.ts";
import { runSimple } from "./simple.ts";
import { copyOf, runSubshell } from "./subshell.ts";
import { actOnSignals } from "./traps.ts";

/** `set -e` judges these. The status of any other is that of a command that was judged already. */
const JUDGED = new Set<Command["kind"]>(["simple", "pipeline", "subshell"]);

/** Runs a command, and gives its status. */
export function execute(shell: Shell, command: Command): number {
  const status = shell.status = dispatch(shell, command);
  actOnSignals(shell);
  if (JUDGED.has(command.kind)) exitIfFailed(shell, status);
  return status;
}

function dispatch(shell: Shell, command: Command): number {
  switch (command.kind) {
    case "simple":
      return runSimple(shell, command);
    case "sequence":
      return command.commands.reduce((_, next) => execute(shell, next), 0);
    case "chain":
      return runChain(shell, command);
    case "pipeline":
      return runPipeline(shell, command.stages);
    case "background":
      return runInBackground(shell, command);
    case "subshell":
      return runSubshell(copyOf(shell), command.body);
    case "not":
      return succeeds(shell, command.body) ? Status.FAILURE : Status.SUCCESS;
    case "time":
      return runTimed(shell, command.body);
    case "redirected":
      return runRedirected(shell, command);
    case "if": {
      const branch = command.branches.find(({ condition }) => succeeds(shell, condition));
      return execute(shell, branch?.body ?? command.otherwise);
    }
    case "while":
    case "until":
      return runLoop(
        shell,
        () => succeeds(shell, command.condition) === (command.kind === "while"),
        command.body,
      );
    case "for":
      return runFor(shell, command);
    case "case":
      return runCase(shell, command);
    case "function":
      shell.functions.set(command.name, command.body);
      return Status.SUCCESS;
  }
}

function exitIfFailed(shell: Shell, status: number): void {
  if (status === Status.SUCCESS || shell.tested) return;
  if (shell.options.has("errexit")) throw new Exit(status);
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
  for (const link of rest) {
    if (succeeded !== (link.operator === "&&")) continue;
    if (link === rest.at(-1)) execute(shell, link.command);
    else succeeded = succeeds(shell, link.command);
  }
  return shell.status;
}

function runTimed(shell: Shell, command: Command): number {
  const start = sys.clock(Clock.MONOTONIC);
  const status = execute(shell, command);
  shell.tell(`real ${((sys.clock(Clock.MONOTONIC) - start) / 1000).toFixed(3)}\n`);
  return status;
}

function runRedirected(shell: Shell, { body, redirections }: CommandOf<"redirected">): number {
  let ran = false;
  const status = withRedirections(shell, redirections, () => {
    ran = true;
    return execute(shell, body);
  });
  if (!ran) exitIfFailed(shell, status);
  return status;
}

function runFor(shell: Shell, { name, words, body }: CommandOf<"for">): number {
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
      try {
        if (!goesOn()) return status;
        status = execute(shell, body);
      } catch (jump) {
        if (!(jump instanceof Break) || --jump.loops > 0) throw jump;
        status = shell.status = Status.SUCCESS;
        if (!jump.resumes) return status;
        actOnSignals(shell);
      }
    }
  } finally {
    shell.loops--;
  }
}

function runCase(shell: Shell, { subject, arms }: CommandOf<"case">): number {
  const text = expandText(shell, subject);
  const arm = arms.find(({ patterns }) =>
    patterns.some((pattern) => globToRegExp(expandPattern(shell, pattern)).test(text))
  );
  return arm ? execute(shell, arm.body) : Status.SUCCESS;
}
