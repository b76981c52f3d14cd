/**
 * The entries in one block of a folder: a chain in which each gives the distance to the next.
 *
 * A power cut can tear a block between two sectors, and a chain that is half changed leads into
 * rubbish. So, as in BSD's file system, we start an entry at every sector and keep each change
 * inside one sector. To Linux these are ordinary empty entries. A block that Linux wrote is first
 * brought into that shape by `divide`.
 */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeTextInto, textSize } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import { EntryHeader, LARGEST_BLOCK, SECTOR_SIZE } from "../layout/records.ts";
import { Damage } from "../store/store.ts";

const ALIGNMENT = 4;
const SHORTEST = 12;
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

/** The entry that starts at `offset`. */
export function entryAt(block: Uint8Array, offset: number): Entry {
  const { inode, length, nameSize, type } = EntryHeader.at(block, offset);
  const whole = block.length === LARGEST_BLOCK && (length === WHOLE_BLOCK || length === 0);
  const end = offset + (whole ? LARGEST_BLOCK : length);
  const nameEnd = offset + EntryHeader.size + nameSize;
  if (end - offset < SHORTEST || end % ALIGNMENT !== 0 || end > block.length || nameEnd > end) {
    throw new Damage("a folder's entry has an impossible length");
  }
  return { inode, kind: KINDS[type] ?? FileKind.UNKNOWN, offset, nameEnd, end };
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

/** Makes a block of zeros into one of empty entries. */
export function clearBlock(block: Uint8Array): Uint8Array {
  for (let at = 0; at < block.length; at += SECTOR_SIZE) writeEmpty(block, at, at + SECTOR_SIZE);
  return block;
}

/** Writes `.` and `..` into a cleared block. `kind` is what the entries are to say. */
export function startFolder(block: Uint8Array, self: Inode, parent: Inode, kind: FileKind): void {
  insert(block, entryAt(block, 0), ".", { inode: self, kind });
  insert(block, entryAt(block, 0), "..", { inode: parent, kind });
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
  const shortened: [offset: number, length: number][] = [];
  for (const entry of entriesOf(block)) {
    const first = firstDivision(entry);
    if (first === undefined) continue;
    shortened.push([entry.offset, first - entry.offset]);
    for (let at = first, end; at < entry.end; at = end) {
      end = at + SECTOR_SIZE + SHORTEST > entry.end ? entry.end : at + SECTOR_SIZE;
      writeEmpty(block, at, end);
    }
  }
  barrier();
  for (const [offset, length] of shortened) EntryHeader.at(block, offset).length = length;
}

/** The first entry from `offset` on that has room in its own sector for a name of `size` bytes. */
export function findRoom(block: Uint8Array, offset: number, size: number): Entry | undefined {
  while (offset < block.length) {
    const entry = entryAt(block, offset);
    const room = Math.min(entry.end, sectorEnd(offset)) - spareStart(entry);
    if (room >= roundUp(EntryHeader.size + size, ALIGNMENT)) return entry;
    offset = entry.end;
  }
}

/** Puts a name in the room that `findRoom` found, and returns its offset. */
export function insert(block: Uint8Array, host: Entry, name: string, target: Target): number {
  const offset = spareStart(host);
  if (offset > host.offset) EntryHeader.at(block, host.offset).length = offset - host.offset;
  const header = EntryHeader.at(block, offset);
  header.length = host.end - offset;
  header.nameSize = textSize(name);
  encodeTextInto(name, block, offset + EntryHeader.size);
  retarget(block, offset, target);
  return offset;
}

export function retarget(block: Uint8Array, offset: number, { inode, kind }: Target): void {
  const header = EntryHeader.at(block, offset);
  header.inode = inode;
  header.type = KINDS.indexOf(kind);
}

/** Empties an entry, and gives its room to the one before if both lie in one sector. */
export function erase(block: Uint8Array, offset: number): void {
  const { end } = entryAt(block, offset);
  EntryHeader.at(block, offset).inode = 0;
  let before = entryAt(block, 0);
  while (before.end < offset) before = entryAt(block, before.end);
  if (before.end === offset && end <= sectorEnd(before.offset)) {
    EntryHeader.at(block, before.offset).length = end - before.offset;
  }
}

function firstDivision(entry: Entry): number | undefined {
  // An empty entry must still be long enough for the name that it once had.
  const first = roundUp(Math.max(entry.nameEnd, entry.offset + SHORTEST), SECTOR_SIZE);
  return first + SHORTEST <= entry.end ? first : undefined;
}

function writeEmpty(block: Uint8Array, offset: number, end: number): void {
  EntryHeader.at(block.fill(0, offset, offset + EntryHeader.size), offset).length = end - offset;
}

function spareStart(entry: Entry): number {
  return entry.inode === 0 ? entry.offset : roundUp(entry.nameEnd, ALIGNMENT);
}

function sectorEnd(offset: number): number {
  return roundUp(offset + 1, SECTOR_SIZE);
}

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}
