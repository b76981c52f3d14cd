/**
 * Tracing: follows a system call down to the interrupt.
 *
 * The kernel gives a traced call a number, which every message carries along as its cause. Servers
 * put their events in the ring before they answer, so when a call ends all that it caused is there.
 * Events go to the machine's recorder, for `--trace`, and to a process's own sink, for `strace`.
 */
import { Caller, type Result } from "./abi/char_device.ts";
import { MAX_PROCESSES, MAX_TRANSFER } from "./abi/limits.ts";
import { FIRST_PROCESS, KERNEL, type Memory } from "./abi/ipc/memory.ts";
import { Syscall } from "./abi/syscalls.ts";
import { encodeText, printable } from "./abi/text.ts";
import {
  describeResult,
  traceClock,
  type TraceEvent,
  TraceRing,
  UNPROMPTED,
} from "./abi/ipc/trace.ts";
import type { Call } from "./calls/call.ts";
import { describeCall } from "./calls/describe.ts";

/** Takes every event of the machine. An event comes after those that it caused. */
export type Recorder = (event: TraceEvent) => void;

/** Each process's lines pass through its own share of the kernel's window. */
const STAGING_SIZE = MAX_TRANSFER / MAX_PROCESSES;
/** The most events that wait for the end of the calls that caused them. */
const MAX_WAITING = 100_000;

/** The kernel's end of tracing. */
export class Tracer {
  readonly #ring: TraceRing;
  readonly #window: Uint8Array;
  readonly #recorder: Recorder | undefined;
  /** The events that a deep trace may yet show, by their cause. */
  readonly #effects = new Map<number, TraceEvent[]>();
  #waiting = 0;
  #deepCalls = 0;
  #unkept = 0;

  constructor(memory: Memory, recorder: Recorder | undefined) {
    this.#ring = new TraceRing(memory);
    this.#window = memory.window(KERNEL);
    this.#recorder = recorder;
    if (recorder) this.#ring.background = UNPROMPTED;
  }

  /** Whether the whole machine is traced. */
  get recording(): boolean {
    return this.#recorder !== undefined;
  }

  /** How many events were lost because they came faster than they were taken. */
  get dropped(): number {
    return this.#ring.dropped;
  }

  /** Takes what the servers have put in the ring. */
  collect(): void {
    if (!this.#recorder && this.#deepCalls === 0) return;
    for (let event; (event = this.#ring.take());) {
      this.#recorder?.(event);
      if (this.#deepCalls === 0 || event.cause === UNPROMPTED) continue;
      if (this.#waiting >= MAX_WAITING) this.#unkept++;
      else this.#keep(event);
    }
  }

  /** Carries out a call, and reports it before the process gets the answer. */
  async follow(call: Call, perform: () => Result): Promise<number> {
    const { pid, args, trace } = call.process;
    const id = this.#ring.newId();
    const lostBefore = this.dropped + this.#unkept;
    if (this.#recorder || trace?.deep) call.cause = id;
    if (trace?.deep) this.#deepCalls++;
    const start = traceClock();
    // `exit` ends the process, whose winding up must wait until this call has been noted.
    const result = await Promise.resolve().then(perform);
    const duration = traceClock() - start;

    this.collect();
    const text = describeCall(call) +
      (call.type === Syscall.EXIT ? "" : ` = ${describeResult(result)}`);
    this.#recorder?.({
      id,
      cause: UNPROMPTED,
      track: `${args[0]} (${pid})`,
      text,
      start,
      duration,
    });
    const caused = this.#takeLines(id, 1);
    if (!trace) return result;
    if (trace.deep) this.#deepCalls--;
    const lost = this.dropped + this.#unkept - lostBefore;
    if (lost > 0) caused.push(`  (${lost} events were dropped)`);
    await this.#write(call, [`[${pid}] ${text}`, ...trace.deep ? caused : []]);
    return result;
  }

  #keep(event: TraceEvent): void {
    const siblings = this.#effects.get(event.cause) ?? [];
    this.#effects.set(event.cause, siblings);
    siblings.push(event);
    this.#waiting++;
  }

  /** A line for each event that `cause` led to, indented by how far down it is. */
  #takeLines(cause: number, depth: number): string[] {
    const events = this.#effects.get(cause) ?? [];
    this.#effects.delete(cause);
    this.#waiting -= events.length;
    return events.flatMap(({ id, track, text }) => [
      `${"  ".repeat(depth)}${printable(`${track}: ${text}`)}`,
      ...this.#takeLines(id, depth + 1),
    ]);
  }

  async #write({ process }: Call, lines: string[]): Promise<void> {
    const staging = this.#window.subarray(
      (process.slot!.endpoint.number - FIRST_PROCESS) * STAGING_SIZE,
    );
    const bytes = encodeText(`${lines.join("\n")}\n`);
    // The sink may block for ever, and that must not make the process unkillable.
    const caller = process.call!.caller = new Caller();
    caller.cancelled = !process.alive;
    for (let at = 0; at < bytes.length; at += STAGING_SIZE) {
      const part = bytes.subarray(at, at + STAGING_SIZE);
      staging.set(part);
      const count = await process.trace!.device.write?.(staging.subarray(0, part.length), caller);
      if (count !== part.length) return;
    }
  }
}
