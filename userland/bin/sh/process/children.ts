/**
 * Starts processes and waits for them.
 *
 * Every wait takes whichever child ends and notes its status, so a background job never lingers
 * as a zombie, and a status is never lost to the wrong waiter.
 */
import { check, Errno } from "../../../../kernel/abi/errno.ts";
import { Signal } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import { type Shell, workingFolder } from "../state/shell.ts";
import { Capture, drain, type Tap } from "./capture.ts";
import { collectSignals, pendingSignal } from "./signals.ts";

/** A process that the shell started. One that could not start has pid 0, and a status at once. */
export interface Child {
  pid: number;
  status?: number;
  /** Its pipes into captures. */
  taps: Tap[];
}

/** A command that was started with `&`. Its child leads a process group. */
export interface Job {
  number: number;
  child: Child;
  text: string;
  /** Whether the child is a shell that only stands in for a pipeline or a compound command. */
  isSubshell: boolean;
  /** The user has been told that it ended. Only `wait PID` still knows of it. */
  isReported: boolean;
}

/** How to start a child. */
export interface Launch {
  /** Out of reach of Ctrl+C, in a group of its own. */
  background?: boolean;
  /** A real descriptor that it gets after the ten of the shell's table. */
  extra?: number;
}

const ANY_CHILD = -1;
const running = new Map<number, Child>();

/** What stands for a command that ended with no process. */
export function finished(status: number): Child {
  return { pid: 0, status, taps: [] };
}

/** Starts a program with a shell's descriptors and variables, or gives the negated errno. */
export function spawn(shell: Shell, path: string, args: string[], launch: Launch): Child | number {
  const pipes = new Map<Capture, [Tap, number]>();
  let pid;
  try {
    const descriptors = shell.descriptors.streams.map((stream) => {
      if (!(stream instanceof Capture)) return stream;
      if (!pipes.has(stream)) pipes.set(stream, stream.openTap());
      return pipes.get(stream)![1];
    });
    if (launch.extra !== undefined) descriptors.push(launch.extra);
    const environment = shell.variables.environment().set("PWD", workingFolder());
    const options = { args, descriptors, environment, newGroup: launch.background ?? false };
    while ((pid = sys.run(path, options)) === -Errno.EINTR) collectSignals();
  } finally {
    for (const [, writingEnd] of pipes.values()) sys.close(writingEnd);
  }
  if (pid < 0) return pid;
  // A Ctrl+C that came while it was loading has missed it.
  if (!launch.background && pendingSignal(shell) === Signal.INTERRUPT) {
    sys.kill(pid, Signal.INTERRUPT);
  }
  const child = { pid, taps: [...pipes.values()].map(([tap]) => tap) };
  running.set(pid, child);
  return child;
}

/** Waits for a child to end, whatever signals come, and gives its status. */
export function waitFor(child: Child): number {
  while (!awaitEnd(child));
  return child.status!;
}

/** Waits for a child to end. It gives false if a signal came first. */
export function awaitEnd(child: Child): boolean {
  if (!drain(child.taps)) return false;
  while (child.status === undefined) {
    const result = reapOne(true);
    if (result === -Errno.EINTR) {
      collectSignals();
      return false;
    }
    check(result);
  }
  return true;
}

/** Notes the status of every child that has ended. */
export function reapEnded(): void {
  while (running.size > 0 && reapOne(false) > 0);
}

function reapOne(block: boolean): number {
  const ended = { status: 0 };
  const pid = sys.reap(ANY_CHILD, ended, block);
  const child = running.get(pid);
  if (child) child.status = ended.status;
  running.delete(pid);
  return pid;
}
