/**
 * How a chip, or a worker, tells the host's main thread that something has changed.
 *
 * It is a count, so any number of watchers can follow it, and one that looks late misses nothing:
 * read the count, look at the chip, and wait only while the count is the same.
 */

/** One thread's view of a count of changes. */
export class Changes {
  readonly #word: Int32Array<SharedArrayBuffer>;

  constructor(word: Int32Array<SharedArrayBuffer>) {
    this.#word = word;
  }

  get count(): number {
    return Atomics.load(this.#word, 0);
  }

  announce(): void {
    Atomics.add(this.#word, 0, 1);
    Atomics.notify(this.#word, 0);
  }

  /** Settles once the count is not `seen`. It does not keep the event loop alive. */
  async after(seen: number): Promise<void> {
    await Atomics.waitAsync(this.#word, 0, seen).value;
  }
}
