/**
 * The entries in one block of a folder: a chain in which each gives the distance to the next.
 *
 * A power cut can tear a block between two sectors, and a chain that is half changed leads into
 * rubbish. So where there is no journal we start an entry at every sector, as BSD's file system
 * does, and keep each change inside one sector. To Linux these are ordinary empty entries. A block
 * that Linux wrote is first brought into that shape by `divide`.
 *
 * A `block` here is only the chain, without the checksum that may follow it. A `unit` is how much
 * of it is written atomically: a sector, or under a journal the whole.
 */
import { getU16, getU32, layout, u16, u32, u8 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeTextInto, textSize } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import { LARGEST_BLOCK, SECTOR_SIZE } from "../layout/records.ts";
import { Damage } from "../store/metadata.ts";

export const LONGEST_NAME = 255;
/** A scan reads these two fields by offset, which is several times as quick as through a record. */
const [LENGTH_OFFSET, NAME_SIZE_OFFSET] = [4, 6];
/** Starts an entry. The name follows, and `length` leads to the next entry. */
export const EntryHeader = layout(8, {
  inode: u32(0),
  length: u16(LENGTH_OFFSET),
  nameSize: u8(NAME_SIZE_OFFSET),
  type: u8(7),
});

const ALIGNMENT = 4;
/** The size of an entry with a name of up to four bytes, such as `.` and `..`. */
export const SHORTEST = 12;
/** An entry that fills a 64 KiB block has this length, since the true one does not fit. */
const WHOLE_BLOCK = 0xffff;
/** The kinds, in the order of an entry's type numbers. */
const KINDS = [
  FileKind.UNKNOWN,
  FileKind.FILE,
  FileKind.DIRECTORY,
  FileKind.CHAR_DEVICE,
  FileKind.BLOCK_DEVICE,
  FileKind.PIPE,
  FileKind.SOCKET,
  FileKind.SYMLINK,
];

/** What an entry points to. The kind is unknown on a volume whose entries have no type. */
export interface Target {
  inode: Inode;
  kind: FileKind;
}

/** One link of the chain. It is empty if its inode is 0. */
export interface Entry extends Target {
  offset: number;
  /** Where its name ends. */
  nameEnd: number;
  /** Where the next entry starts. */
  end: number;
}

/** A name, as a listing finds it. */
export interface Found extends Target {
  name: string;
  /** Its place in the listing's order. */
  position: number;
}

/** Room for one more name. Nothing else may change in the folder until it is called. */
export type Slot = (target: Target) => void;

export function isDots(name: string): boolean {
  return name === "." || name === "..";
}

/** The least that an entry takes, for a name of so many bytes. */
export function entrySize(nameSize: number): number {
  return roundUp(EntryHeader.size + nameSize, ALIGNMENT);
}

/** The entry that starts at `offset`. */
export function entryAt(block: Uint8Array, offset: number): Entry {
  const end = endOf(block, offset);
  const { inode, nameSize, type } = EntryHeader.at(block, offset);
  const nameEnd = offset + EntryHeader.size + nameSize;
  return { inode, kind: KINDS[type] ?? FileKind.UNKNOWN, offset, nameEnd, end };
}

/** Where the entry after the one at `offset` starts. */
export function endOf(block: Uint8Array, offset: number): number {
  let length = getU16(block, offset + LENGTH_OFFSET);
  if (block.length === LARGEST_BLOCK && length % WHOLE_BLOCK === 0) length = LARGEST_BLOCK;
  const fits = length >= EntryHeader.size + block[offset + NAME_SIZE_OFFSET]! &&
    offset + length <= block.length;
  if (fits && length >= SHORTEST && length % ALIGNMENT === 0) return offset + length;
  throw new Damage("a folder's entry has an impossible length");
}

/** Every entry of a block, the empty ones too. */
export function entriesOf(block: Uint8Array): Entry[] {
  const entries = [entryAt(block, 0)];
  for (let at; (at = entries.at(-1)!.end) < block.length;) entries.push(entryAt(block, at));
  return entries;
}

export function nameOf(block: Uint8Array, entry: Entry): string {
  const name = decodeText(block, entry.offset + EntryHeader.size, entry.nameEnd);
  if (name === "" || name.includes("/") || name.includes("\0")) {
    throw new Damage("a folder holds a name that no file can have");
  }
  return name;
}

/** The entry that has a name, if this block has it. */
export function findName(block: Uint8Array, name: Uint8Array): Entry | undefined {
  for (let offset = 0; offset < block.length; offset = endOf(block, offset)) {
    let left = block[offset + NAME_SIZE_OFFSET]!;
    if (left !== name.length) continue;
    // Names that are made in numbers tend to differ at their ends.
    while (left > 0 && name[left - 1] === block[offset + EntryHeader.size + left - 1]) left--;
    if (left === 0 && getU32(block, offset) !== 0) return entryAt(block, offset);
  }
}

