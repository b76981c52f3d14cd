/**
 * A pipe's ring of bytes, which the processes at its two ends work themselves.
 *
 * A process may be killed at any instruction, so each change takes effect in one atomic step. A reader
 * copies bytes out and then claims them, and tries again if another was quicker. A writer copies bytes
 * in and then publishes them. It holds the lock only for that, and never sleeps with it.
 */
import { PIPE_CAPACITY, STREAM_CAPACITY } from "../abi/limits.ts";
import { type Memory, PIPE_SIZE, PIPES_ADDRESS } from "../abi/ipc/memory.ts";
import { WAITER_WORDS } from "../abi/ipc/opening.ts";

enum Word {
  /** The counts of bytes read and written, which wrap. */
  READ,
  WRITTEN,
  /** The endpoint of the process that is writing, or 0. */
  LOCK,
  /** Set once either end has closed. */
  BROKEN,
  /** Set once it has grown to its full capacity. */
  STREAMS,
  WAITERS,
}

/** One thread's view of pipe `number`. */
export class Ring {
  /** The processes that wait for bytes, for room or for the lock. */
  readonly waiters: Int32Array;
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;

  constructor(memory: Memory, readonly number: number) {
    const end = PIPES_ADDRESS + (number + 1) * PIPE_SIZE;
    this.#words = memory.words(end - PIPE_SIZE, Word.WAITERS + WAITER_WORDS);
    this.waiters = this.#words.subarray(Word.WAITERS);
    this.#bytes = memory.bytes.subarray(end - STREAM_CAPACITY, end);
  }

  /** How many bytes it holds. */
  get size(): number {
    return -Atomics.load(this.#words, Word.READ) + Atomics.load(this.#words, Word.WRITTEN) | 0;
  }

  /** How many more it takes. */
  get room(): number {
    if (this.#words[Word.READ]! >= STREAM_CAPACITY) this.#words[Word.STREAMS] = 1;
    return (this.#words[Word.STREAMS] ? STREAM_CAPACITY : PIPE_CAPACITY) - this.size;
  }

  get broken(): boolean {
    return Atomics.load(this.#words, Word.BROKEN) !== 0;
  }

  /** Takes what there is, and returns the count. */
  take(into: Uint8Array): number {
    for (;;) {
      const read = Atomics.load(this.#words, Word.READ);
      const count = Math.min(Atomics.load(this.#words, Word.WRITTEN) - read | 0, into.length);
      const at = read & STREAM_CAPACITY - 1;
      const first = Math.min(count, STREAM_CAPACITY - at);
      into.set(this.#bytes.subarray(at, at + first));
      if (first < count) into.set(this.#bytes.subarray(0, count - first), first);
      if (Atomics.compareExchange(this.#words, Word.READ, read, read + count) === read) {
        return count;
      }
    }
  }

  /**
   * Adds what fits, if that is at least `least` bytes and no other process is writing. Returns the
   * count, or -1 if it took the lock and then found the room gone.
   */
  put(bytes: Uint8Array, least: number, writer: number): number {
    if (this.room < least) return 0;
    if (Atomics.compareExchange(this.#words, Word.LOCK, 0, writer) !== 0) return 0;
    try {
      const count = Math.min(bytes.length, this.room);
      if (count < least) return -1;
      const at = Atomics.load(this.#words, Word.WRITTEN) & STREAM_CAPACITY - 1;
      const first = Math.min(count, STREAM_CAPACITY - at);
      this.#bytes.set(first < bytes.length ? bytes.subarray(0, first) : bytes, at);
      if (first < count) this.#bytes.set(bytes.subarray(first, count));
      Atomics.add(this.#words, Word.WRITTEN, count);
      return count;
    } finally {
      Atomics.store(this.#words, Word.LOCK, 0);
    }
  }

  /** For the kernel: makes it a new, empty pipe. */
  reset(): void {
    this.#words.fill(0);
  }

  /** For the kernel: one end has closed. */
  break(): void {
    Atomics.store(this.#words, Word.BROKEN, 1);
  }

  /** For the kernel: takes the lock back, if this dead process has it. */
  unlock(writer: number): void {
    Atomics.compareExchange(this.#words, Word.LOCK, writer, 0);
  }
}
