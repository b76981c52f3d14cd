/**
 * One piece of memory that is handed out in parts, and then taken back all at once.
 *
 * The first touch of a page costs more than copying it several times. So bytes that only pass
 * through, as file data does, should pass through the same pages again and again.
 */

/** An arena. It takes its memory when it is first used. */
export class Arena {
  #bytes: Uint8Array | undefined;
  #used = 0;

  constructor(readonly size: number) {}

  get room(): number {
    return this.size - this.#used;
  }

  /** A part that still holds whatever it last did. There must be room for it. */
  take(length: number): Uint8Array {
    this.#bytes ??= new Uint8Array(this.size);
    return this.#bytes.subarray(this.#used, this.#used += length);
  }

  /** Takes every part back. */
  reset(): void {
    this.#used = 0;
  }
}
