/**
 * Tracing: follows a system call down to the interrupt.
 *
 * The trap gives a traced call a number, which every message carries along as its cause. Servers put
 * their events in the ring before they answer, so when the trap reports the call, all that it caused
 * is there. Events go to the machine's recorder, for `--trace`, and back to the trap, for `strace`.
 */
import type { Memory } from "./abi/ipc/memory.ts";
import { type TraceEvent, TraceRing, UNPROMPTED } from "./abi/ipc/trace.ts";
import { encodeText, printable } from "./abi/text.ts";
import type { Call } from "./calls/call.ts";

/** Takes every event of the machine. An event comes after those that it caused. */
export type Recorder = (event: TraceEvent) => void;

/** The most events that wait for the end of the calls that caused them. */
const MAX_WAITING = 100_000;

/** The kernel's end of tracing. */
export class Tracer {
  /** Takes every event too, and may keep a finished call from returning until its promise settles. */
  watcher: ((event: TraceEvent, call?: Call) => Promise<void> | undefined) | undefined;
  readonly ring: TraceRing;
  /** The events that a deep trace may yet show, by their cause. */
  readonly #effects = new Map<number, TraceEvent[]>();
  #waiting = 0;
  #unkept = 0;
  #lossesShown = 0;

  constructor(memory: Memory, private readonly recorder: Recorder | undefined) {
    this.ring = new TraceRing(memory);
    if (recorder) this.ring.background = UNPROMPTED;
  }

  /** How many events were lost because they came faster than they were taken. */
  get dropped(): number {
    return this.ring.dropped;
  }

  /** Takes what the servers have put in the ring. */
  collect(): void {
    for (let event; (event = this.ring.take());) {
      this.recorder?.(event);
      this.watcher?.(event);
      if (event.cause === UNPROMPTED) this.#takeEffects(event.id, 0);
      else this.#keep(event);
    }
  }

  /** Notes a call that has finished. If it is under `strace`, fills its data with what to show. */
  traced(call: Call): number | Promise<number> {
    const { process: { pid, args, trace }, a: id, b: start, c: duration, text, data } = call;
    const event = { id, cause: UNPROMPTED, track: `${args[0]} (${pid})`, text, start, duration };
    this.collect();
    this.recorder?.(event);
    const effects = this.#takeEffects(id, 1);
    const lines = [`[${pid}] ${text}`];
    if (trace?.deep) {
      for (const [depth, { track, text }] of effects) {
        lines.push("  ".repeat(depth) + printable(`${track}: ${text}`));
      }
      const lost = this.dropped + this.#unkept - this.#lossesShown;
      if (lost > 0) lines.push(`  (${lost} events were dropped)`);
      this.#lossesShown += lost;
    }
    const bytes = encodeText(trace ? `${lines.join("\n")}\n` : "").subarray(0, data.length);
    data.set(bytes);
    return this.watcher?.(event, call)?.then(() => bytes.length) ?? bytes.length;
  }

  #keep(event: TraceEvent): void {
    // A call that was killed never comes for its events.
    if (this.#waiting === MAX_WAITING) {
      this.#unkept += this.#waiting;
      this.#waiting = 0;
      this.#effects.clear();
    }
    const siblings = this.#effects.get(event.cause) ?? [];
    this.#effects.set(event.cause, siblings);
    siblings.push(event);
    this.#waiting++;
  }

  /** Each event that `cause` led to, with how far down it is. */
  #takeEffects(cause: number, depth: number): [number, TraceEvent][] {
    const events = this.#effects.get(cause) ?? [];
    this.#effects.delete(cause);
    this.#waiting -= events.length;
    return events.flatMap((event) => [[depth, event], ...this.#takeEffects(event.id, depth + 1)]);
  }
}