/** Fills a block with empty entries. */
export function clearBlock(block: Uint8Array, unit: number): void {
  for (let at = 0; at < block.length; at += unit) {
    writeEmpty(block, at, Math.min(at + unit, block.length));
  }
}

/** Writes `.` and `..` into a cleared block. `kind` is what the entries are to say. */
export function startFolder(block: Uint8Array, self: Inode, parent: Inode, kind: FileKind): void {
  insert(block, entryAt(block, 0), ".", { inode: self, kind });
  insert(block, entryAt(block, 0), "..", { inode: parent, kind });
}

/** Makes a block hold just these entries, each given as its header and its name. */
export function packBlock(block: Uint8Array, packed: Uint8Array[]): void {
  writeEmpty(block.fill(0), 0, block.length);
  let at = 0;
  for (const [i, bytes] of packed.entries()) {
    const end = i < packed.length - 1 ? at + roundUp(bytes.length, ALIGNMENT) : block.length;
    block.set(bytes, at);
    setEnd(block, at, end);
    at = end;
  }
}

export function setEnd(block: Uint8Array, offset: number, end: number): void {
  EntryHeader.at(block, offset).length = Math.min(end - offset, WHOLE_BLOCK);
}

/** Whether a sector begins in some entry's spare room. */
export function needsDividing(block: Uint8Array): boolean {
  return entriesOf(block).some((entry) => firstDivision(entry) !== undefined);
}

/**
 * Starts an entry at each sector that begins in another entry's spare room. The new entries are
 * written where nothing sees them. Then `barrier` is called, and must see that they reach the disk
 * first, and only then does the chain lead to them.
 */
export function divide(block: Uint8Array, barrier: () => void): void {
  const shortened: [offset: number, end: number][] = [];
  for (const entry of entriesOf(block)) {
    const first = firstDivision(entry);
    if (first === undefined) continue;
    shortened.push([entry.offset, first]);
    for (let at = first, end; at < entry.end; at = end) {
      end = at + SECTOR_SIZE + SHORTEST > entry.end ? entry.end : at + SECTOR_SIZE;
      writeEmpty(block, at, end);
    }
  }
  barrier();
  for (const [offset, end] of shortened) setEnd(block, offset, end);
}

/** The first entry from `offset` on that has room in its own unit for a name of `size` bytes. */
export function findRoom(
  block: Uint8Array,
  offset: number,
  size: number,
  unit: number,
): Entry | undefined {
  const needed = entrySize(size);
  while (offset < block.length) {
    const end = endOf(block, offset);
    const used = getU32(block, offset) && EntryHeader.size + block[offset + NAME_SIZE_OFFSET]!;
    const newEnd = offset + used + needed;
    if (newEnd <= end && newEnd <= unitEnd(offset, unit)) return entryAt(block, offset);
    offset = end;
  }
}

/** Puts a name in the room that `findRoom` found, and returns its offset. */
export function insert(block: Uint8Array, host: Entry, name: string, target: Target): number {
  const offset = host.inode === 0 ? host.offset : roundUp(host.nameEnd, ALIGNMENT);
  if (offset > host.offset) setEnd(block, host.offset, offset);
  setEnd(block, offset, host.end);
  EntryHeader.at(block, offset).nameSize = textSize(name);
  encodeTextInto(name, block, offset + EntryHeader.size);
  retarget(block, offset, target);
  return offset;
}

export function retarget(block: Uint8Array, offset: number, { inode, kind }: Target): void {
  const header = EntryHeader.at(block, offset);
  header.inode = inode;
  header.type = KINDS.indexOf(kind);
}

/** Empties an entry, and gives its room to the one before if both lie in one unit. */
export function erase(block: Uint8Array, offset: number, unit: number): void {
  const { end } = entryAt(block, offset);
  EntryHeader.at(block, offset).inode = 0;
  let before = 0;
  for (let next = 0; next < offset; next = endOf(block, next)) before = next;
  if (before < offset && end <= unitEnd(before, unit)) setEnd(block, before, end);
}

function firstDivision(entry: Entry): number | undefined {
  // An empty entry must still be long enough for the name that it once had.
  const first = roundUp(Math.max(entry.nameEnd, entry.offset + SHORTEST), SECTOR_SIZE);
  return first + SHORTEST <= entry.end ? first : undefined;
}

function writeEmpty(block: Uint8Array, offset: number, end: number): void {
  setEnd(block.fill(0, offset, offset + EntryHeader.size), offset, end);
}

function unitEnd(offset: number, unit: number): number {
  return roundUp(offset + 1, unit);
}

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}
