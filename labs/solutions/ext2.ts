/** Exercises 20 to 23 on ext2. */
import {
  type BlockDevice,
  decodeText,
  encodeText,
  Errno,
  getU16,
  getU32,
  Mode,
  type OpenFile,
  setU16,
  setU32,
  SystemError,
} from "hornero/lab";
import { readAt, writeAt } from "./bytes.ts";

/** Where the fields are in the superblock, a group's descriptor, an inode and a folder's entry. */
const Super = { BLOCKS: 4, FIRST_BLOCK: 20, LOG_BLOCK: 24, INODE_SIZE: 88, FEATURES: 96 };
const Group = { INODE_TABLE: 8 };
const Inode = { MODE: 0, SIZE: 4, LINKS: 26, SECTORS: 28, FLAGS: 32, BLOCKS: 40 };
const Entry = { INODE: 0, LENGTH: 4, NAME_LENGTH: 6, TYPE: 7, NAME: 8 };
/** Blocks and inodes are given out alike: the fields of each, in the superblock and a descriptor. */
const BLOCKS = { perGroup: 32, free: 12, bitmap: 0, freeInGroup: 12 };
const INODES = { perGroup: 40, free: 16, bitmap: 4, freeInGroup: 14 };
const Kind = { BITS: 0xf000, FOLDER: 0x4000, FILE: 0x8000 };
const SUPERBLOCK = 1024;
const DESCRIPTOR_SIZE = 32;
const ROOT = 2;
const DIRECT = 12;
const INDEXED = 0x1000;
const HAS_TYPES = 0x02;
const TYPE_FILE = 1;
const PERMISSIONS = 0o644;
const LONGEST_NAME = 255;

export function ext2_open(disk: BlockDevice, path: string, mode: number): OpenFile | number {
  const volume = new Volume(disk);
  const names = path.split("/").filter((name) => name !== "");
  const name = names.pop();
  if (name === undefined) return -Errno.EISDIR;
  const folder = volume.folderAt(names);
  let inode = volume.find(folder, name);
  if (!inode && mode & Mode.CREATE) inode = volume.create(folder, name);
  if (!inode) return -Errno.ENOENT;
  const kind = volume.kindOf(inode);
  if (kind !== Kind.FILE) return kind === Kind.FOLDER ? -Errno.EISDIR : -Errno.EINVAL;
  if (mode & Mode.TRUNCATE) volume.empty(inode);
  return new Ext2File(volume, inode, mode);
}

export function ext2_list(disk: BlockDevice, path: string): string[] | number {
  const volume = new Volume(disk);
  const folder = volume.folderAt(path.split("/").filter((name) => name !== ""));
  const names = volume.entries(folder).filter(({ inode }) => inode !== 0).map(({ name }) => name);
  return names.filter((name) => name !== "." && name !== "..");
}

class Ext2File implements OpenFile {
  references = 0;
  position = 0;

  constructor(readonly volume: Volume, readonly inode: number, readonly mode: number) {}

  get size(): number {
    return this.volume.get(this.volume.inodeAt(this.inode) + Inode.SIZE);
  }

  read(into: Uint8Array): number {
    if (!(this.mode & Mode.READ)) return -Errno.EBADF;
    const count = Math.max(Math.min(into.length, this.size - this.position), 0);
    for (let done = 0; done < count;) {
      const [at, part] = this.locate(into.subarray(done, count), false);
      if (at === 0) part.fill(0);
      else part.set(readAt(this.volume.disk, at, part.length));
      done += part.length;
      this.position += part.length;
    }
    return count;
  }

  seek(position: number): number {
    if (position < 0 || position > this.size) return -Errno.EINVAL;
    return this.position = position;
  }

  write(bytes: Uint8Array): number {
    if (!(this.mode & Mode.WRITE)) return -Errno.EBADF;
    const { volume, size } = this;
    if (this.mode & Mode.APPEND || this.position > size) this.position = size;
    let done = 0;
    while (done < bytes.length) {
      const [at, part] = this.locate(bytes.subarray(done), true);
      if (at === 0) break;
      writeAt(volume.disk, at, part);
      done += part.length;
      this.position += part.length;
    }
    volume.set(volume.inodeAt(this.inode) + Inode.SIZE, Math.max(size, this.position));
    return done === 0 && bytes.length > 0 ? -Errno.ENOSPC : done;
  }

