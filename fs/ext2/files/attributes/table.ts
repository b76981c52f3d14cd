/**
 * How extended attributes are stored: in what an inode has to spare, and in one block more.
 *
 * Each place holds a table, whose entries grow up from its start while their values grow down from
 * its end. Several inodes may share a block, which counts them.
 */
import { getU32, layout, setU32, u16, u32, u8 } from "../../../../kernel/abi/data/layout.ts";
import { decodeText, encodeText, textSize } from "../../../../kernel/abi/text.ts";
import type { Inode } from "../../../volume.ts";
import { crc32cAround, crc32cOfNumber } from "../../layout/crc.ts";
import { ORIGINAL_INODE_SIZE } from "../../layout/records.ts";
import { Damage, Stage, type Summer } from "../../store/metadata.ts";
import type { Store } from "../../store/store.ts";

const MAGIC = 0xea020000;
/** The size of the magic number, of the zeros that end a table, and of its alignment. */
const WORD = 4;
const CHECKSUM_OFFSET = 16;
const BlockHeader = layout(32, {
  magic: u32(0),
  references: u32(4),
  blocks: u32(8),
  hash: u32(12),
});
const Entry = layout(16, {
  nameSize: u8(0),
  prefix: u8(1),
  valueOffset: u16(2),
  valueInode: u32(4),
  valueSize: u32(8),
  hash: u32(12),
});

/** An attribute as it is stored. */
export interface Attribute {
  /** Stands for the start of its name, and `name` is the rest. */
  prefix: number;
  name: string;
  value: Uint8Array;
  /** Under `ea_inode`, a large value is the contents of this file, and `value` is empty. */
  valueInode?: Inode;
}

/** What an attribute takes of a table. */
export function roomFor({ name, value }: Attribute): number {
  return padded(Entry.size + textSize(name)) + padded(value.length);
}

export function roomInInode(store: Store, file: Inode): number {
  return Math.max(0, spareBytes(store, file).length - 2 * WORD);
}

export function roomInBlock(blockSize: number): number {
  return blockSize - BlockHeader.size - WORD;
}

export function readFromInode(store: Store, file: Inode): Attribute[] {
  const spare = spareBytes(store, file);
  return spare.length > WORD && getU32(spare, 0) === MAGIC ? parse(spare.subarray(WORD), 0) : [];
}

export function writeToInode(store: Store, file: Inode, attributes: Attribute[]): void {
  store.editInode(file);
  const spare = spareBytes(store, file).fill(0);
  if (attributes.length === 0) return;
  setU32(spare, 0, MAGIC);
  pack(spare.subarray(WORD), 0, attributes);
}

export function readFromBlock(store: Store, block: number): Attribute[] {
  return block === 0 ? [] : parse(readBlock(store, block), BlockHeader.size);
}

/** Fills a new block. Linux stops searching one at the first name that sorts too late. */
export function writeToBlock(store: Store, block: number, attributes: Attribute[]): void {
  const bytes = store.metadata.create(block, summer(store, block));
  const hashes = pack(bytes, BlockHeader.size, attributes.toSorted(compare));
  const hash = hashes.reduce((hash, next) => mix(hash, 16, next), 0);
  Object.assign(BlockHeader.at(bytes), { magic: MAGIC, references: 1, blocks: 1, hash });
}

/** How many inodes a block says that it belongs to. */
export function usersOf(store: Store, block: number): number {
  return BlockHeader.at(readBlock(store, block)).references;
}

export function setUsers(store: Store, block: number, users: number): void {
  const bytes = store.metadata.edit(block, Stage.FREE_SPACE, summer(store, block));
  BlockHeader.at(bytes).references = users;
}

function readBlock(store: Store, block: number): Uint8Array {
  store.groups.checkBlocks(block, 1);
  const bytes = store.metadata.read(block, summer(store, block));
  if (BlockHeader.at(bytes).magic !== MAGIC) throw new Damage(`block ${block} holds no attributes`);
  return bytes;
}

function summer({ seed }: Store, block: number): Summer {
  const start = crc32cOfNumber(seed, block, BigUint64Array.BYTES_PER_ELEMENT);
  return (bytes) => ({ at: CHECKSUM_OFFSET, sum: crc32cAround(start, bytes, CHECKSUM_OFFSET) });
}

/** What follows an inode's record. An inode that does not say where that is has nothing. */
function spareBytes(store: Store, file: Inode): Uint8Array {
  const bytes = store.inodeBytes(file);
  const extra = bytes.length > ORIGINAL_INODE_SIZE ? store.inode(file).extraSize : 0;
  return bytes.subarray(extra > 0 && extra % WORD === 0 ? ORIGINAL_INODE_SIZE + extra : Infinity);
}

function parse(table: Uint8Array, at: number): Attribute[] {
  const attributes: Attribute[] = [];
  let taken = 0;
  while (at + WORD <= table.length && getU32(table, at) !== 0) {
    const { nameSize, prefix, valueOffset, valueInode, valueSize } = Entry.at(table, at);
    const nameEnd = at + Entry.size + nameSize;
    const size = valueInode === 0 ? valueSize : 0;
    taken += padded(size);
    if (nameEnd > table.length || valueOffset + size > table.length || taken > table.length) {
      throw new Damage("an extended attribute has an impossible size");
    }
    const name = decodeText(table, at + Entry.size, nameEnd);
    const value = table.slice(valueOffset, valueOffset + size);
    attributes.push({ prefix, name, value, valueInode });
    at = padded(nameEnd);
  }
  return attributes;
}

/** Writes attributes into a table of zeros, and returns their hashes. */
function pack(table: Uint8Array, at: number, attributes: Attribute[]): number[] {
  let end = table.length;
  return attributes.map(({ prefix, name, value }) => {
    const bytes = encodeText(name);
    const valueOffset = end - padded(value.length);
    table.set(bytes, at + Entry.size);
    table.set(value, valueOffset);
    let hash = new Int8Array(bytes).reduce((hash, byte) => mix(hash, 5, byte), 0);
    for (let word = valueOffset; word < end; word += WORD) {
      hash = mix(hash, 16, getU32(table, word));
    }
    const sizes = { nameSize: bytes.length, valueSize: value.length };
    Object.assign(Entry.at(table, at), { prefix, valueOffset, hash, ...sizes });
    at += padded(Entry.size + bytes.length);
    end = valueOffset;
    return hash;
  });
}

function compare(a: Attribute, b: Attribute): number {
  const [left, right] = [encodeText(a.name), encodeText(b.name)];
  const at = left.findIndex((byte, i) => byte !== right[i]);
  return a.prefix - b.prefix || left.length - right.length || (at < 0 ? 0 : left[at]! - right[at]!);
}

function mix(hash: number, shift: number, next: number): number {
  return hash << shift ^ hash >>> 32 - shift ^ next;
}

function padded(size: number): number {
  return Math.ceil(size / WORD) * WORD;
}
