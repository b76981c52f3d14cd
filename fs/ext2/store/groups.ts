/**
 * The groups' descriptors and bitmaps, and which blocks their tables take.
 *
 * Every number that comes off the disk is checked here before it is used as a position, so a
 * damaged pointer can never lead a write into the volume's own tables.
 */
import type { BlockCache } from "../../cache.ts";
import { descriptorChecksum, volumeSeed } from "../layout/checksums.ts";
import { crc32c } from "../layout/crc.ts";
import type { Geometry } from "../layout/geometry.ts";
import { type Descriptor, GroupFlag, type Superblock } from "../layout/records.ts";
import { emptyBitmap, fillBits } from "./bitmap.ts";
import { Damage, type Metadata, type Run, Stage } from "./metadata.ts";

/** The two things that a group hands out, and what a descriptor says about each. */
export const UNITS = {
  block: {
    bitmap: "blockBitmap",
    free: "freeBlocks",
    checksum: "blockChecksum",
    unwritten: GroupFlag.BLOCK_UNINIT,
  },
  inode: {
    bitmap: "inodeBitmap",
    free: "freeInodes",
    checksum: "inodeChecksum",
    unwritten: GroupFlag.INODE_UNINIT,
  },
} as const;
export type Unit = keyof typeof UNITS;

/** Where one group keeps its tables. */
type Tables = Pick<Descriptor, "blockBitmap" | "inodeBitmap" | "inodeTable">;

/** The groups of one volume. What `edit…` returns is to be changed at once, and not kept. */
export class Groups {
  readonly #geometry: Geometry;
  readonly #superblock: Superblock;
  readonly #cache: BlockCache;
  readonly #metadata: Metadata;
  /** The groups whose descriptors have been verified. */
  readonly #tables = new Map<number, Tables>();
  /** The blocks that no file may have, by the group in which they lie. */
  readonly #reserved = new Map<number, Run[]>();
  /** The first group of each flexible group whose tables are in `#reserved`. */
  readonly #surveyed = new Set<number>();
  readonly #verifiedBitmaps = new WeakSet<Uint8Array>();
  /** The groups that have changed, and which of their bitmaps. */
  readonly #unsealed = new Map<number, Set<Unit>>();

  constructor(geometry: Geometry, superblock: Superblock, cache: BlockCache, metadata: Metadata) {
    this.#geometry = geometry;
    this.#superblock = superblock;
    this.#cache = cache;
    this.#metadata = metadata;
  }

  descriptor(group: number): Descriptor {
    this.tables(group);
    return this.#unverified(group);
  }

  edit(group: number, stage: Stage): Descriptor {
    this.tables(group);
    return this.#edit(group, stage);
  }

  /** Like `edit`, for a group that is being made. */
  create(group: number): Descriptor {
    const descriptor = this.#edit(group, Stage.DATA);
    this.#bytes(group).fill(0);
    return descriptor;
  }

  tables(group: number): Tables {
    let tables = this.#tables.get(group);
    if (!tables) this.#tables.set(group, tables = this.#verify(group));
    return tables;
  }

  /** How many the descriptors say are free in all. */
  total(unit: Unit): number {
    let free = 0;
    for (let group = 0; group < this.#geometry.groupCount; group++) {
      free += this.#unverified(group)[UNITS[unit].free];
    }
    return free;
  }

  /** Whether a bitmap is on the disk. Until then, the group has handed out no such thing. */
  hasBitmap(group: number, unit: Unit): boolean {
    return !this.#geometry.has.lazyGroups ||
      !(this.descriptor(group).flags & UNITS[unit].unwritten);
  }

  /** How many inodes at the start of a group's table have ever been written. */
  writtenInodes(group: number): number {
    const { has, inodesPerGroup } = this.#geometry;
    if (!has.lazyGroups) return inodesPerGroup;
    if (!this.hasBitmap(group, "inode")) return 0;
    return Math.max(0, inodesPerGroup - this.descriptor(group).unusedInodes);
  }

