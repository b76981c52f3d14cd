/**
 * Keeps watching cheap: turns the tracing of the whole machine off while it is too busy to follow.
 *
 * A traced call costs a trip to the kernel. So only so many events a second are paid for, and a
 * program that makes more runs untraced most of the time. The page is told for how long.
 */
import { type TraceRing, UNPROMPTED } from "../kernel/abi/ipc/trace.ts";

/** Enough for all of an everyday command. */
const BURST = 2000;
const EVENTS_PER_MS = 1;
/** Tracing comes back when this many can be paid for. */
const WORTH_A_LOOK = 200;

/** The events that may yet be traced. */
export class Budget {
  untracedMs = 0;
  readonly #ring: TraceRing;
  /** A machine with `--trace` is traced already, and must stay so. */
  readonly #mustTrace: boolean;
  #left = BURST;
  #renewed = performance.now();

  constructor(ring: TraceRing) {
    this.#ring = ring;
    this.#mustTrace = ring.background !== 0;
    ring.background = UNPROMPTED;
  }

  spend(): void {
    if (this.#left > 0) this.#left--;
    else if (!this.#mustTrace) this.#ring.background = 0;
  }

  /** Earns what the time since the last call has brought. A pause needs tracing, whatever it costs. */
  renew(paused: boolean): void {
    const now = performance.now();
    const passed = now - this.#renewed;
    this.#renewed = now;
    this.#left = Math.min(this.#left + passed * EVENTS_PER_MS, BURST);
    if (this.#ring.background === 0) this.untracedMs += passed;
    if (paused || this.#left >= WORTH_A_LOOK) this.#ring.background = UNPROMPTED;
  }
}
