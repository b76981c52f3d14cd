/**
 * The lock that makes a chip do one thing at a time, whichever threads touch it.
 *
 * No lock outlives a port access or a step of the host's side. Nothing sleeps or does host I/O while
 * it holds one, and every holder lets go in a `finally`. So a driver that dies holds none. Locks are
 * taken from the device inwards: a chip's own, then the DMA controller's, then the PIC's.
 */

enum State {
  FREE,
  HELD,
  /** Held, and somebody may be asleep waiting for it. */
  WANTED,
}

/** A holder that is running lets go within this many looks. One that is not is worth sleeping for. */
const LOOKS_BEFORE_SLEEPING = 400;

/** A lock on one shared word. It is not re-entrant. */
export class Lock {
  readonly #word: Int32Array;

  constructor(word: Int32Array) {
    this.#word = word;
  }

  acquire(): void {
    const word = this.#word;
    for (let look = 0; look < LOOKS_BEFORE_SLEEPING; look++) {
      if (Atomics.compareExchange(word, 0, State.FREE, State.HELD) === State.FREE) return;
    }
    while (Atomics.exchange(word, 0, State.WANTED) !== State.FREE) {
      Atomics.wait(word, 0, State.WANTED);
    }
  }

  release(): void {
    if (Atomics.exchange(this.#word, 0, State.FREE) === State.WANTED) {
      Atomics.notify(this.#word, 0, 1);
    }
  }

  /** Runs `step` with the lock held. */
  hold<T>(step: () => T): T {
    this.acquire();
    try {
      return step();
    } finally {
      this.release();
    }
  }
}