  bitmap(group: number, unit: Unit): Uint8Array {
    if (!this.hasBitmap(group, unit)) return this.freshBitmap(group, unit);
    const bitmap = this.#cache.read(this.tables(group)[UNITS[unit].bitmap]);
    const known = !this.#geometry.has.checksums || this.#verifiedBitmaps.has(bitmap);
    if (known || this.#unsealed.get(group)?.has(unit)) return bitmap;
    if (this.descriptor(group)[UNITS[unit].checksum] !== this.#bitmapChecksum(bitmap, unit)) {
      const renew = () => this.editBitmap(group, unit, Stage.DATA);
      this.#metadata.mismatch(`the ${unit} bitmap of group ${group}`, renew);
    }
    this.#verifiedBitmaps.add(bitmap);
    return bitmap;
  }

  editBitmap(group: number, unit: Unit, stage: Stage): Uint8Array {
    if (this.hasBitmap(group, unit)) this.bitmap(group, unit);
    else this.writeBitmap(group, unit);
    this.#edit(group, stage);
    this.#unsealed.get(group)?.add(unit);
    return this.#metadata.edit(this.tables(group)[UNITS[unit].bitmap], stage);
  }

  /** Puts a fresh bitmap on the disk. The flag that hides it goes only when it is there. */
  writeBitmap(group: number, unit: Unit): void {
    const bitmap = this.freshBitmap(group, unit);
    this.#metadata.create(this.tables(group)[UNITS[unit].bitmap]).set(bitmap);
    this.#edit(group, Stage.POINTERS).flags &= ~UNITS[unit].unwritten;
    this.#unsealed.get(group)?.add(unit);
  }

  /** The bitmap of a group that holds no files. */
  freshBitmap(group: number, unit: Unit): Uint8Array {
    const geometry = this.#geometry;
    if (unit === "inode") return emptyBitmap(geometry.blockSize, geometry.inodesPerGroup);
    const bitmap = emptyBitmap(geometry.blockSize, geometry.groupSize(group));
    for (const { start, count } of this.reserved(group)) {
      const bit = start - geometry.groupStart(group);
      fillBits(bitmap, true, bit, bit + count);
    }
    return bitmap;
  }

  /** Throws unless a file may have these blocks. */
  checkBlocks(start: number, count: number): void {
    const geometry = this.#geometry;
    const end = start + count;
    if (start < geometry.firstDataBlock || end > geometry.blockCount) {
      throw new Damage(`block ${end - 1} is outside the volume`);
    }
    for (let group = geometry.groupOfBlock(start); geometry.groupStart(group) < end; group++) {
      for (const run of this.reserved(group)) {
        if (overlap(run, start, end)) {
          throw new Damage(`block ${Math.max(start, run.start)} belongs to the volume's tables`);
        }
      }
    }
  }

  /** A group's blocks that no file may have. Until `surveyAll`, far groups' tables are missed. */
  reserved(group: number): Run[] {
    const { groupsPerFlex, groupCount, inodeTableBlocks } = this.#geometry;
    const first = group - group % groupsPerFlex;
    if (!this.#surveyed.has(first)) {
      const owners = Array.from(
        { length: Math.min(groupsPerFlex, groupCount - first, this.#cache.blockCount) },
        (_, i) => this.tables(first + i),
      );
      this.#surveyed.add(first);
      for (const { blockBitmap, inodeBitmap, inodeTable } of owners) {
        this.#reserve(blockBitmap, 1);
        this.#reserve(inodeBitmap, 1);
        this.#reserve(inodeTable, inodeTableBlocks);
      }
    }
    return this.#runsIn(group);
  }

  /** Comes before the first write, since a flexible group's tables may lie anywhere. */
  surveyAll(): void {
    const { has, groupCount, groupsPerFlex } = this.#geometry;
    if (!has.flexibleGroups) return;
    for (let group = 0; group < groupCount; group += groupsPerFlex) this.reserved(group);
  }

  seal(): void {
    for (const [group, units] of this.#unsealed) {
      const descriptor = this.#edit(group, Stage.DATA);
      for (const unit of this.#geometry.has.checksums ? units : []) {
        const bitmap = this.#cache.read(descriptor[UNITS[unit].bitmap]);
        descriptor[UNITS[unit].checksum] = this.#bitmapChecksum(bitmap, unit);
      }
      descriptor.checksum = descriptorChecksum(this.#superblock, group, this.#bytes(group));
    }
    this.#unsealed.clear();
  }

  #unverified(group: number): Descriptor {
    const geometry = this.#geometry;
    const block = this.#cache.read(geometry.descriptorBlock(group));
    return geometry.descriptorLayout.at(block, this.#offset(group));
  }

  #bytes(group: number): Uint8Array {
    const block = this.#cache.read(this.#geometry.descriptorBlock(group));
    return block.subarray(this.#offset(group), this.#offset(group) + this.#geometry.descriptorSize);
  }

  #offset(group: number): number {
    return group % this.#geometry.descriptorsPerBlock * this.#geometry.descriptorSize;
  }

  #edit(group: number, stage: Stage): Descriptor {
    const geometry = this.#geometry;
    const block = this.#metadata.edit(geometry.descriptorBlock(group), stage);
    if (geometry.has.lazyGroups && !this.#unsealed.has(group)) this.#unsealed.set(group, new Set());
    return geometry.descriptorLayout.at(block, this.#offset(group));
  }

  #verify(group: number): Tables {
    const geometry = this.#geometry;
    const { blockBitmap, inodeBitmap, inodeTable, checksum } = this.#unverified(group);
    const sealed = geometry.has.lazyGroups && !this.#unsealed.has(group);
    if (sealed && checksum !== descriptorChecksum(this.#superblock, group, this.#bytes(group))) {
      this.#metadata.mismatch(`group ${group}`, () => this.#edit(group, Stage.DATA));
    }
    const anywhere = geometry.has.flexibleGroups;
    const start = geometry.groupStart(anywhere ? 0 : group);
    const end = anywhere ? geometry.blockCount : start + geometry.groupSize(group);
    const last = Math.max(blockBitmap, inodeBitmap, inodeTable + geometry.inodeTableBlocks - 1);
    if (Math.min(blockBitmap, inodeBitmap, inodeTable) < start || last >= end) {
      throw new Damage(`the tables of group ${group} are out of place`);
    }
    return { blockBitmap, inodeBitmap, inodeTable };
  }

  #reserve(start: number, count: number): void {
    const geometry = this.#geometry;
    for (const last = start + count; start < last; start += count) {
      const group = geometry.groupOfBlock(start);
      const end = Math.min(last, geometry.groupStart(group + 1));
      const runs = this.#runsIn(group);
      if (runs.some((run) => overlap(run, start, end))) {
        throw new Damage(`the tables in group ${group} lie on top of each other`);
      }
      count = end - start;
      const before = runs.find((run) => run.start + run.count === start);
      if (before) before.count += count;
      else runs.push({ start, count });
    }
  }

  #runsIn(group: number): Run[] {
    let runs = this.#reserved.get(group);
    if (!runs) {
      runs = [{ start: this.#geometry.groupStart(group), count: this.#geometry.headSize(group) }];
      this.#reserved.set(group, runs);
    }
    return runs;
  }

  /** A narrow descriptor has room for only the low half. */
  #bitmapChecksum(bitmap: Uint8Array, unit: Unit): number {
    const { blocksPerGroup, inodesPerGroup, has } = this.#geometry;
    const bits = unit === "block" ? blocksPerGroup : inodesPerGroup;
    const sum = crc32c(volumeSeed(this.#superblock), bitmap, 0, bits >> 3);
    return has.wideNumbers ? sum : sum & 0xffff;
  }
}

function overlap(run: Run, start: number, end: number): boolean {
  return Math.max(run.start, start) < Math.min(run.start + run.count, end);
}
