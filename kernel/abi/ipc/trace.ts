/**
 * Trace events, and the ring that carries them from every server to the kernel.
 *
 * Each event names the one that caused it, and a message carries that number along. Work whose cause
 * is 0 records nothing, so with tracing off the only cost is that test. Nobody ever waits for the
 * ring: when it is full the event is dropped, and counted.
 */
import { Errno } from "../errno.ts";
import { FIRST_PROCESS, type Memory } from "./memory.ts";
import { decodeText, encodeText } from "../text.ts";

/** Something that happened. Times are milliseconds on `traceClock`. */
export interface TraceEvent {
  id: number;
  cause: number;
  /** The process, server or device on which it happened. */
  track: string;
  text: string;
  start: number;
  duration: number;
}

/** The cause of work that nobody asked for, such as a write-back or a key press. */
export const UNPROMPTED = -1;

/** What a server is about to do when a pause stops it. The rest of the word is a message's number. */
export enum Stop {
  ACCEPT = 1 << 16,
  ANSWER = 2 << 16,
  PORT = 3 << 16,
  INTERRUPT = 4 << 16,
}

enum Word {
  /** The counts of events put and taken. */
  HEAD,
  TAIL,
  DROPPED,
  LAST_ID,
  BACKGROUND,
  COUNT,
}

/** A record is these doubles, and then its track and text with a NUL after each. */
enum Field {
  ID,
  CAUSE,
  START,
  DURATION,
  COUNT,
}

const RECORDS = 32768;
const RECORD_SIZE = 128;
const TEXT_AT = Field.COUNT * Float64Array.BYTES_PER_ELEMENT;
const ID_MASK = 0x3fffffff;

/** The time in milliseconds, the same on every thread. */
export function traceClock(): number {
  return performance.timeOrigin + performance.now();
}

/** A call's result as a trace shows it. */
export function describeResult(result: number): string {
  return result < 0 && (-result) in Errno ? `${result} ${Errno[-result]}` : String(result);
}

/** One thread's view of the ring. Any thread may put, and only the kernel takes. */
export class TraceRing {
  /** Word 0 is set during a pause. Word N is then where server N has stopped, until it is cleared. */
  readonly stops: Int32Array;
  /** The time at which the machine's clock stands still, or 0, and how far it is behind. */
  readonly clock: Float64Array;
  readonly #words: Int32Array;
  /** Whether each record has been written in full. */
  readonly #filled: Int32Array;
  readonly #records: Uint8Array;

  constructor({ regions }: Memory) {
    this.#words = regions.words("trace", Word.COUNT);
    this.#filled = regions.words("trace marks", RECORDS);
    this.#records = regions.bytes("trace records", RECORDS * RECORD_SIZE);
    this.stops = regions.words("trace stops", FIRST_PROCESS);
    const { buffer, byteOffset } = regions.bytes("trace clock", 2 * Float64Array.BYTES_PER_ELEMENT);
    this.clock = new Float64Array(buffer, byteOffset, 2);
  }

  /** The time that timeouts go by, which a pause stops. */
  now(): number {
    return this.clock[0] || traceClock() - this.clock[1]!;
  }

  /** The cause to give unprompted work: `UNPROMPTED` while the whole machine is traced, else 0. */
  get background(): number {
    return this.#words[Word.BACKGROUND]!;
  }
  set background(cause: number) {
    this.#words[Word.BACKGROUND] = cause;
  }

  get dropped(): number {
    return Atomics.load(this.#words, Word.DROPPED);
  }

  newId(): number {
    return (Atomics.add(this.#words, Word.LAST_ID, 1) & ID_MASK) + 1;
  }

  put({ id, cause, track, text, start, duration }: TraceEvent): void {
    let head: number;
    do {
      head = Atomics.load(this.#words, Word.HEAD);
      if ((head - Atomics.load(this.#words, Word.TAIL) | 0) >= RECORDS) {
        Atomics.add(this.#words, Word.DROPPED, 1);
        return;
      }
    } while (Atomics.compareExchange(this.#words, Word.HEAD, head, head + 1) !== head);
    const index = head & RECORDS - 1;
    const { numbers, words } = this.#record(index);
    numbers.set([id, cause, start, duration]);
    words.fill(0).set(encodeText(`${track}\0${text}`).subarray(0, words.length));
    Atomics.store(this.#filled, index, 1);
  }

  take(): TraceEvent | undefined {
    const index = Atomics.load(this.#words, Word.TAIL) & RECORDS - 1;
    if (Atomics.exchange(this.#filled, index, 0) === 0) return undefined;
    const { numbers, words } = this.#record(index);
    const [id = 0, cause = 0, start = 0, duration = 0] = numbers;
    const [track = "", text = ""] = decodeText(words).split("\0", 2);
    Atomics.add(this.#words, Word.TAIL, 1);
    return { id, cause, track, text, start, duration };
  }

  #record(index: number): { numbers: Float64Array; words: Uint8Array } {
    const record = this.#records.subarray(index * RECORD_SIZE, (index + 1) * RECORD_SIZE);
    const numbers = new Float64Array(record.buffer, record.byteOffset, Field.COUNT);
    return { numbers, words: record.subarray(TEXT_AT) };
  }
}
