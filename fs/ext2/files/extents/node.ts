/**
 * One node of an extent tree: a header, and entries in the order of their indexes.
 *
 * The root lies in the inode and has room for four. A leaf's entries are extents, each of which
 * gives a run of blocks. Those of any other node lead to the nodes below.
 */
import { layout, u16, u32 } from "../../../../kernel/abi/data/layout.ts";
import { crc32c } from "../../layout/crc.ts";
import { joined } from "../../layout/records.ts";
import { Damage, type Run, type Summer } from "../../store/metadata.ts";

const MAGIC = 0xf30a;
const DEEPEST = 5;
/** A length above this marks an unwritten extent, and counts from here. */
export const LONGEST_EXTENT = 32768;

const Header = layout(12, { magic: u16(0), count: u16(2), limit: u16(4), depth: u16(6) });
const Leaf = layout(12, { index: u32(0), length: u16(4), start: joined(u32(8), 2 ** 32, u16(6)) });
const Branch = layout(12, { index: u32(0), start: joined(u32(4), 2 ** 32, u16(8)) });

/** The blocks that a file has from `index` on. In a branch, the one block of the node below. */
export interface Extent extends Run {
  index: number;
  unwritten: boolean;
}

export function branchTo(block: number, index: number): Extent {
  return { index, start: block, count: 1, unwritten: false };
}

/** How many entries fit in a node of this size. What is left of a block holds its checksum. */
export function entriesIn(size: number): number {
  return Math.floor((size - Header.size) / Leaf.size);
}

export function readNode(bytes: Uint8Array): { depth: number; entries: Extent[] } {
  const { magic, count, limit, depth } = Header.at(bytes);
  if (magic !== MAGIC || count > limit || limit > entriesIn(bytes.length) || depth > DEEPEST) {
    throw new Damage("an extent tree has an impossible node");
  }
  const entries: Extent[] = [];
  for (let at = Header.size; entries.length < count; at += Leaf.size) {
    if (depth > 0) {
      const { index, start } = Branch.at(bytes, at);
      entries.push(branchTo(start, index));
    } else {
      const { index, length, start } = Leaf.at(bytes, at);
      const unwritten = length > LONGEST_EXTENT;
      entries.push({
        index,
        start,
        count: unwritten ? length - LONGEST_EXTENT : length,
        unwritten,
      });
    }
  }
  return { depth, entries };
}

export function writeNode(bytes: Uint8Array, depth: number, entries: Extent[]): void {
  const header = Header.at(bytes.fill(0));
  header.magic = MAGIC;
  header.count = entries.length;
  header.limit = entriesIn(bytes.length);
  header.depth = depth;
  entries.forEach(({ index, start, count, unwritten }, i) => {
    const at = Header.size + i * Leaf.size;
    const entry = depth > 0 ? Branch.at(bytes, at) : Leaf.at(bytes, at);
    entry.index = index;
    entry.start = start;
    if (depth === 0) Leaf.at(bytes, at).length = unwritten ? count + LONGEST_EXTENT : count;
  });
}

/** The checksum follows the last entry that there is room for. */
export function nodeSummer(seed: number): Summer {
  return (bytes) => {
    const at = Header.size + Math.min(Header.at(bytes).limit, entriesIn(bytes.length)) * Leaf.size;
    return { at, sum: crc32c(seed, bytes, 0, at) };
  };
}
