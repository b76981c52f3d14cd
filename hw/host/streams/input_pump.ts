/**
 * The ring through which a worker pumps the host's standard input to the kernel's thread.
 *
 * A read that asks for N bytes lets the worker go on until it is N bytes ahead, and no further. So
 * input gathers while a process is busy, and yet nothing is taken from the host that was not asked for.
 */
import { SystemError } from "../../../kernel/abi/errno.ts";
import { hostErrno } from "../../../host/errors.ts";
import { MAX_TRANSFER } from "../../../kernel/abi/limits.ts";
import { Changes } from "../../changes.ts";

/** The counts of bytes wrap round together at 2^32. */
enum Word {
  ALLOWED,
  PUMPED,
  CHANGES,
  ENDED,
  ERRNO,
}

const HEADER_SIZE = 64;
/** A power of two, and as much as one read can ask for. */
const CAPACITY = MAX_TRANSFER;

/** One thread's view of the ring. */
export class InputPump {
  readonly #words: Int32Array<SharedArrayBuffer>;
  readonly #ring: Uint8Array;
  /** The worker announces one after each of its reads. */
  readonly #changes: Changes;
  #taken = 0;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(HEADER_SIZE + CAPACITY)) {
    this.#words = new Int32Array(buffer, 0, Word.ERRNO + 1);
    this.#ring = new Uint8Array(buffer, HEADER_SIZE);
    this.#changes = new Changes(this.#words.subarray(Word.CHANGES));
  }

  /** The kernel's side. It is a `Reader`, whose bytes are the ring's own. */
  async read(wanted: number): Promise<Uint8Array> {
    const words = this.#words;
    if (this.#distance(this.#taken, Word.ALLOWED) < wanted) {
      Atomics.store(words, Word.ALLOWED, this.#taken + wanted);
      Atomics.notify(words, Word.ALLOWED);
    }
    for (;;) {
      const seen = this.#changes.count;
      const ended = Atomics.load(words, Word.ENDED);
      const part = this.#run(this.#taken, Word.PUMPED).subarray(0, wanted);
      this.#taken = this.#taken + part.length | 0;
      if (part.length > 0) return part;
      const errno = ended && Atomics.load(words, Word.ERRNO);
      if (errno !== 0) throw new SystemError(errno);
      if (ended) return part;
      await this.#changes.after(seen);
    }
  }

  /** The worker's side. It returns at the end of the input. */
  pump(source: { readSync(into: Uint8Array): number | null }): void {
    const words = this.#words;
    try {
      for (let pumped = 0;; this.#changes.announce()) {
        while (Atomics.wait(words, Word.ALLOWED, pumped) !== "not-equal");
        const count = source.readSync(this.#run(pumped, Word.ALLOWED));
        if (!count) return;
        Atomics.store(words, Word.PUMPED, pumped = pumped + count | 0);
      }
    } catch (error) {
      const errno = hostErrno(error);
      if (errno === undefined) throw error;
      Atomics.store(words, Word.ERRNO, errno);
    } finally {
      Atomics.store(words, Word.ENDED, 1);
      this.#changes.announce();
    }
  }

  #distance(from: number, to: Word): number {
    return Atomics.load(this.#words, to) - from | 0;
  }

  /** The bytes between two counts, as far as the end of the ring. */
  #run(from: number, to: Word): Uint8Array {
    const start = from & CAPACITY - 1;
    return this.#ring.subarray(start, start + this.#distance(from, to));
  }
}
