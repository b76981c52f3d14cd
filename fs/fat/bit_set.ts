/** A set of whole numbers that costs about a bit for each, and nothing where it has none. */

const PAGE_WORDS = 32;
const WORD_BITS = 32;
const PAGE_BITS = PAGE_WORDS * WORD_BITS;

/** Made for numbers that come in runs, as clusters and slots do. */
export class BitSet {
  readonly #pages = new Map<number, number[]>();

  has(member: number): boolean {
    const page = this.#pages.get(Math.floor(member / PAGE_BITS));
    return page !== undefined && (page[wordOf(member)]! & bitOf(member)) !== 0;
  }

  /** Adds `count` numbers from `first` on, but stops at one that it has. Returns how many were new. */
  addRun(first: number, count: number): number {
    for (let member = first; member < first + count;) {
      const index = Math.floor(member / PAGE_BITS);
      let page = this.#pages.get(index);
      if (!page) this.#pages.set(index, page = new Array<number>(PAGE_WORDS).fill(0));
      const word = page[wordOf(member)]!;
      if (word & bitOf(member)) return member - first;
      const isWhole = word === 0 && member % WORD_BITS === 0 && member + WORD_BITS <= first + count;
      page[wordOf(member)] = isWhole ? ~0 : word | bitOf(member);
      member += isWhole ? WORD_BITS : 1;
    }
    return count;
  }

  /** Adds a number, and returns whether it is new. */
  add(member: number): boolean {
    return this.addRun(member, 1) === 1;
  }

  delete(member: number): void {
    const page = this.#pages.get(Math.floor(member / PAGE_BITS));
    if (page) page[wordOf(member)]! &= ~bitOf(member);
  }
}

function wordOf(member: number): number {
  return Math.floor(member % PAGE_BITS / WORD_BITS);
}

function bitOf(member: number): number {
  return 1 << member % WORD_BITS;
}
