/**
 * The file allocation table: for each cluster, the next one in its chain.
 *
 * This is the only file that knows how 12, 16 and 32 bits are packed. The first copy of the table is
 * the truth, and `flush` brings the others into line with it.
 */
import { getU16, getU32, layout, raw, setU16, setU32 } from "../../kernel/abi/data/layout.ts";
import { DATA_STAGE } from "../cache.ts";
import { FIRST_CLUSTER, SECTOR, type Width } from "./boot_sector.ts";
import type { Disk } from "./disk.ts";

/** What an entry can hold instead of a cluster. They are the same here for every width. */
export const FREE = 0;
export const END = -1;
export const BAD = -2;

/** The bits of an entry that count. The top four of FAT32 belong to nobody, and are kept. */
export const ENTRY_MASK: Record<Width, number> = { 12: 0xfff, 16: 0xffff, 32: 0x0fffffff };
/** The highest eight values all end a chain, and the one below them marks a bad cluster. */
const END_MARKS = 8;
/** Set in entry 1 by Windows 9x and macOS while the volume is not mounted. */
const CLEAN_BIT: Record<Width, number> = { 12: 0, 16: 0x8000, 32: 0x08000000 };
const FLAGS_ENTRY = 1;
const COMPARED_AT_ONCE = 64 * 1024;
const Sector = layout(SECTOR, { bytes: raw(0, SECTOR) });

/** The table, in all its copies. */
export class Table {
  readonly #disk: Disk;
  readonly #width: Width;
  readonly #mask: number;
  /** The sectors of the first copy that the others lack, by their offset in the table. */
  readonly #unmirrored = new Set<number>();
  /** The block that was used last, since neighbours come together, and its offset in the table. */
  #block: Uint8Array = new Uint8Array(0);
  #blockOffset = 0;
  /** The sector in `#block` that the current call has already opened for writing. */
  #openSector = -1;

  constructor(disk: Disk) {
    this.#disk = disk;
    this.#width = disk.geometry.width;
    this.#mask = ENTRY_MASK[this.#width];
  }

  /** What follows a cluster. On a damaged volume it may be a number that is no cluster. */
  get(cluster: number): number {
    const value = this.#read(cluster);
    const bad = this.#mask - END_MARKS;
    return value < bad ? value : value === bad ? BAD : END;
  }

