/**
 * A message: a fixed-size record in the RAM that holds a request and then its answer.
 *
 * The record never moves. Its sender owns it until it is sent, and its receiver until it is
 * answered. Because it outlives both, a request that a dead server left can be served again.
 * What `a`, `b` and `c` mean is in each protocol's table.
 */
import { type Memory, MESSAGE_SIZE, MESSAGES_ADDRESS, TEXT_SIZE, TEXTS_ADDRESS } from "./memory.ts";
import { decodeText, encodeTextInto, textSize } from "../text.ts";

/** Who owns a message. */
export enum MessageState {
  IDLE,
  SENT,
  ANSWERED,
}

enum Word {
  STATE,
  TYPE,
  FROM,
  TO,
  ADDRESS,
  LENGTH,
  TEXT_LENGTH,
  PROGRESS,
  CANCELLED,
  CAUSE,
}

/** These are doubles, so that a position can pass 4 GiB. */
enum Double {
  A = 5,
  B,
  C,
  RESULT,
}

/** One thread's view of message `number`. */
export class Message {
  readonly #memory: Memory;
  readonly #words: Int32Array;
  readonly #doubles: Float64Array;

  constructor(memory: Memory, readonly number: number) {
    const address = MESSAGES_ADDRESS + number * MESSAGE_SIZE;
    this.#memory = memory;
    this.#words = memory.words(address, MESSAGE_SIZE / Int32Array.BYTES_PER_ELEMENT);
    this.#doubles = new Float64Array(memory.buffer, address, Double.RESULT + 1);
  }

  /** Writing the state publishes every other field. */
  get state(): MessageState {
    return Atomics.load(this.#words, Word.STATE);
  }
  set state(state: MessageState) {
    Atomics.store(this.#words, Word.STATE, state);
  }

  /** Fills in a new request. */
  prepare(type: number, a = 0, b = 0, c = 0): void {
    this.#words[Word.TYPE] = type;
    this.#words[Word.LENGTH] = this.#words[Word.TEXT_LENGTH] = 0;
    this.#words[Word.PROGRESS] = this.#words[Word.CANCELLED] = this.#words[Word.CAUSE] = 0;
    this.#doubles[Double.A] = a;
    this.#doubles[Double.B] = b;
    this.#doubles[Double.C] = c;
  }

  /** Names the endpoints between which it travels. */
  route(from: number, to: number): void {
    this.#words[Word.FROM] = from;
    this.#words[Word.TO] = to;
  }

  get type(): number {
    return this.#words[Word.TYPE]!;
  }
  get from(): number {
    return this.#words[Word.FROM]!;
  }
  get to(): number {
    return this.#words[Word.TO]!;
  }
  get a(): number {
    return this.#doubles[Double.A]!;
  }
  get b(): number {
    return this.#doubles[Double.B]!;
  }
  get c(): number {
    return this.#doubles[Double.C]!;
  }

  get result(): number {
    return this.#doubles[Double.RESULT]!;
  }
  set result(result: number) {
    this.#doubles[Double.RESULT] = result;
  }

  /** A second number that an answer may carry. It takes the place of `c`. */
  get extra(): number {
    return this.c;
  }
  set extra(extra: number) {
    this.#doubles[Double.C] = extra;
  }

  /** The size of the data. */
  get length(): number {
    return this.#words[Word.LENGTH]!;
  }
  set length(length: number) {
    this.#words[Word.LENGTH] = length;
  }

  /** The bytes to read or fill, which lie in some window of the RAM. */
  get data(): Uint8Array {
    const address = this.#words[Word.ADDRESS]!;
    return this.#memory.bytes.subarray(address, address + this.length);
  }
  set data(bytes: Uint8Array) {
    this.#words[Word.ADDRESS] = bytes.byteOffset;
    this.length = bytes.length;
  }

  /** A path, or two with a NUL between. One that does not fit is cut to a length that no path has. */
  get text(): string {
    const start = TEXTS_ADDRESS + this.number * TEXT_SIZE;
    const length = Math.min(this.#words[Word.TEXT_LENGTH]! >>> 0, TEXT_SIZE);
    return length === 0 ? "" : decodeText(this.#memory.bytes, start, start + length);
  }
  set text(text: string) {
    if (text.length > TEXT_SIZE || textSize(text) > TEXT_SIZE) text = "/".repeat(TEXT_SIZE);
    const start = TEXTS_ADDRESS + this.number * TEXT_SIZE;
    this.#words[Word.TEXT_LENGTH] = encodeTextInto(text, this.#memory.bytes, start) - start;
  }

  /** How much of a long write is done, kept here so that a restarted driver goes on from it. */
  get progress(): number {
    return this.#words[Word.PROGRESS]!;
  }
  set progress(progress: number) {
    this.#words[Word.PROGRESS] = progress;
  }

  /** Set by the sender at any time: answer now, with EINTR if need be. */
  get cancelled(): boolean {
    return Atomics.load(this.#words, Word.CANCELLED) !== 0;
  }
  set cancelled(cancelled: boolean) {
    Atomics.store(this.#words, Word.CANCELLED, Number(cancelled));
  }

  /** The traced event that led to this message, or 0 if it is not traced. */
  get cause(): number {
    return this.#words[Word.CAUSE]!;
  }
  set cause(cause: number) {
    this.#words[Word.CAUSE] = cause;
  }
}
