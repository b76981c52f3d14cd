/**
 * A message: a fixed-size record in the RAM that holds a request and then its answer.
 *
 * The record never moves. Its sender owns it until it is sent, and its receiver until it is
 * answered. Because it outlives both, a request that a dead server left can be served again.
 * What `a`, `b` and `c` mean is in each protocol's table.
 */
import { MAX_PROCESSES } from "../limits.ts";
import { decodeText, encodeTextInto, textSize } from "../text.ts";
import * as ram from "./memory.ts";

/** In place of a holder: the message is with its sender. */
export const NOBODY = -1;

enum Word {
  HOLDER,
  TYPE,
  ADDRESS,
  LENGTH,
  TEXT_LENGTH,
  PROGRESS,
  CANCELLED,
  CAUSE,
}

/** These are doubles, so that a position can pass 4 GiB. */
enum Double {
  A = 4,
  B,
  C,
  RESULT,
}

/** One thread's view of message `number`. */
export class Message {
  /** The endpoint whose message it is. */
  readonly sender: number;
  readonly #words: Int32Array;
  readonly #doubles: Float64Array;
  readonly #text: Uint8Array;
  /** Where its data may lie: a process's in its own window, and a server's anywhere. */
  readonly #reach: Uint8Array;

  constructor(memory: ram.Memory, readonly number: number) {
    const address = ram.MESSAGES_ADDRESS + number * ram.MESSAGE_SIZE;
    const text = ram.TEXTS_ADDRESS + number * ram.TEXT_SIZE;
    if (number >= ram.FIRST_KERNEL_MESSAGE) this.sender = ram.KERNEL;
    else this.sender = number < ram.ENDPOINTS ? number : number - MAX_PROCESSES;
    this.#words = memory.words(address, Word.CAUSE + 1);
    this.#doubles = new Float64Array(memory.buffer, address, Double.RESULT + 1);
    this.#text = memory.bytes.subarray(text, text + ram.TEXT_SIZE);
    this.#reach = this.sender >= ram.FIRST_PROCESS ? memory.window(this.sender) : memory.bytes;
  }

  /** The endpoint that has yet to answer it. Writing this publishes every other field. */
  get holder(): number {
    return Atomics.load(this.#words, Word.HOLDER) - 1;
  }
  set holder(endpoint: number) {
    Atomics.store(this.#words, Word.HOLDER, endpoint + 1);
  }

  /** Fills in a new request. Its data is the first `length` bytes of a process's window. */
  prepare(type: number, a = 0, b = 0, c = 0, length = 0): void {
    this.#words[Word.TYPE] = type;
    this.#words[Word.LENGTH] = length;
    this.#words[Word.ADDRESS] = this.#words[Word.TEXT_LENGTH] = 0;
    this.#words[Word.PROGRESS] = this.#words[Word.CANCELLED] = this.#words[Word.CAUSE] = 0;
    this.#doubles[Double.A] = a;
    this.#doubles[Double.B] = b;
    this.#doubles[Double.C] = c;
  }

  get type(): number {
    return this.#words[Word.TYPE]!;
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

  /** The bytes to read or fill, which lie in some window of the RAM. */
  get data(): Uint8Array {
    const start = this.#words[Word.ADDRESS]!;
    return this.#reach.subarray(start, start + this.length);
  }
  set data(bytes: Uint8Array) {
    this.#words[Word.ADDRESS] = bytes.byteOffset - this.#reach.byteOffset;
    this.#words[Word.LENGTH] = bytes.length;
  }

  /** A path, or two with a NUL between. One that does not fit is cut to a length that no path has. */
  get text(): string {
    const length = Math.min(this.#words[Word.TEXT_LENGTH]! >>> 0, ram.TEXT_SIZE);
    return length === 0 ? "" : decodeText(this.#text, 0, length);
  }
  set text(text: string) {
    const fits = text.length * 3 <= ram.TEXT_SIZE || textSize(text) <= ram.TEXT_SIZE;
    if (!fits) text = "/".repeat(ram.TEXT_SIZE);
    this.#words[Word.TEXT_LENGTH] = encodeTextInto(text, this.#text, 0);
  }

  /** How far its server has got, kept here so that the server's successor knows. */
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
