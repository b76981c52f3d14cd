/** Seeded randomness, so that a check has new data each time and can still be run again. */

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];

export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed >>> 0;
  }

  /** A whole number from `low` up to and including `high`. */
  between(low: number, high: number): number {
    return low + Math.floor(this.#next() / 2 ** 32 * (high - low + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)]!;
  }

  shuffled<T>(items: readonly T[]): T[] {
    return items.map((item) => ({ item, key: this.#next() }))
      .sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  bytes(length: number): Uint8Array {
    const words = new Uint32Array(Math.ceil(length / 4));
    for (let i = 0; i < words.length; i++) words[i] = this.#next();
    return new Uint8Array(words.buffer, 0, length);
  }

  /** Small letters. */
  word(length = 8): string {
    return Array.from({ length }, () => this.pick(LETTERS)).join("");
  }

  #next(): number {
    const state = this.#state = this.#state + 0x9e3779b9 | 0;
    let mixed = Math.imul(state ^ state >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return (mixed ^ mixed >>> 16) >>> 0;
  }
}
