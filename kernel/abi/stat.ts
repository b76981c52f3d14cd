/** What the system says about a file, a folder's entries and a volume, and how each travels. */
import { i64, type Layout, layout, u16, u32, u64, u8 } from "./data/layout.ts";
import { decodeText, encodeTextInto, textSize } from "./text.ts";

/** What a name stands for. The numbers are the top four bits of a Unix mode. */
export enum FileKind {
  UNKNOWN = 0,
  PIPE = 1,
  CHAR_DEVICE = 2,
  DIRECTORY = 4,
  BLOCK_DEVICE = 6,
  FILE = 8,
  SYMLINK = 10,
  SOCKET = 12,
}

/** A file's attributes. Times are nanoseconds since 1970. */
export interface Stat {
  /** What it is. */
  kind: FileKind;
  /** The twelve permission bits. They are kept, but not enforced. */
  mode: number;
  /** Which volume holds the file. The kernel fills this in; a volume leaves it 0. */
  device: number;
  /** With `device`, it tells one file from another. */
  inode: number;
  /** How many names it has. */
  links: number;
  /** Its owner, as the disk has it. */
  uid: number;
  /** Its group, as the disk has it. */
  gid: number;
  /** Its length in bytes. */
  size: number;
  /** The bytes that the file takes on disk. Holes take none. */
  allocated: number;
  /** When it was last read. Reading here does not change it. */
  accessed: bigint;
  /** When its contents last changed. */
  modified: bigint;
  /** When its contents or attributes last changed. */
  changed: bigint;
}

/** A `Stat` with the given fields, and nothing in the rest. */
export function makeStat(fields: Partial<Stat> = {}): Stat {
  return {
    kind: FileKind.UNKNOWN,
    mode: 0,
    device: 0,
    inode: 0,
    links: 1,
    uid: 0,
    gid: 0,
    size: 0,
    allocated: 0,
    accessed: 0n,
    modified: 0n,
    changed: 0n,
    ...fields,
  };
}

/** A `Stat` in a message. */
export const StatRecord: Layout<Stat> = /* @__PURE__ */ (() =>
  layout<Stat>(72, {
    kind: u8(0),
    mode: u16(2),
    device: u32(4),
    inode: u64(8),
    links: u32(16),
    uid: u32(20),
    gid: u32(24),
    size: u64(32),
    allocated: u64(40),
    accessed: i64(48),
    modified: i64(56),
    changed: i64(64),
  }))();

/** The attributes that can be set. One that is left out stays as it is. */
export interface Attributes {
  /** The twelve permission bits. */
  mode?: number;
  /** The owner, in 32 bits. A format that keeps no owners ignores it. */
  uid?: number;
  /** The group, likewise. */
  gid?: number;
  /** Nanoseconds since 1970. */
  accessed?: bigint;
  /** Nanoseconds since 1970. */
  modified?: bigint;
}

/** How full a volume is. Sizes are bytes. A format with no limit on files has 0 for both counts. */
export interface Space {
  /** The unit in which space is given out. */
  blockSize: number;
  /** All that files can take. */
  size: number;
  /** What is left of that. */
  free: number;
  /** The most files that it can hold. */
  files: number;
  /** How many more it can hold. */
  freeFiles: number;
}

/** A `Space` in a message. */
export const SpaceRecord: Layout<Space> = /* @__PURE__ */ (() =>
  layout<Space>(40, {
    blockSize: u32(0),
    size: u64(8),
    free: u64(16),
    files: u64(24),
    freeFiles: u64(32),
  }))();

/** One name in a folder. */
export interface DirectoryEntry {
  /** The name, with no path. */
  name: string;
  /** The file's number on its volume. */
  inode: number;
  /** What the name stands for. */
  kind: FileKind;
  /** The cookie that lists the folder from just after this entry. Cookie 0 is the start. */
  next: number;
}

const EntryHeader =
  /* @__PURE__ */ (() =>
    layout(19, { inode: u64(0), next: u64(8), nameSize: u16(16), kind: u8(18) }))();

/** Packs as many entries as fit, and returns their size in bytes. */
export function packEntries(entries: Iterable<DirectoryEntry>, into: Uint8Array): number {
  let at = 0;
  for (const { name, inode, kind, next } of entries) {
    const nameSize = textSize(name);
    if (at + EntryHeader.size + nameSize > into.length) break;
    Object.assign(EntryHeader.at(into, at), { inode, next, nameSize, kind });
    at = encodeTextInto(name, into, at + EntryHeader.size);
  }
  return at;
}

/** The entries that `packEntries` wrote. */
export function unpackEntries(bytes: Uint8Array): DirectoryEntry[] {
  const entries: DirectoryEntry[] = [];
  for (let at = 0; at < bytes.length;) {
    const { inode, next, nameSize, kind } = EntryHeader.at(bytes, at);
    const start = at + EntryHeader.size;
    at = start + nameSize;
    entries.push({ name: decodeText(bytes, start, at), inode, kind, next });
  }
  return entries;
}
