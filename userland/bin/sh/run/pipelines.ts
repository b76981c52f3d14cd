/**
 * Commands that run side by side: the stages of a pipeline, and jobs started with `&`.
 *
 * A process is dear, so a stage gets the cheapest form that cannot deadlock:
 *
 * | Stage                                   | How it runs                                     |
 * | --------------------------------------- | ----------------------------------------------- |
 * | `echo` or `printf`, at the head         | here and first, into memory                     |
 * | a program, with no `$(...)` to wait for | started directly                                |
 * | the last of the others                  | here, once all the rest have started            |
 * | any other                               | in another `sh`                                 |
 *
 * The third needs the shell to be free, so it is not used while there is a tap to read.
 */
import { Mode } from "../../../../kernel/abi/syscalls.ts";
import { isFailure } from "../../../lib/program/errors.ts";
import { openFile } from "../../../lib/files/files.ts";
import { expandWords } from "../expand/words.ts";
import { Status } from "../jumps.ts";
import { type Command, type CommandOf, plainText, runsCommands } from "../parse/syntax.ts";
import { drain } from "../process/capture.ts";
import { type Child, finished, reapEnded, waitFor } from "../process/children.ts";
import { makePipe } from "../process/pipes.ts";
import { Document, Stream } from "../process/streams.ts";
import type { Start } from "../state/programs.ts";
import type { Shell } from "../state/shell.ts";
import { Variables } from "../state/variables.ts";
import { isInternal, startSimple } from "./simple.ts";
import { captureOutput, handOver, runSubshell } from "./subshell.ts";

/** The statuses of this many jobs that have ended are kept for `wait`. */
const REMEMBERED_JOBS = 1024;

/** `$!` of a job that could not start must name no process, and `kill 0` would mean the group. */
let unusedPid = 2 ** 31 - 1;

interface Stage {
  shell: Shell;
  command: Command;
  child?: Child | undefined;
}

/** Runs a pipeline to its end. */
export function runPipeline(shell: Shell, commands: Command[]): number {
  const stages: Stage[] = commands.map((command) => ({ shell: shell.copy(), command }));
  try {
    connect(stages);
    for (const stage of stages) stage.child ??= startDirectly(stage, {});
    const others = stages.filter(({ child }) => !child);
    for (const stage of others) {
      const staysHere = stage === others.at(-1) && !stages.some(({ child }) => child?.taps.length);
      stage.child = staysHere
        ? finished(runSubshell(stage.shell, stage.command))
        : startInShell(stage, {});
    }
  } finally {
    for (const stage of stages) stage.shell.descriptors.close();
  }
  // An early stage may be unable to end until a later one's output has been read.
  while (!drain(stages.flatMap(({ child }) => child!.taps)));
  const statuses = stages.map(({ child }) => waitFor(child!));
  if (!shell.options.pipefail) return statuses.at(-1)!;
  return statuses.findLast((status) => status !== Status.SUCCESS) ?? Status.SUCCESS;
}

/** Starts a job. It reads from `/null`, since the terminal's input is for the foreground. */
export function runInBackground(shell: Shell, { body, text }: CommandOf<"background">): number {
  reapEnded();
  const input = openFile("/null", Mode.READ);
  const stage = { shell: shell.copy(), command: body };
  stage.shell.tested = false;
  stage.shell.descriptors.set(0, new Stream(input));
  const how = { background: true };
  const program = startDirectly(stage, how);
  const child = program ?? startInShell(stage, how);
  const started = child.pid !== 0;
  if (!started) child.pid = unusedPid--;
  const number = (shell.jobs.findLast((job) => !job.isReported)?.number ?? 0) + 1;
  shell.jobs.push({ number, child, text, isSubshell: !program, isReported: false });
  if (shell.jobs.length > REMEMBERED_JOBS) {
    const oldest = shell.jobs.findIndex((job) => job.child.status !== undefined);
    shell.jobs.splice(oldest, 1);
  }
  shell.lastJob = child.pid;
  if (shell.interactive && started) shell.tell(`[${number}] ${child.pid}\n`);
  return Status.SUCCESS;
}

function connect(stages: Stage[]): void {
  stages.slice(1).forEach(({ shell: reader }, index) => {
    const writer = stages[index]!;
    if (index === 0 && onlyPrints(writer)) {
      const [status, bytes] = captureOutput(writer.shell, writer.command);
      writer.child = finished(status);
      reader.descriptors.set(0, new Document(bytes));
    } else {
      const [readingEnd, writingEnd] = makePipe();
      writer.shell.descriptors.set(1, new Stream(writingEnd));
      reader.descriptors.set(0, new Stream(readingEnd));
    }
  });
}

function onlyPrints({ shell, command }: Stage): boolean {
  if (command.kind !== "simple" || waitsToExpand(command)) return false;
  const name = plainText(command.words[0] ?? []);
  return (name === "echo" || name === "printf") && !shell.functions.get(name);
}

function waitsToExpand({ words, assignments, redirections }: CommandOf<"simple">): boolean {
  return words.some(runsCommands) || assignments.some(({ value }) => runsCommands(value)) ||
    redirections.some(({ target }) => runsCommands(target));
}

/** Starts a stage if it is a plain program. The words of any other are expanded again later. */
function startDirectly({ shell, command }: Stage, how: Start): Child | undefined {
  if (command.kind !== "simple" || waitsToExpand(command)) return undefined;
  const name = plainText(command.words[0] ?? []);
  if (name !== undefined && isInternal(shell, name)) return undefined;
  const before = shell.variables;
  shell.variables = new Variables(before);
  return starting(shell, () => {
    shell.line = command.line;
    const args = expandWords(shell, command.words);
    if (args[0] !== undefined && !isInternal(shell, args[0])) {
      return startSimple(shell, command, args, how);
    }
    shell.variables = before;
    return undefined;
  });
}

function startInShell({ shell, command }: Stage, how: Start): Child {
  return starting(shell, () => handOver(shell, command, how));
}

/** A stage that has started, or failed to, has no more use for its copy of the descriptors. */
function starting<T extends Child | undefined>(shell: Shell, start: () => T): T | Child {
  let child;
  try {
    child = start();
  } catch (error) {
    if (!isFailure(error)) throw error;
    shell.complain(error.message);
    child = finished(Status.MISUSE);
  }
  if (child) shell.descriptors.close();
  return child;
}
