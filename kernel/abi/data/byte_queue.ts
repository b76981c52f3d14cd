/**
 * A first-in, first-out queue of bytes that lives wholly in the memory that it is given.
 *
 * So it outlives a driver, and two threads can each have a view of it. It takes no lock of its own.
 */

const HEADER_SIZE = 8;

/** Both count up for ever, and wrap round together at 2^32. */
enum Count {
  TAKEN,
  ADDED,
}

/** A view of a queue. Zeroed memory is an empty one. */
export class ByteQueue {
  readonly #counts: Int32Array;
  readonly #bytes: Uint8Array;
  readonly #mask: number;

  /** `capacity` is a power of two. `allocate` gives the memory, aligned to four bytes. */
  constructor(readonly capacity: number, allocate: (size: number) => Uint8Array) {
    const memory = allocate(HEADER_SIZE + capacity);
    this.#counts = new Int32Array(memory.buffer, memory.byteOffset, Count.ADDED + 1);
    this.#bytes = memory.subarray(HEADER_SIZE);
    this.#mask = capacity - 1;
  }

  get length(): number {
    return this.#counts[Count.ADDED]! - this.#counts[Count.TAKEN]! | 0;
  }

  get room(): number {
    return this.capacity - this.length;
  }

  /** The oldest byte, which stays in the queue. There must be one. */
  get first(): number {
    return this.#bytes[this.#counts[Count.TAKEN]! & this.#mask]!;
  }

  /** Adds a byte. There must be room. */
  push(byte: number): void {
    this.#bytes[this.#counts[Count.ADDED]!++ & this.#mask] = byte;
  }

  /** Takes the oldest byte. There must be one. */
  shift(): number {
    return this.#bytes[this.#counts[Count.TAKEN]!++ & this.#mask]!;
  }

  /** Adds as many of the bytes as fit, and returns how many. */
  write(bytes: Uint8Array): number {
    const count = Math.min(bytes.length, this.room);
    const start = this.#counts[Count.ADDED]! & this.#mask;
    const beforeWrap = Math.min(count, this.capacity - start);
    this.#bytes.set(bytes.subarray(0, beforeWrap), start);
    if (count > beforeWrap) this.#bytes.set(bytes.subarray(beforeWrap, count));
    this.#counts[Count.ADDED]! += count;
    return count;
  }

  /** Takes as many bytes as there are and fit, and returns how many. */
  read(into: Uint8Array): number {
    const count = Math.min(into.length, this.length);
    const start = this.#counts[Count.TAKEN]! & this.#mask;
    const beforeWrap = Math.min(count, this.capacity - start);
    into.set(this.#bytes.subarray(start, start + beforeWrap));
    if (count > beforeWrap) into.set(this.#bytes.subarray(0, count - beforeWrap), beforeWrap);
    this.#counts[Count.TAKEN]! += count;
    return count;
  }

  clear(): void {
    this.#counts[Count.TAKEN] = this.#counts[Count.ADDED]!;
  }
}
