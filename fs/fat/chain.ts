/**
 * A chain of clusters, kept in memory as runs of neighbours.
 *
 * The table is walked once, and after that any byte of a file is found by a binary search. A walk
 * claims each cluster that it passes, so a loop or a cross-link stops it at the first repeat.
 */
import type { BitSet } from "./bit_set.ts";
import { SLOT_SIZE } from "./boot_sector.ts";
import type { Disk } from "./disk.ts";
import { BAD, END, FREE, type Table } from "./table.ts";

/** No folder may be larger than this. */
export const MAX_FOLDER_SIZE = 65536 * SLOT_SIZE;

/** Neighbouring clusters. */
export interface Run {
  first: number;
  count: number;
}

/** The bytes of a file or a folder, wherever they lie. */
export interface Region {
  readonly size: number;
  /** The position on the volume of the byte at `offset`. */
  locate(offset: number): number;
}

/** The clusters of one file or folder. Changing it does not change the table. */
export class Chain implements Region {
  /** Each run also knows how many clusters come before it. */
  readonly runs: (Run & { before: number })[] = [];
  length = 0;
  readonly #disk: Disk;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  get size(): number {
    return this.length * this.#disk.geometry.clusterSize;
  }

  /** The first cluster, or 0 if there is none, which is how an entry says so. */
  get first(): number {
    return this.runs[0]?.first ?? 0;
  }

  get last(): number {
    const run = this.runs.at(-1);
    return run ? run.first + run.count - 1 : 0;
  }

  append(first: number, count: number): void {
    const run = this.runs.at(-1);
    if (run && run.first + run.count === first) run.count += count;
    else this.runs.push({ first, count, before: this.length });
    this.length += count;
  }

  /** Keeps the first `length` clusters, and returns the rest. */
  cut(length: number): Run[] {
    const rest: Run[] = [];
    while (this.length > length) {
      const run = this.runs.at(-1)!;
      const count = Math.min(run.count, this.length - length);
      run.count -= count;
      this.length -= count;
      rest.push({ first: run.first + run.count, count });
      if (run.count === 0) this.runs.pop();
    }
    return rest;
  }

  locate(offset: number): number {
    const { first, before } = this.runs[this.#runAt(offset)]!;
    return this.#disk.clusterStart(first - before) + offset;
  }

  /** Divides `bytes`, which belong at `offset`, into the longest parts that lie together. */
  split(
    offset: number,
    bytes: Uint8Array,
    visit: (position: number, part: Uint8Array) => void,
  ): void {
    const { clusterSize } = this.#disk.geometry;
    for (let index = this.#runAt(offset), done = 0; done < bytes.length; index++) {
      const { first, count, before } = this.runs[index]!;
      const end = Math.min(bytes.length, (before + count) * clusterSize - offset);
      visit(this.#disk.clusterStart(first - before) + offset + done, bytes.subarray(done, end));
      done = end;
    }
  }

  /**
   * Appends the clusters from `cluster` on, until the chain has `limit` or cannot go on. Returns
   * what would have come next. Without `claims`, the chain must be known to be sound.
   */
  follow(table: Table, cluster: number, limit: number, claims: BitSet | undefined): number {
    while (this.length < limit && this.#disk.isCluster(cluster) && !claims?.has(cluster)) {
      const linked = table.countNeighbours(cluster, limit - this.length);
      const count = claims?.addRun(cluster, linked) ?? linked;
      this.append(cluster, count);
      cluster = table.get(cluster + count - 1);
    }
    return cluster;
  }

  /** Follows a folder's chain. Returns what is wrong with it, unless a power cut explains that. */
  followFolder(table: Table, first: number, claims: BitSet | undefined): string | undefined {
    const limit = this.#disk.clustersFor(MAX_FOLDER_SIZE);
    const next = this.follow(table, first, limit, claims);
    if (next === END) return undefined;
    if (this.#disk.isCluster(next)) {
      return this.length === limit ? "is larger than a folder can be" : this.fault(next);
    }
    const torn = table.straddles(this.last) &&
      (next === BAD || next === table.halfLink(this.last, next));
    return torn ? undefined : this.fault(next);
  }

  /** Says why a walk had to stop at `next`, in words that follow the file's name. */
  fault(next: number): string {
    if (next === END || this.length === 0 && next === FREE) return "has too few clusters";
    if (next === FREE || next === BAD) {
      return `uses cluster ${this.last}, which is marked ${next === FREE ? "free" : "bad"}`;
    }
    if (!this.#disk.isCluster(next)) return `uses cluster ${next}, which does not exist`;
    const own = this.runs.some(({ first, count }) => next >= first && next < first + count);
    return own ? `loops back to cluster ${next}` : `is cross-linked at cluster ${next}`;
  }

  #runAt(offset: number): number {
    const index = offset / this.#disk.geometry.clusterSize;
    let low = 0;
    for (let high = this.runs.length - 1; low < high;) {
      const middle = low + high + 1 >> 1;
      if (this.runs[middle]!.before <= index) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** The root folder of FAT12 and FAT16, which is no chain and cannot grow. */
export function fixedRoot({ geometry }: Disk): Region {
  return { size: geometry.rootSlots * SLOT_SIZE, locate: (offset) => geometry.rootStart + offset };
}
