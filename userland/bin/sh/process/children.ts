/**
 * Starts processes and waits for them.
 *
 * Every wait takes whichever child ends and notes its status, so a background job never lingers
 * as a zombie, and a status is never lost to the wrong waiter.
 */
import { check, Errno } from "../../../../kernel/abi/errno.ts";
import { Capture, drain, type Tap } from "./capture.ts";
import { run } from "./pipes.ts";
import { collectSignals } from "./signals.ts";
import type { Stream } from "./streams.ts";
import * as sys from "../../../lib/sys.ts";

/** A process that the shell started. One that could not start has pid 0, and a status at once. */
export interface Child {
  pid: number;
  status?: number;
  /** Its pipes into captures. */
  taps: Tap[];
}

/** How to start a child. */
export interface Launch {
  args: string[];
  environment: Map<string, string>;
  streams: Stream[];
  /** Out of reach of Ctrl+C, in a group of its own. */
  newGroup: boolean;
}

const ANY_CHILD = -1;
const running = new Map<number, Child>();
let waitedMs = 0;

/** What stands for a command that ended with no process. */
export function finished(status: number): Child {
  return { pid: 0, status, taps: [] };
}

/** Starts a program, or gives the negated errno. */
export function spawn(path: string, { streams, ...options }: Launch): Child | number {
  const pipes = new Map<Capture, [Tap, number]>();
  let pid;
  try {
    const descriptors = streams.map((stream) => {
      if (!(stream instanceof Capture)) return stream.fd;
      if (!pipes.has(stream)) pipes.set(stream, stream.openTap());
      return pipes.get(stream)![1];
    });
    pid = run(path, { ...options, descriptors });
  } finally {
    for (const [, writingEnd] of pipes.values()) sys.close(writingEnd);
  }
  if (pid < 0) return pid;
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
  const start = Date.now();
  const ended = reapUntil(child);
  waitedMs += Date.now() - start;
  return ended;
}

/** For how many milliseconds this process has waited for its children. */
export function timeWaited(): number {
  return waitedMs;
}

function reapUntil(child: Child): boolean {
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
