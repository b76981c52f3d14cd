/** `jobs`, `wait` and `kill`. A job is named by `%` and its number or the start of its command. */
import { printable } from "../../../../kernel/abi/text.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { kill as signal } from "../../../lib/commands/kill.ts";
import { SIGNALLED } from "../../../../kernel/abi/syscalls.ts";
import { Status } from "../jumps.ts";
import { awaitEnd, reapEnded } from "../process/children.ts";
import { output, outputLines } from "../state/io.ts";
import type { Job, Shell } from "../state/shell.ts";
import { splitFlags, wholeNumber } from "./arguments.ts";
import { report } from "./tools.ts";

/** `jobs [-l | -p] [%JOB]...` */
export function jobs(shell: Shell, args: string[]): number {
  const [flags, names] = splitFlags(args, "lp");
  reapEnded();
  // `kill $(jobs -p)` asks in a subshell about its parent's.
  const owner = shell.jobs.length === 0 && shell.parent || shell;
  const chosen = names.length === 0 ? listed(owner) : names.map((name) => jobNamed(owner, name));
  if (!flags.endsWith("p")) return output(shell, describeJobs(chosen, flags !== ""));
  const running = chosen.filter((job) => !hasEnded(job));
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
      const signal = shell.traps.next();
      if (signal !== undefined) return SIGNALLED + signal;
    }
  }
  return operands.length === 0 ? Status.SUCCESS : awaited.at(-1)?.child.status ?? Status.NOT_FOUND;
}

/** `kill [-SIGNAL] PID | -GROUP | NAME | %JOB...` */
export function kill(shell: Shell, args: string[]): number {
  // Until it is reaped, a job that has ended would still answer `kill -0`.
  reapEnded();
  return report(
    shell,
    "kill",
    signal(args, (target) => {
      // `$!` of a pipeline or a loop is the shell that runs it, and the user means all of it.
      const job = target.startsWith("%")
        ? jobNamed(shell, target)
        : shell.jobs.find((job) =>
          job.isSubshell && !hasEnded(job) && `${job.child.pid}` === target
        );
      if (job && hasEnded(job)) throw new Failure(`${target}: the job has ended`);
      return job ? `-${job.child.pid}` : target;
    }),
  );
}

function listed({ jobs }: Shell): Job[] {
  return jobs.filter((job) => !job.isReported);
}

function jobNamed(shell: Shell, name: string): Job {
  const jobs = listed(shell);
  const wanted = name.slice(1);
  const [job, other] = jobs.filter(({ number, text }, at) => {
    if (/^[%+-]?$/.test(wanted)) return at === jobs.length - (wanted === "-" ? 2 : 1);
    if (/^\d+$/.test(wanted)) return number === Number(wanted);
    return wanted.startsWith("?") ? text.includes(wanted.slice(1)) : text.startsWith(wanted);
  });
  if (!job || !name.startsWith("%")) throw new Failure(`${name}: no such job`);
  if (other) throw new Failure(`${name}: more than one job is meant`);
  return job;
}

function hasEnded({ child }: Job): boolean {
  return child.status !== undefined;
}

/** A job that has ended is described only once. */
function describeJobs(jobs: Job[], withPid = false): string {
  return jobs.map((job) => {
    const { number, child: { pid, status }, text } = job;
    job.isReported = hasEnded(job);
    const state = status === undefined ? "Running" : status === 0 ? "Done" : `Exit ${status}`;
    return `[${number}] ${withPid ? `${pid} ` : ""}${state}  ${printable(text)}\n`;
  }).join("");
}
