/**
 * One block of a folder's hash index: a sorted table that leads from hashes to the blocks below.
 *
 * To a reader that knows no index, such a block holds no names. The root hides behind `.` and `..`
 * in the folder's first block, and every other node behind one empty entry.
 */
import { getU32, layout, u16, u32, u8 } from "../../../kernel/abi/data/layout.ts";
import { crc32c, crc32cOfNumber } from "../layout/crc.ts";
import { Damage } from "../store/metadata.ts";
import { endOf, EntryHeader, SHORTEST } from "./entries.ts";

export const ROOT_INFO_OFFSET = 2 * SHORTEST;
/** `depth` counts the levels of nodes between the root and the leaves. */
export const RootInfo = layout(8, { hashVersion: u8(4), size: u8(5), depth: u8(6) });
/** The first link needs no hash, so the table's counts take its place. */
const Counts = layout(4, { limit: u16(0), count: u16(2) });
const LinkRecord = layout(8, { hash: u32(0), child: u32(4) });
const CHILD_MASK = 0x0fffffff;
const TAIL = { size: 8, sumOffset: 4 };

/** The block at index `child` of the folder has the names from `hash` on. */
export interface Link {
  /** If it is odd, the block before may have names of the same hash too. */
  hash: number;
  child: number;
}

/** Whether a whole block is shaped as a node is. One with names and a checksum never is. */
export function looksLikeNode(bytes: Uint8Array): boolean {
  const end = endOf(bytes, 0);
  if (end === SHORTEST) return endOf(bytes, end) === bytes.length;
  return end === bytes.length && EntryHeader.at(bytes).inode === 0;
}

/** A view of one node. */
export class IndexNode {
  readonly #bytes: Uint8Array;
  readonly #start: number;
  /** How many links it has room for. */
  readonly limit: number;

  constructor(bytes: Uint8Array, summed: boolean) {
    const isRoot = EntryHeader.at(bytes).length === SHORTEST;
    this.#bytes = bytes;
    this.#start = isRoot ? ROOT_INFO_OFFSET + RootInfo.size : EntryHeader.size;
    this.limit = (bytes.length - this.#start - (summed ? TAIL.size : 0)) / LinkRecord.size;
  }

  get count(): number {
    const { limit, count } = Counts.at(this.#bytes, this.#start);
    if (limit === this.limit && count > 0 && count <= limit) return count;
    throw new Damage("a folder's index has an impossible node");
  }

  get isFull(): boolean {
    return this.count === this.limit;
  }

  link(place: number): Link {
    const { hash, child } = LinkRecord.at(this.#bytes, this.#offset(place));
    return { hash: place === 0 ? 0 : hash, child: child & CHILD_MASK };
  }

  /** The place of the last link whose hash is not above this one. */
  search(hash: number): number {
    let [low, high] = [1, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (getU32(this.#bytes, this.#offset(middle)) > hash) high = middle;
      else low = middle + 1;
    }
    return low - 1;
  }

  get links(): Link[] {
    return Array.from({ length: this.count }, (_, place) => this.link(place));
  }

  set links(links: Link[]) {
    this.#bytes.fill(0, this.#start);
    links.forEach(({ hash, child }, place) => {
      const record = LinkRecord.at(this.#bytes, this.#offset(place));
      record.hash = hash;
      record.child = child;
    });
    Object.assign(Counts.at(this.#bytes, this.#start), { limit: this.limit, count: links.length });
  }

  /** The checksum covers the links that are in use, and the tail in which it lies. */
  checksum(seed: number): { at: number; sum: number } {
    const tail = this.#offset(this.limit);
    const at = tail + TAIL.sumOffset;
    const links = crc32c(seed, this.#bytes, 0, this.#offset(this.count));
    return { at, sum: crc32cOfNumber(crc32c(links, this.#bytes, tail, at), 0) };
  }

  #offset(place: number): number {
    return this.#start + place * LinkRecord.size;
  }
}
