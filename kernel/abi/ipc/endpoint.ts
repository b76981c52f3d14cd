/**
 * An endpoint: where the kernel, a server or a process gets its mail.
 *
 * It has a doorbell, an inbox with one bit for each message, and a word with one bit for each
 * interrupt line. To deliver anything is to set its bit and ring. Neither takes a lock, so a thread
 * that dies at any point leaves nobody stuck.
 */
import { MAX_DESCRIPTORS } from "../limits.ts";
import { Doorbell } from "./doorbell.ts";
import { ENDPOINT_SIZE, ENDPOINTS_ADDRESS, type Memory, MESSAGES } from "./memory.ts";

const BITS = 32;

/** The doorbell's words come first. Those that others write share its cache line. */
enum Word {
  /** One bit for each word of the inbox that may have a bit set. */
  SUMMARY = 2,
  INTERRUPTS,
  INBOX = 16,
  STATUS = INBOX + MESSAGES / BITS,
  DESCRIPTORS = 2 * STATUS,
}

/** What the kernel and a server or a process tell each other without a message. */
export enum Status {
  /** Which incarnation may run. It is 0 until a server has first been started. See `Server`. */
  GENERATION,
  /** Set once the kernel has given up on the server. */
  ABANDONED,
  /** Set while a file server holds changes that its death would lose. */
  UNSYNCED,
  /** How many times a file server has made all its changes safe, and how many it has failed to. */
  SYNCS,
  LOSSES,
  /** The last such failure. */
  LOSS,
  /** Set once a file server's volume cannot be written. */
  READ_ONLY,
  /** Set if its volume is the root. */
  ROOT,
  /** In a process's endpoint: equals the generation once the ended program has left the stack. */
  UNWOUND,
  /** The mask of signals that it has caught and not yet taken. */
  CAUGHT,
  /** Goes up when something that it may be waiting for has changed. */
  POKES,
  /** How much of its window it has used, and so how much must be wiped after it. */
  USED,

  // These change with every call, so they have a cache line that others do not read.
  /** Goes up whenever the server shows that it is not stuck. */
  HEARTBEAT = 16,
  /** Counts of requests taken, requests answered and interrupts taken, over all incarnations. */
  REQUESTS,
  ANSWERS,
  INTERRUPTS,
  /** A process's count of system calls, and whether its trap is in one. */
  CALLS,
  IN_CALL,
}

/** One thread's view of endpoint `number`. */
export class Endpoint {
  readonly bell: Doorbell;
  /** For `/proc`: the key of the opening that each of a process's descriptors stands for. */
  readonly descriptors: Int32Array;
  readonly #words: Int32Array;
  /** The inbox words, and the bits of one of them, that have been claimed but not yet handed out. */
  #summary = 0;
  #word = 0;
  #bits = 0;

  constructor(memory: Memory, readonly number: number) {
    const address = ENDPOINTS_ADDRESS + number * ENDPOINT_SIZE;
    const words = memory.words(address, ENDPOINT_SIZE / Int32Array.BYTES_PER_ELEMENT);
    this.#words = words;
    this.descriptors = words.subarray(Word.DESCRIPTORS, Word.DESCRIPTORS + MAX_DESCRIPTORS);
    this.bell = new Doorbell(memory, words);
  }

  /** Tells the owner to look at a message. Telling it twice is harmless. */
  deliver(message: number): void {
    const word = message / BITS | 0;
    Atomics.or(this.#words, Word.INBOX + word, 1 << message % BITS);
    Atomics.or(this.#words, Word.SUMMARY, 1 << word);
    this.bell.ring();
  }

  /** Whether something has been delivered that nobody has begun to take. */
  get hasMail(): boolean {
    return Atomics.load(this.#words, Word.SUMMARY) !== 0;
  }

  /** Tells a process to look again at what it waits for. */
  poke(): void {
    this.count(Status.POKES);
    this.bell.ring();
  }

  /** The number of the next message to look at, or -1. */
  take(): number {
    while (this.#bits === 0) {
      if (this.#summary === 0) this.#summary = this.#claim(Word.SUMMARY);
      if (this.#summary === 0) return -1;
      this.#word = lowestBit(this.#summary);
      this.#summary &= this.#summary - 1;
      this.#bits = this.#claim(Word.INBOX + this.#word);
    }
    const bit = lowestBit(this.#bits);
    this.#bits &= this.#bits - 1;
    return this.#word * BITS + bit;
  }

  /** Tells the owner of an interrupt. */
  interrupt(irq: number): void {
    Atomics.or(this.#words, Word.INTERRUPTS, 1 << irq);
    this.bell.ring();
  }

  /** Takes the interrupts in `mask` that have come, as a mask. */
  takeInterrupts(mask: number): number {
    if ((Atomics.load(this.#words, Word.INTERRUPTS) & mask) === 0) return 0;
    this.count(Status.INTERRUPTS);
    return Atomics.and(this.#words, Word.INTERRUPTS, ~mask) & mask;
  }

  get(status: Status): number {
    return Atomics.load(this.#words, Word.STATUS + status);
  }

  set(status: Status, value: number): void {
    Atomics.store(this.#words, Word.STATUS + status, value);
  }

  /** Sets a value, and returns the old one. */
  swap(status: Status, value: number): number {
    return Atomics.exchange(this.#words, Word.STATUS + status, value);
  }

  /** Sets some bits. */
  mark(status: Status, bits: number): void {
    Atomics.or(this.#words, Word.STATUS + status, bits);
  }

  /** Adds one, and returns the sum. */
  count(status: Status): number {
    return Atomics.add(this.#words, Word.STATUS + status, 1) + 1;
  }

  #claim(word: number): number {
    return Atomics.load(this.#words, word) === 0 ? 0 : Atomics.exchange(this.#words, word, 0);
  }
}

/** The number of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
