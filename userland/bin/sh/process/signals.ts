/**
 * Traps, and the signals that have come and have yet to be acted on.
 *
 * A caught signal makes blocking calls fail until it is taken, so whoever gets EINTR collects it.
 * It is acted on later, between two commands. Catching belongs to the process, so a subshell in
 * this process catches what its parents do, and leaves those signals for them.
 */
import { Signal } from "../../../../kernel/abi/syscalls.ts";
import { LAST_SENDABLE } from "../../../lib/commands/signals.ts";
import * as sys from "../../../lib/sys.ts";

/** In place of a signal in a trap: the shell's own end. */
export const ON_EXIT = 0;
/** The action that ignores a signal, for children too. */
export const IGNORE = "";

let caught: Signal[] = [];
const pending = new Set<Signal>();
/** The mask of the signals that were ignored when the shell started. No trap can change those. */
let ignoredAtStart: number | undefined;

/** Takes the signals that have come, so that calls block again. */
export function collectSignals(): void {
  if (caught.length > 0) catchOnly(caught);
}

/** Catches these signals and no others. */
export function catchOnly(signals: Signal[]): void {
  const came = sys.catchSignals(...signals);
  if (came !== 0) { for (const signal of caught) if (came & 1 << signal) pending.add(signal); }
  caught = signals;
}

/** The signals that have come, which are then dealt with. */
export function takeSignals(): Signal[] {
  const signals = [...pending];
  pending.clear();
  return signals;
}

/** Marks one signal as dealt with. */
export function forgetSignal(signal: Signal): void {
  pending.delete(signal);
}

/** One shell's traps. */
export class Traps {
  /** Commands by signal. */
  readonly #actions = new Map<number, string>();
  readonly #parent: Traps | undefined;
  #catchesInterrupt = false;
  #isChanged = false;

  constructor(parent?: Traps) {
    this.#parent = parent;
  }

  /** The traps of a subshell in this process: only those that ignore. It must `restore` at its end. */
  copy(): Traps {
    const copy = new Traps(this);
    this.#actions.forEach((action, on) => action === IGNORE && copy.#actions.set(on, action));
    return copy;
  }

  get(signal: number): string | undefined {
    return this.#actions.get(signal);
  }

  /** Sets a trap, or with no action takes it away. */
  set(signal: number, action: string | undefined): void {
    ignoredAtStart ??= sys.ignoreSignals();
    if (signal <= LAST_SENDABLE && ignoredAtStart & 1 << signal) return;
    if (action === undefined) this.#actions.delete(signal);
    else this.#actions.set(signal, action);
    this.#isChanged = true;
    if (signal !== ON_EXIT) this.#apply();
  }

  /** The traps to show. A subshell that has set none shows its parent's, so `$(trap)` saves them. */
  list(): [signal: number, action: string][] {
    if (this.#parent && !this.#isChanged) return this.#parent.list();
    return [...this.#actions].sort(([a], [b]) => a - b);
  }

  /** Makes Ctrl+C something to act on even with no trap, as an interactive shell needs. */
  catchInterrupt(): void {
    this.#catchesInterrupt = true;
    this.#apply();
  }

  /** Gives the process's signals back to the parent. */
  restore(): void {
    if (this.#isChanged && this.#parent) this.#parent.#apply();
  }

  /** The first signal that this shell has yet to act on, if any. */
  next(): Signal | undefined {
    collectSignals();
    if (pending.size === 0) return undefined;
    for (const signal of pending) {
      const action = this.#actions.get(signal);
      if (!this.#parent) return signal;
      // These go to a whole group, so they would have ended a subshell that was a process.
      const isFromTerminal = signal === Signal.INTERRUPT || signal === Signal.HANGUP;
      if (action === undefined ? isFromTerminal : action !== IGNORE) return signal;
    }
    return undefined;
  }

  #apply(): void {
    const ignored = this.#signals((action) => action === IGNORE);
    if (ignoredAtStart !== undefined) {
      sys.ignoreSignals(ignored.reduce((mask, signal) => mask | 1 << signal, ignoredAtStart));
    }
    catchOnly(this.#caught());
  }

  #caught(): Signal[] {
    const own = this.#signals((action) => action !== IGNORE);
    if (this.#catchesInterrupt && !this.#actions.has(Signal.INTERRUPT)) own.push(Signal.INTERRUPT);
    return this.#parent ? [...this.#parent.#caught(), ...own] : own;
  }

  #signals(wanted: (action: string) => boolean): Signal[] {
    return [...this.#actions]
      .filter(([on, action]) => on !== ON_EXIT && on <= LAST_SENDABLE && wanted(action))
      .map(([on]) => on);
  }
}
