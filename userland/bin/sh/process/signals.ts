/**
 * The signals that have come and have yet to be acted on.
 *
 * A caught signal makes blocking calls fail until it is taken, so whoever gets EINTR collects it.
 * It is acted on later, between two commands. Catching belongs to the process, so a subshell in
 * this process catches what its parents do, and leaves those signals for them.
 */
import { Signal } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import type { Shell } from "../state/shell.ts";

/** In place of a signal in a trap: the shell's own end. */
export const ON_EXIT = 0;

let caught: Signal[] = [];
const pending = new Set<Signal>();

/** Catches the signals that a shell and its parents have a use for, and no others. */
export function catchSignalsFor(shell: Shell): void {
  collectSignals();
  const wanted: Signal[] = [];
  for (let level: Shell | undefined = shell; level; level = level.parent) {
    wanted.push(...[...level.traps.keys()].filter((signal) => signal !== ON_EXIT));
    if (level.interactive) wanted.push(Signal.INTERRUPT);
  }
  caught = wanted;
  note(sys.catchSignals(...caught));
}

/** Takes the signals that have come, so that calls block again. */
export function collectSignals(): void {
  if (caught.length > 0) note(sys.catchSignals(...caught));
}

function note(bits: number): void {
  for (const signal of caught) if (bits & 1 << signal) pending.add(signal);
}

/** The first signal that this shell has yet to act on, if any. */
export function pendingSignal(shell: Shell): Signal | undefined {
  collectSignals();
  for (const signal of pending) {
    if (trapFor(shell, signal) === "") pending.delete(signal);
    else if (shell.traps.has(signal) || !shell.parent || isFromTerminal(signal)) return signal;
  }
  return undefined;
}

/** Marks a signal as dealt with. */
export function forgetSignal(signal: Signal): void {
  pending.delete(signal);
}

function trapFor(shell: Shell, signal: Signal): string | undefined {
  return shell.traps.get(signal) ?? (shell.parent && trapFor(shell.parent, signal));
}

/** These go to a whole group, so they would have ended a subshell that was a process. */
function isFromTerminal(signal: Signal): boolean {
  return signal === Signal.INTERRUPT || signal === Signal.HANGUP;
}