  /** How many neighbours, from `first` on and up to `most`, are linked one to the next. */
  countNeighbours(first: number, most: number): number {
    const end = Math.min(first + most, FIRST_CLUSTER + this.#disk.geometry.clusters);
    let next = first + 1;
    while (next < end && this.#read(next - 1) === next) next++;
    return next - first;
  }

  /** Makes `next`, which is a cluster, `END` or `FREE`, follow a cluster. */
  set(cluster: number, next: number): void {
    this.#openSector = -1;
    this.#write(cluster, next);
  }

  /** Makes a chain of `count` neighbouring clusters. */
  linkRun(first: number, count: number): void {
    const last = first + count - 1;
    this.set(last, END);
    for (let cluster = last - 1; cluster >= first; cluster--) this.#write(cluster, cluster + 1);
  }

  freeRun(first: number, count: number): void {
    this.set(first, FREE);
    for (let cluster = first + 1; cluster < first + count; cluster++) this.#write(cluster, FREE);
  }

  /** Whether an entry lies in two sectors, so that a power cut can tear it. Only FAT12 has such. */
  straddles(cluster: number): boolean {
    return this.#width === 12 && (cluster * 3 >> 1) % SECTOR === SECTOR - 1;
  }

  /** What a straddling `END` has become when only its first sector has been changed to `next`. */
  halfLink(cluster: number, next: number): number {
    const inFirstSector = cluster & 1 ? 0x00f : 0x0ff;
    return next & inFirstSector | this.#mask & ~inFirstSector;
  }

  /** The flag that other systems keep in the table. Ours is in `state.ts`. */
  get flaggedDirty(): boolean {
    return (~this.#read(FLAGS_ENTRY) & CLEAN_BIT[this.#width]) !== 0;
  }

  flagClean(): void {
    this.set(FLAGS_ENTRY, this.#read(FLAGS_ENTRY) | CLEAN_BIT[this.#width]);
  }

  /** The sectors in which some copy differs from the first, by their offset in the table. */
  differences(): number[] {
    const { cache, geometry: { fats: [first, ...copies], fatSize } } = this.#disk;
    const found = new Set<number>();
    const ours = new Int32Array(COMPARED_AT_ONCE / Int32Array.BYTES_PER_ELEMENT);
    const theirs = ours.slice();
    for (const copy of copies) {
      for (let offset = 0; offset < fatSize; offset += COMPARED_AT_ONCE) {
        const size = Math.min(COMPARED_AT_ONCE, fatSize - offset);
        cache.readData(first + offset, new Uint8Array(ours.buffer, 0, size));
        cache.readData(copy + offset, new Uint8Array(theirs.buffer, 0, size));
        for (let i = 0, at = 0; at < size; i++, at += Int32Array.BYTES_PER_ELEMENT) {
          if (ours[i] !== theirs[i]) found.add(offset + at - at % SECTOR);
        }
      }
    }
    return [...found];
  }

  /** Copies sectors of the first table to the others. */
  mirror(offsets: Iterable<number>): void {
    const disk = this.#disk;
    const [first, ...copies] = disk.geometry.fats;
    for (const offset of offsets) {
      const { bytes } = disk.view(Sector, first + offset);
      for (const copy of copies) disk.edit(Sector, copy + offset).bytes = bytes;
      disk.cache.spill();
    }
  }

  /** A barrier: returns once every copy of the table, and all else in the cache, is on the disk. */
  flush(): void {
    if (this.#unmirrored.size > 0) this.mirror(this.#unmirrored);
    this.#unmirrored.clear();
    this.#disk.cache.flush();
  }

  #read(cluster: number): number {
    if (this.#width === 12) {
      const offset = cluster * 3 >> 1;
      const pair = this.#byte(offset) | this.#byte(offset + 1) << 8;
      return (cluster & 1 ? pair >> 4 : pair) & this.#mask;
    }
    const at = this.#seek(cluster * this.#width / 8);
    return this.#width === 16 ? getU16(this.#block, at) : getU32(this.#block, at) & this.#mask;
  }

  #write(cluster: number, next: number): void {
    const value = next & this.#mask;
    if (this.#width === 12) {
      const offset = cluster * 3 >> 1;
      const shift = cluster & 1 ? 4 : 0;
      this.#blend(offset, value << shift, this.#mask << shift);
      this.#blend(offset + 1, value << shift >> 8, this.#mask << shift >> 8);
      return;
    }
    const at = this.#open(cluster * this.#width / 8);
    if (this.#width === 16) setU16(this.#block, at, value);
    else setU32(this.#block, at, getU32(this.#block, at) & ~this.#mask | value);
  }

  #byte(offset: number): number {
    const at = this.#seek(offset);
    return this.#block[at]!;
  }

  #blend(offset: number, bits: number, mask: number): void {
    const at = this.#open(offset);
    this.#block[at] = this.#block[at]! & ~mask | bits & mask;
  }

  /** Makes `#block` the one that holds a byte of the table, and returns the byte's place in it. */
  #seek(offset: number): number {
    const at = offset - this.#blockOffset;
    if (at >= 0 && at < this.#block.length) return at;
    return this.#load(offset, false);
  }

  /** Like `#seek`, for a byte that is about to change. */
  #open(offset: number): number {
    const sector = offset - offset % SECTOR;
    if (sector !== this.#openSector) {
      this.#load(offset, true);
      this.#unmirrored.add(sector);
      this.#openSector = sector;
    }
    return offset - this.#blockOffset;
  }

  #load(offset: number, toChange: boolean): number {
    const { cache, geometry: { fats: [first] } } = this.#disk;
    const block = Math.floor((first + offset) / cache.blockSize);
    this.#block = toChange ? cache.modify(block, DATA_STAGE) : cache.read(block);
    this.#blockOffset = block * cache.blockSize - first;
    return offset - this.#blockOffset;
  }
}
