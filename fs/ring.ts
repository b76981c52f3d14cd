/**
 * Keeps copies of the blocks that came last, and writes each new one over the oldest.
 *
 * Its memory is taken a piece at a time, as it fills, and is never given to the garbage collector.
 */

const PIECE_SIZE = 256 * 1024;

/** A ring of blocks. */
export class Ring {
  readonly #blockSize: number;
  readonly #slotCount: number;
  readonly #slots: Uint8Array[] = [];
  /** The block that each slot was last given to, and the slot of each block that is still kept. */
  readonly #owners: number[] = [];
  readonly #places = new Map<number, number>();
  #next = 0;

  constructor(blockSize: number, capacity: number) {
    this.#blockSize = blockSize;
    this.#slotCount = Math.ceil(capacity / blockSize);
  }

  /** A block's bytes, which are good until the next `keep`. */
  get(block: number): Uint8Array | undefined {
    const slot = this.#places.get(block);
    return slot === undefined ? undefined : this.#slots[slot];
  }

  keep(block: number, bytes: Uint8Array): void {
    const slot = this.#next;
    this.#next = (slot + 1) % this.#slotCount;
    if (slot === this.#slots.length) this.#grow();
    const owner = this.#owners[slot];
    if (owner !== undefined && this.#places.get(owner) === slot) this.#places.delete(owner);
    this.#owners[slot] = block;
    this.#places.set(block, slot);
    this.#slots[slot]!.set(bytes);
  }

  drop(block: number): void {
    this.#places.delete(block);
  }

  #grow(): void {
    const piece = new Uint8Array(PIECE_SIZE);
    for (let at = 0; at < PIECE_SIZE; at += this.#blockSize) {
      this.#slots.push(piece.subarray(at, at + this.#blockSize));
    }
  }
}
