/**
 * The one place where a thread sleeps, whatever it waits for.
 *
 * A doorbell counts rings. The owner reads the count, looks for work, and sleeps only while the count
 * is unchanged, so no ring is ever missed:
 *
 * ```ts ignore
 * for (;;) {
 *   const seen = bell.rings;
 *   doWhatThereIs();
 *   bell.sleep(seen);
 * }
 * ```
 *
 * The owner sleeps on its state, not on the count. A ringer that was held up may mark it awake long
 * after the ring was counted and seen. No later ringer would wake it then, so that must end its sleep.
 *
 * Waking a sleeper costs about ten times as much as ringing one that is still spinning. So an owner
 * spins briefly first, but only while every running thread has a core of its own.
 */
import { type Memory, RUNNING_ADDRESS } from "./memory.ts";

enum Word {
  RINGS,
  STATE,
}

enum State {
  /** Nobody listens. */
  AWAY,
  ASLEEP,
  /** Counted among the running threads. */
  AWAKE,
}

/** The words that a doorbell takes. */
export const DOORBELL_WORDS = 2;

const CORES = navigator.hardwareConcurrency;
/** Longer than it takes to wake a thread, or two that have both slept would never meet awake again. */
const LONG_SPIN_MS = 0.15;
const SHORT_SPIN_MS = 0.004;
/** Other programs on the host may have the cores. So after a few misses, few spins are long. */
const FORGIVEN_MISSES = 3;
const MISSES_PER_LONG_SPIN = 8;
const LOOKS_PER_CLOCK_READING = 32;

/** A doorbell. Anyone may ring it, and one thread sleeps on it. */
export class Doorbell {
  readonly #words: Int32Array<SharedArrayBuffer>;
  readonly #running: Int32Array;
  #misses = 0;

  constructor(memory: Memory, words: Int32Array<SharedArrayBuffer>) {
    this.#words = words;
    this.#running = memory.words(RUNNING_ADDRESS, 1);
  }

  get rings(): number {
    return Atomics.load(this.#words, Word.RINGS);
  }

  /** Whether the owner is asleep with nothing to do. */
  get asleep(): boolean {
    return Atomics.load(this.#words, Word.STATE) === State.ASLEEP;
  }

  /** Whether more threads are running than there are cores. */
  get crowded(): boolean {
    return Atomics.load(this.#running, 0) > CORES;
  }

  ring(): void {
    Atomics.add(this.#words, Word.RINGS, 1);
    if (this.#markAwake()) Atomics.notify(this.#words, Word.STATE);
  }

  /** Rings and wakes whatever the state says, for when a ringer may have died half way. */
  ringHard(): void {
    this.ring();
    Atomics.notify(this.#words, Word.STATE);
  }

  /** Returns after a ring that is newer than `seen`, or after the timeout. */
  sleep(seen: number, timeoutMs = Infinity): void {
    if (this.#spin(seen)) return;
    this.#mark(State.ASLEEP);
    if (this.rings === seen) Atomics.wait(this.#words, Word.STATE, State.ASLEEP, timeoutMs);
    this.#markAwake();
  }

  /** The same for a thread that must not block. It does not keep the event loop alive. */
  async sleepAsync(seen: number): Promise<void> {
    this.#mark(State.ASLEEP);
    if (this.rings === seen) await Atomics.waitAsync(this.#words, Word.STATE, State.ASLEEP).value;
    this.#markAwake();
  }

  /** Says that the owner has gone, and no longer needs a core. */
  leave(): void {
    this.#mark(State.AWAY);
  }

  #spin(seen: number): boolean {
    for (let deadline = 0; !this.crowded;) {
      for (let look = 0; look < LOOKS_PER_CLOCK_READING; look++) {
        if (this.rings === seen) continue;
        this.#misses = 0;
        return true;
      }
      const now = performance.now();
      const long = this.#misses < FORGIVEN_MISSES || this.#misses % MISSES_PER_LONG_SPIN === 0;
      deadline ||= now + (long ? LONG_SPIN_MS : SHORT_SPIN_MS);
      if (now < deadline) continue;
      this.#misses++;
      break;
    }
    return false;
  }

  #mark(state: State.ASLEEP | State.AWAY): void {
    const before = Atomics.exchange(this.#words, Word.STATE, state);
    if (before === State.AWAKE) Atomics.sub(this.#running, 0, 1);
  }

  /** Whether the owner was asleep until now. */
  #markAwake(): boolean {
    const before = Atomics.compareExchange(this.#words, Word.STATE, State.ASLEEP, State.AWAKE);
    if (before === State.ASLEEP) Atomics.add(this.#running, 0, 1);
    return before === State.ASLEEP;
  }
}