  /** Where the position is on the disk, or 0, and as many of `bytes` as fit in its block. */
  locate(bytes: Uint8Array, filling: boolean): [number, Uint8Array] {
    const { blockSize } = this.volume;
    const block = this.volume.blockOf(this.inode, Math.floor(this.position / blockSize), filling);
    const offset = this.position % blockSize;
    return [block && block * blockSize + offset, bytes.subarray(0, blockSize - offset)];
  }
}

/** A volume. It keeps only what never changes, so all openings of a file agree. */
class Volume {
  readonly superblock: Uint8Array;
  readonly blockSize: number;
  readonly firstBlock: number;

  constructor(readonly disk: BlockDevice) {
    this.superblock = readAt(disk, SUPERBLOCK, 1024);
    this.blockSize = 1024 << getU32(this.superblock, Super.LOG_BLOCK);
    this.firstBlock = getU32(this.superblock, Super.FIRST_BLOCK);
  }

  /** The 32-bit number at a byte of the disk. */
  get(at: number): number {
    return getU32(readAt(this.disk, at, 4), 0);
  }

  set(at: number, value: number, size = 4): void {
    const bytes = new Uint8Array(4);
    setU32(bytes, 0, value);
    writeAt(this.disk, at, bytes.subarray(0, size));
  }

  add(at: number, step: number, size = 4): void {
    this.set(at, this.get(at) + step, size);
  }

  groupAt(group: number): number {
    return (this.firstBlock + 1) * this.blockSize + group * DESCRIPTOR_SIZE;
  }

  get inodeSize(): number {
    return getU16(this.superblock, Super.INODE_SIZE) || 128;
  }

  inodeAt(inode: number): number {
    const perGroup = getU32(this.superblock, INODES.perGroup);
    const table = this.get(this.groupAt(Math.floor((inode - 1) / perGroup)) + Group.INODE_TABLE);
    return table * this.blockSize + (inode - 1) % perGroup * this.inodeSize;
  }

  kindOf(inode: number): number {
    return this.get(this.inodeAt(inode) + Inode.MODE) & Kind.BITS;
  }

  /** The disk's block for a file's block, or 0 for a hole. `filling` fills one, if there is room. */
  blockOf(inode: number, index: number, filling: boolean): number {
    const perBlock = this.blockSize / 4;
    // Which of the inode's 15 pointers leads there, and how many blocks of the file that one covers.
    let slot = Math.min(index, DIRECT);
    let span = index < DIRECT ? 1 : perBlock;
    index -= slot;
    for (; index >= span; slot++) {
      index -= span;
      span *= perBlock;
    }
    for (let at = this.inodeAt(inode) + Inode.BLOCKS + slot * 4;;) {
      const block = this.get(at) || (filling ? this.attachBlock(inode, at) : 0);
      if (block === 0 || span === 1) return block;
      span /= perBlock;
      at = block * this.blockSize + Math.floor(index / span) * 4;
      index %= span;
    }
  }

  /** Makes the pointer at `at` lead to a new block of zeros. Returns it, or 0 if none is free. */
  attachBlock(inode: number, at: number): number {
    const index = this.take(BLOCKS);
    if (index < 0) return 0;
    const block = index + this.firstBlock;
    writeAt(this.disk, block * this.blockSize, new Uint8Array(this.blockSize));
    this.set(at, block);
    this.add(this.inodeAt(inode) + Inode.SECTORS, this.blockSize / 512);
    return block;
  }

  /** Marks the first free block or inode as used. Returns its index from 0, or -1. */
  take(pool: typeof BLOCKS): number {
    const blocks = getU32(this.superblock, Super.BLOCKS) - this.firstBlock;
    for (let group = 0; group * getU32(this.superblock, BLOCKS.perGroup) < blocks; group++) {
      if ((this.get(this.groupAt(group) + pool.freeInGroup) & 0xffff) === 0) continue;
      const start = this.get(this.groupAt(group) + pool.bitmap) * this.blockSize;
      const bitmap = readAt(this.disk, start, this.blockSize);
      let bit = bitmap.findIndex((byte) => byte !== 0xff) * 8;
      while (bitmap[bit >> 3]! & 1 << bit % 8) bit++;
      const index = group * getU32(this.superblock, pool.perGroup) + bit;
      this.mark(pool, index, true);
      return index;
    }
    return -1;
  }

  mark(pool: typeof BLOCKS, index: number, used: boolean): void {
    const perGroup = getU32(this.superblock, pool.perGroup);
    const group = this.groupAt(Math.floor(index / perGroup));
    const at = this.get(group + pool.bitmap) * this.blockSize + (index % perGroup >> 3);
    this.set(at, this.get(at) ^ 1 << index % 8, 1);
    this.add(group + pool.freeInGroup, used ? -1 : 1, 2);
    this.add(SUPERBLOCK + pool.free, used ? -1 : 1);
  }

