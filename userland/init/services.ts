/**
 * Starts what the table lists, and starts again what is marked `respawn`.
 *
 * Each runs in a group of its own, with nothing to read and with the log for its output.
 */
import { describeErrno, Errno } from "../../kernel/abi/errno.ts";
import { Clock, Mode, Ready, Signal } from "../../kernel/abi/syscalls.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import { findProgram } from "../lib/processes/processes.ts";
import * as sys from "../lib/sys.ts";
import { type Entry, plainWords } from "./inittab.ts";
import { runsConsole } from "./login.ts";

const SHELL = "/disk/bin/sh.pso";
/** It is given up on after this many deaths in a row, each before it had run for `STEADY_MS`. */
const MAX_DEATHS = 5;
const STEADY_MS = 60_000;
/** How a console's session ends when its user leaves or hangs up. */
const GOODBYES = [0, 128 + Signal.HANGUP];
/** The longest that a console may keep the next line waiting. */
const OPENING_MS = 5000;

interface Service {
  entry: Entry;
  startedAt: number;
  deaths: number;
}

const input = sys.open("/null", Mode.READ);
const logFd = sys.open("/log", Mode.WRITE);
const running = new Map<number, Service>();

/** Writes a line to the kernel's log. */
export function log(message: string): void {
  sys.write(logFd, encodeText(`init: ${printable(message)}\n`));
}

/** Whether an entry opens a console on the screen. */
export function opensConsole(entry: Entry): boolean {
  return runsConsole(entry.command) && !/\s\/serial/.test(entry.command);
}

/**
 * Starts an entry. Consoles must open in the table's order, so each gets a pipe, which it closes
 * with all that it inherited once it has its screen.
 */
export function start(entry: Entry, deaths = 0): void {
  const ends: [number, number] = [-1, -1];
  const waits = opensConsole(entry) && sys.pipe(ends) === 0;
  const pid = run(entry.command, [input, logFd, logFd, ends[1]]);
  if (waits) {
    sys.close(ends[1]);
    sys.poll([{ fd: ends[0], events: Ready.READ }], OPENING_MS);
    sys.close(ends[0]);
  }
  if (pid < 0) log(`${entry.label}: cannot start ${entry.command}: ${describeErrno(pid)}`);
  else running.set(pid, { entry, startedAt: sys.clock(Clock.MONOTONIC), deaths });
}

/** Deals with every child that has ended. */
export function reapAll(): void {
  const ended = { status: 0 };
  for (let pid; (pid = sys.reap(-1, ended, false)) > 0;) {
    const service = running.get(pid);
    running.delete(pid);
    if (service) onEnd(service, ended.status);
  }
}

function onEnd({ entry, startedAt, deaths }: Service, status: number): void {
  const saidGoodbye = runsConsole(entry.command) && GOODBYES.includes(status);
  const what = `${entry.label}: ${entry.command}`;
  if (status !== 0 && !saidGoodbye) log(`${what} ended with status ${status}`);
  if (!entry.respawns) return;
  const wasSteady = saidGoodbye || sys.clock(Clock.MONOTONIC) - startedAt >= STEADY_MS;
  if (wasSteady) start(entry);
  else if (deaths + 1 < MAX_DEATHS) start(entry, deaths + 1);
  else log(`${what} ended ${MAX_DEATHS} times in a row, so it is not started again`);
}

/** The shell takes whatever is not a plain program: it runs scripts, and explains bad files. */
function run(command: string, descriptors: number[]): number {
  const attempt = (path: string, args: string[]) => {
    let pid;
    while ((pid = sys.run(path, { args, descriptors, newGroup: true })) === -Errno.EINTR) {
      sys.catchSignals(Signal.CHILD);
    }
    return pid;
  };
  const words = plainWords(command);
  const path = words && findProgram(words[0]!);
  const pid = words && path ? attempt(path, words) : -Errno.ENOEXEC;
  return pid === -Errno.ENOEXEC ? attempt(SHELL, ["sh", "-c", command]) : pid;
}
