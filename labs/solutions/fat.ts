/** What the three FATs share. The hand-out has this text in each of them. */
import {
  type BlockDevice,
  Errno,
  getU16,
  getU32,
  Mode,
  type OpenFile,
  SECTOR_SIZE,
  setU16,
  setU32,
  SystemError,
} from "hornero/lab";
import { readAt, writeAt } from "./bytes.ts";

/** Where the fields are in the boot sector, and in a folder's entry. */
const Boot = { CLUSTER: 13, RESERVED: 14, FATS: 16, ROOT_ENTRIES: 17, TOTAL16: 19, TOTAL32: 32 };
const Field = { ATTRIBUTES: 11, CLUSTER_HIGH: 20, DATE: 24, CLUSTER_LOW: 26, SIZE: 28 };
const Attribute = { LABEL: 0x08, FOLDER: 0x10, ARCHIVE: 0x20 };
const Mark = { END: 0x00, DELETED: 0xe5 };
const ENTRY_SIZE = 32;
const FIRST_CLUSTER = 2;
const FREE = 0;
const NEW_YEAR_1980 = 0x21;
const SHORT_NAME = /^([\w~!#$%&()@^{}-]{1,8})(?:\.([\w~!#$%&()@^{}-]{1,3}))?$/;

/** What differs between FAT12, FAT16 and FAT32. */
export interface Format {
  /** The mark at a chain's end. The seven numbers below it mean the same. */
  end: number;
  fatSectors(boot: Uint8Array): number;
  /** 0 if the root folder has an area of its own. */
  rootCluster(boot: Uint8Array): number;
  /** A cluster's entry, in the table that starts at the byte `fat`. */
  get(disk: BlockDevice, fat: number, cluster: number): number;
  set(disk: BlockDevice, fat: number, cluster: number, value: number): void;
}

/** A folder's entry, and the byte of the disk at which it lies. */
interface Entry {
  at: number;
  bytes: Uint8Array;
}

/** A volume. It keeps only what the boot sector says, so all openings of a file agree. */
export class Volume {
  readonly fats: number[] = [];
  readonly clusterSize: number;
  readonly rootStart: number;
  readonly dataStart: number;
  readonly lastCluster: number;
  readonly rootCluster: number;
  /** Where the search for a free cluster goes on. */
  nextFree = FIRST_CLUSTER;

  constructor(readonly disk: BlockDevice, readonly format: Format) {
    const boot = readAt(disk, 0, SECTOR_SIZE);
    let start = getU16(boot, Boot.RESERVED) * SECTOR_SIZE;
    for (let i = 0; i < boot[Boot.FATS]!; i++) {
      this.fats.push(start);
      start += format.fatSectors(boot) * SECTOR_SIZE;
    }
    this.rootStart = start;
    this.dataStart = start + getU16(boot, Boot.ROOT_ENTRIES) * ENTRY_SIZE;
    this.clusterSize = boot[Boot.CLUSTER]! * SECTOR_SIZE;
    const size = (getU16(boot, Boot.TOTAL16) || getU32(boot, Boot.TOTAL32)) * SECTOR_SIZE;
    this.lastCluster = Math.floor((size - this.dataStart) / this.clusterSize) + 1;
    this.rootCluster = format.rootCluster(boot);
  }

  open(path: string, mode: number): OpenFile | number {
    const names = path.split("/").filter((name) => name !== "");
    const name = names.pop();
    if (name === undefined) return -Errno.EISDIR;
    const folder = this.folderAt(names);
    let entry = this.find(folder, name);
    if (!entry && mode & Mode.CREATE) entry = this.create(folder, name);
    if (!entry) return -Errno.ENOENT;
    if (isFolder(entry)) return -Errno.EISDIR;
    const file = new FatFile(this, entry.at, mode);
    if (mode & Mode.TRUNCATE) file.empty();
    return file;
  }

  list(path: string): string[] {
    const folder = this.folderAt(path.split("/").filter((name) => name !== ""));
    return this.entries(folder).map(nameOf).filter((name) => name !== "." && name !== "..");
  }

  /** The first cluster of the folder that these names lead to. */
  folderAt(names: string[]): number {
    let folder = this.rootCluster;
    for (const name of names) {
      const entry = this.find(folder, name);
      if (!entry) throw new SystemError(Errno.ENOENT);
      if (!isFolder(entry)) throw new SystemError(Errno.ENOTDIR);
      folder = firstCluster(entry.bytes);
    }
    return folder;
  }

  find(folder: number, name: string): Entry | undefined {
    return this.entries(folder).find((entry) => nameOf(entry) === name.toLowerCase());
  }

  /** A folder's files and folders. The pieces of a long name have the label's bit too. */
  entries(folder: number): Entry[] {
    const entries = [];
    for (const slot of this.slots(folder)) {
      if (slot.bytes[0] === Mark.END) break;
      if (slot.bytes[0] === Mark.DELETED) continue;
      if (!(slot.bytes[Field.ATTRIBUTES]! & Attribute.LABEL)) entries.push(slot);
    }
    return entries;
  }

  /** Every place for an entry in a folder, used or not. */
  slots(folder: number): Entry[] {
    const starts = folder === 0 ? [this.rootStart] : this.chain(folder).map((it) => this.start(it));
    const length = folder === 0 ? this.dataStart - this.rootStart : this.clusterSize;
    const slots = [];
    for (const start of starts) {
      const bytes = readAt(this.disk, start, length);
      for (let at = 0; at < length; at += ENTRY_SIZE) {
        slots.push({ at: start + at, bytes: bytes.subarray(at, at + ENTRY_SIZE) });
      }
    }
    return slots;
  }

  create(folder: number, name: string): Entry {
    const [, base, extension = ""] = SHORT_NAME.exec(name.toUpperCase()) ?? [];
    if (!base) throw new SystemError(Errno.ENAMETOOLONG);
    const bytes = new Uint8Array(ENTRY_SIZE);
    bytes.set(Array.from(base.padEnd(8) + extension.padEnd(3), (letter) => letter.charCodeAt(0)));
    bytes[Field.ATTRIBUTES] = Attribute.ARCHIVE;
    setU16(bytes, Field.DATE, NEW_YEAR_1980);
    const isFree = ({ bytes }: Entry) => bytes[0] === Mark.END || bytes[0] === Mark.DELETED;
    const at = this.slots(folder).find(isFree)?.at ?? this.growFolder(folder);
    writeAt(this.disk, at, bytes);
    return { at, bytes };
  }

  /** Adds a cluster of free entries, and returns where it starts. */
  growFolder(folder: number): number {
    const chain = this.chain(folder);
    if (folder === 0 || !this.grow(chain)) throw new SystemError(Errno.ENOSPC);
    const start = this.start(chain.at(-1)!);
    writeAt(this.disk, start, new Uint8Array(this.clusterSize));
    return start;
  }

  /** The clusters of a file, in order. An empty file starts at 0, and has none. */
  chain(first: number): number[] {
    const chain = [];
    for (let cluster = first; cluster >= FIRST_CLUSTER && cluster <= this.lastCluster;) {
      if (chain.push(cluster) > this.lastCluster) throw new SystemError(Errno.EIO);
      cluster = this.format.get(this.disk, this.fats[0]!, cluster);
    }
    return chain;
  }

  /** Adds a free cluster to a chain. Returns whether there was one. */
  grow(chain: number[]): boolean {
    for (let tries = FIRST_CLUSTER; tries <= this.lastCluster; tries++) {
      const cluster = this.nextFree;
      this.nextFree = cluster === this.lastCluster ? FIRST_CLUSTER : cluster + 1;
      if (this.format.get(this.disk, this.fats[0]!, cluster) !== FREE) continue;
      this.link(cluster, this.format.end);
      if (chain.length > 0) this.link(chain.at(-1)!, cluster);
      chain.push(cluster);
      return true;
    }
    return false;
  }

  link(cluster: number, value: number): void {
    for (const fat of this.fats) this.format.set(this.disk, fat, cluster, value);
  }

  start(cluster: number): number {
    return this.dataStart + (cluster - FIRST_CLUSTER) * this.clusterSize;
  }
}

/** It reads its entry afresh each time, because another opening may have changed the file. */
class FatFile implements OpenFile {
  references = 0;
  position = 0;

  constructor(readonly volume: Volume, readonly at: number, readonly mode: number) {}

  get entry(): Uint8Array {
    return readAt(this.volume.disk, this.at, ENTRY_SIZE);
  }

  get size(): number {
    return getU32(this.entry, Field.SIZE);
  }

  read(into: Uint8Array): number {
    if (!(this.mode & Mode.READ)) return -Errno.EBADF;
    const count = Math.max(Math.min(into.length, this.size - this.position), 0);
    const chain = this.volume.chain(firstCluster(this.entry));
    this.advance(chain, into.subarray(0, count), (at, part) => {
      part.set(readAt(this.volume.disk, at, part.length));
    });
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
    const chain = volume.chain(firstCluster(this.entry));
    const room = () => chain.length * volume.clusterSize - this.position;
    while (room() < bytes.length && volume.grow(chain));
    const count = Math.min(bytes.length, room());
    if (count === 0 && bytes.length > 0) return -Errno.ENOSPC;
    this.advance(chain, bytes.subarray(0, count), (at, part) => writeAt(volume.disk, at, part));
    this.update(chain[0] ?? 0, Math.max(size, this.position));
    return count;
  }

  empty(): void {
    const chain = this.volume.chain(firstCluster(this.entry));
    this.update(0, 0);
    for (const cluster of chain) this.volume.link(cluster, FREE);
  }

  /** Passes over `bytes` a cluster at a time, and tells `move` where on the disk each part lies. */
  advance(chain: number[], bytes: Uint8Array, move: (at: number, part: Uint8Array) => void): void {
    const { clusterSize } = this.volume;
    for (let done = 0; done < bytes.length;) {
      const cluster = chain[Math.floor(this.position / clusterSize)];
      if (cluster === undefined) throw new SystemError(Errno.EIO);
      const offset = this.position % clusterSize;
      const part = bytes.subarray(done, done + clusterSize - offset);
      move(this.volume.start(cluster) + offset, part);
      done += part.length;
      this.position += part.length;
    }
  }

  update(first: number, size: number): void {
    const { entry } = this;
    setU16(entry, Field.CLUSTER_HIGH, first >> 16);
    setU16(entry, Field.CLUSTER_LOW, first & 0xffff);
    setU32(entry, Field.SIZE, size);
    writeAt(this.volume.disk, this.at, entry);
  }
}

function nameOf({ bytes }: Entry): string {
  const text = String.fromCharCode(...bytes.subarray(0, Field.ATTRIBUTES)).toLowerCase();
  const [base, extension] = [text.slice(0, 8).trimEnd(), text.slice(8).trimEnd()];
  return extension === "" ? base : `${base}.${extension}`;
}

function isFolder({ bytes }: Entry): boolean {
  return (bytes[Field.ATTRIBUTES]! & Attribute.FOLDER) !== 0;
}

function firstCluster(entry: Uint8Array): number {
  return getU16(entry, Field.CLUSTER_HIGH) << 16 | getU16(entry, Field.CLUSTER_LOW);
}