  empty(inode: number): void {
    const at = this.inodeAt(inode);
    for (let slot = 0; slot < DIRECT + 3; slot++) {
      this.free(this.get(at + Inode.BLOCKS + slot * 4), Math.max(slot - DIRECT + 1, 0));
      this.set(at + Inode.BLOCKS + slot * 4, 0);
    }
    this.set(at + Inode.SIZE, 0);
    this.set(at + Inode.SECTORS, 0);
  }

  /** Frees a block, and the `depth` levels of blocks that it points to. */
  free(block: number, depth: number): void {
    if (block === 0) return;
    if (depth > 0) {
      const pointers = readAt(this.disk, block * this.blockSize, this.blockSize);
      for (let at = 0; at < pointers.length; at += 4) this.free(getU32(pointers, at), depth - 1);
    }
    this.mark(BLOCKS, block - this.firstBlock, false);
  }

  /** The inode of the folder that these names lead to. */
  folderAt(names: string[]): number {
    let inode = ROOT;
    for (const name of names) {
      inode = this.find(inode, name);
      if (inode === 0) throw new SystemError(Errno.ENOENT);
      if (this.kindOf(inode) !== Kind.FOLDER) throw new SystemError(Errno.ENOTDIR);
    }
    return inode;
  }

  find(folder: number, name: string): number {
    return this.entries(folder).find((it) => it.inode !== 0 && it.name === name)?.inode ?? 0;
  }

  /** A folder's entries. One with inode 0 is unused. `used` is how much of its length it needs. */
  entries(folder: number) {
    const entries = [];
    const blocks = this.get(this.inodeAt(folder) + Inode.SIZE) / this.blockSize;
    for (let index = 0; index < blocks; index++) {
      const start = this.blockOf(folder, index, false) * this.blockSize;
      const bytes = readAt(this.disk, start, this.blockSize);
      for (let at = 0; at < bytes.length;) {
        const inode = getU32(bytes, at + Entry.INODE);
        const length = getU16(bytes, at + Entry.LENGTH);
        const nameLength = bytes[at + Entry.NAME_LENGTH]!;
        if (length < Entry.NAME) throw new SystemError(Errno.EIO);
        const name = decodeText(bytes, at + Entry.NAME, at + Entry.NAME + nameLength);
        entries.push({ at: start + at, inode, length, name, used: inode && entrySize(nameLength) });
        at += length;
      }
    }
    return entries;
  }

  create(folder: number, name: string): number {
    const letters = encodeText(name);
    if (letters.length > LONGEST_NAME) throw new SystemError(Errno.ENAMETOOLONG);
    const entry = new Uint8Array(entrySize(letters.length));
    const host = this.entries(folder).find(({ length, used }) => length - used >= entry.length) ??
      this.growFolder(folder);
    const inode = this.take(INODES) + 1;
    if (inode === 0) throw new SystemError(Errno.ENOSPC);
    const record = new Uint8Array(this.inodeSize);
    setU16(record, Inode.MODE, Kind.FILE | PERMISSIONS);
    setU16(record, Inode.LINKS, 1);
    writeAt(this.disk, this.inodeAt(inode), record);

    setU32(entry, Entry.INODE, inode);
    setU16(entry, Entry.LENGTH, host.length - host.used);
    entry[Entry.NAME_LENGTH] = letters.length;
    if (getU32(this.superblock, Super.FEATURES) & HAS_TYPES) entry[Entry.TYPE] = TYPE_FILE;
    entry.set(letters, Entry.NAME);
    writeAt(this.disk, host.at + host.used, entry);
    if (host.used > 0) this.set(host.at + Entry.LENGTH, host.used, 2);
    // Linux's index of a large folder would not know the new name.
    const flags = this.inodeAt(folder) + Inode.FLAGS;
    this.set(flags, this.get(flags) & ~INDEXED);
    return inode;
  }

  /** Adds a block that is one unused entry, and returns that. */
  growFolder(folder: number) {
    const size = this.inodeAt(folder) + Inode.SIZE;
    const at = this.blockOf(folder, this.get(size) / this.blockSize, true) * this.blockSize;
    if (at === 0) throw new SystemError(Errno.ENOSPC);
    this.set(at + Entry.LENGTH, this.blockSize, 2);
    this.add(size, this.blockSize);
    return { at, length: this.blockSize, used: 0 };
  }
}

function entrySize(nameLength: number): number {
  return Math.ceil((Entry.NAME + nameLength) / 4) * 4;
}
