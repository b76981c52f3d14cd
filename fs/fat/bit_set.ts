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

  /** Adds a number, and returns whether it is new. */
  add(member: number): boolean {
    const index = Math.floor(member / PAGE_BITS);
    let page = this.#pages.get(index);
    if (!page) this.#pages.set(index, page = new Array<number>(PAGE_WORDS).fill(0));
    const before = page[wordOf(member)]!;
    page[wordOf(member)] = before | bitOf(member);
    return (before & bitOf(member)) === 0;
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
