/** `jobs`, `wait` and `kill`. A job can be named as `%NUMBER`, and the newest as `%%`. */
import { printable } from "../../../../kernel/abi/text.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { kill as signal } from "../../../lib/commands/kill.ts";
import { SIGNALLED } from "../../../../kernel/abi/syscalls.ts";
import { Status } from "../jumps.ts";
import { awaitEnd, type Job, reapEnded } from "../process/children.ts";
import { pendingSignal } from "../process/signals.ts";
import { output, outputLines } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";
import { splitFlags, wholeNumber } from "./arguments.ts";
import { report } from "./tools.ts";

/** `jobs [-p]` */
export function jobs(shell: Shell, args: string[]): number {
  const [flags] = splitFlags(args, "p");
  reapEnded();
  // `kill $(jobs -p)` asks in a subshell about its parent's.
  const owner = shell.jobs.length === 0 && shell.parent || shell;
  if (!flags) return output(shell, describeJobs(listed(owner)));
  const running = owner.jobs.filter((job) => !hasEnded(job));
  return outputLines(shell, running.map(({ child }) => String(child.pid)));
}

/** A line for each job that has ended since the user last heard. */
export function takeEndedJobs(shell: Shell): string {
  reapEnded();
  return describeJobs(listed(shell).filter(hasEnded));
}

/** `wait [PID | %JOB]...`. A signal that has a trap cuts it short. */
export function wait(shell: Shell, args: string[]): number {
  const [, operands] = splitFlags(args, "");
  const awaited = operands.length === 0 ? shell.jobs : operands.map((operand) => {
    if (operand.startsWith("%")) return jobNamed(shell, operand);
    const pid = wholeNumber(operand, 0);
    return shell.jobs.findLast(({ child }) => child.pid === pid);
  });
  for (const job of awaited) {
    while (job && !awaitEnd(job.child)) {
      const signal = pendingSignal(shell);
      if (signal !== undefined) return SIGNALLED + signal;
    }
  }
  return operands.length === 0 ? Status.SUCCESS : awaited.at(-1)?.child.status ?? Status.NOT_FOUND;
}

/** `kill [-SIGNAL] PID | -GROUP | NAME | %JOB...` */
export function kill(shell: Shell, args: string[]): number {
  // Until it is reaped, a job that has ended would still answer `kill -0`.
  reapEnded();
  const firstTarget = args[0] === "-s" ? 2 : /^-./.test(args[0] ?? "") && args.length > 1 ? 1 : 0;
  const targets = args.slice(firstTarget).filter((arg) => arg !== "--").map((target) => {
    // `$!` of a pipeline or a loop is the shell that runs it, and the user means all of it.
    const job = target.startsWith("%")
      ? jobNamed(shell, target)
      : shell.jobs.find((job) => job.isSubshell && !hasEnded(job) && `${job.child.pid}` === target);
    if (job && hasEnded(job)) throw new Failure(`${target}: the job has ended`);
    return job ? `-${job.child.pid}` : target;
  });
  const call = args[0] === "-l" ? args : [...args.slice(0, firstTarget), "--", ...targets];
  return report(shell, "kill", signal(args[0] === "--" ? call.slice(1) : call));
}

function listed({ jobs }: Shell): Job[] {
  return jobs.filter((job) => !job.isReported);
}

function jobNamed(shell: Shell, name: string): Job {
  const jobs = listed(shell);
  const job = /^%[%+]?$/.test(name) ? jobs.at(-1) : jobs.find((job) => `%${job.number}` === name);
  if (!job) throw new Failure(`${name}: no such job`);
  return job;
}

function hasEnded({ child }: Job): boolean {
  return child.status !== undefined;
}

/** A job that has ended is described only once. */
function describeJobs(jobs: Job[]): string {
  return jobs.map((job) => {
    const { number, child: { status }, text } = job;
    job.isReported = hasEnded(job);
    const state = status === undefined ? "Running" : status === 0 ? "Done" : `Exit ${status}`;
    return `[${number}] ${state}  ${printable(text)}\n`;
  }).join("");
}
