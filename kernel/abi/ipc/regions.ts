/**
 * Named regions of shared memory.
 *
 * Whoever asks first for a name gets new zeroed memory, and everybody who asks later, on any thread,
 * gets the same. Nothing is ever freed. That is how a restarted driver finds its predecessor's
 * state, and how a new device gets its registers without an entry in some central table.
 */
import { layout, raw, u32 } from "../data/layout.ts";
import { encodeText } from "../text.ts";

const NAME_SIZE = 56;
const Entry = layout(64, { name: raw(0, NAME_SIZE), start: u32(56), size: u32(60) });
const MAX_ENTRIES = 1024;
/** The first entry holds no region. Its first word is the directory's lock. */
const LOCK = 0;
const CACHE_LINE = 64;

/** The directory and the regions, which together fill the start of a shared buffer. */
export class Regions {
  readonly #bytes: Uint8Array<SharedArrayBuffer>;
  readonly #lock: Int32Array;

  constructor(buffer: SharedArrayBuffer, size: number = buffer.byteLength) {
    this.#bytes = new Uint8Array(buffer, 0, size);
    this.#lock = new Int32Array(buffer, 0, 1);
  }

  /** The region of that name, which starts at a multiple of `alignment`. */
  bytes(name: string, size: number, alignment = CACHE_LINE): Uint8Array<SharedArrayBuffer> {
    while (Atomics.compareExchange(this.#lock, LOCK, 0, 1) !== 0);
    try {
      const start = this.#find(name, size, alignment);
      return this.#bytes.subarray(start, start + size);
    } finally {
      Atomics.store(this.#lock, LOCK, 0);
    }
  }

  /** The same, as 32-bit words that `Atomics` can use. */
  words(name: string, count: number): Int32Array<SharedArrayBuffer> {
    const bytes = this.bytes(name, count * Int32Array.BYTES_PER_ELEMENT);
    return new Int32Array(bytes.buffer, bytes.byteOffset, count);
  }

  #find(name: string, size: number, alignment: number): number {
    const key = encodeText(name);
    if (key.length >= NAME_SIZE) throw new Error(`Cannot name a region "${name}": too long`);
    let free = MAX_ENTRIES * Entry.size;
    for (let index = 1; index < MAX_ENTRIES; index++) {
      const entry = Entry.at(this.#bytes, index * Entry.size);
      if (entry.start === 0) {
        const start = Math.ceil(free / alignment) * alignment;
        if (start + size > this.#bytes.length) break;
        Object.assign(entry, { name: key, start, size });
        return start;
      }
      const stored = entry.name;
      if (stored[key.length] === 0 && key.every((byte, at) => stored[at] === byte)) {
        if (entry.size === size) return entry.start;
        throw new Error(`Cannot resize the region "${name}": it has ${entry.size} bytes`);
      }
      free = entry.start + entry.size;
    }
    throw new Error(`Cannot make the region "${name}": shared memory is full`);
  }
}
