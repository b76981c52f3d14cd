/**
 * Finds free clusters, in runs as long as it can.
 *
 * The table itself is the map of free space. The count is taken from it on first use and kept true
 * from then on, because the one that FAT32 stores is so often wrong.
 */
import { FIRST_CLUSTER } from "./boot_sector.ts";
import type { Chain, Run } from "./chain.ts";
import type { Disk } from "./disk.ts";
import { FREE, type Table } from "./table.ts";

/** The most room that is left after a growing file, so that its neighbour does not box it in. */
const LARGEST_GAP = 16 * 1024 * 1024;

/** The free space of a volume. */
export class Allocator {
  readonly #disk: Disk;
  readonly #table: Table;
  readonly #end: number;
  #free: number | undefined;
  /** Where the search for a new run starts. It goes round the volume. */
  #cursor = FIRST_CLUSTER;

  constructor(disk: Disk, table: Table) {
    this.#disk = disk;
    this.#table = table;
    this.#end = FIRST_CLUSTER + disk.geometry.clusters;
  }

  /** How many clusters the table has free. */
  get free(): number {
    return this.#free ??= this.#count();
  }

  /** Forgets the count, after the table was changed by other hands. */
  recount(): void {
    this.#free = undefined;
  }

  /** Adds clusters to a file's chain, and links them. There must be that many free. */
  extend(chain: Chain, count: number): void {
    for (const length = chain.length + count; chain.length < length;) {
      const { last } = chain;
      const adjoins = last !== 0 && this.#isFree(last + 1);
      const first = adjoins ? last + 1 : this.find(() => true)!;
      let taken = 1;
      while (chain.length + taken < length && this.#isFree(first + taken)) taken++;
      this.take({ first, count: taken });
      if (last !== 0) this.#table.set(last, first);
      if (!adjoins) {
        const gap = Math.min(chain.length, this.#disk.clustersFor(LARGEST_GAP));
        this.#cursor = first + taken + gap;
      }
      chain.append(first, taken);
    }
  }

  /** The next free cluster that `suits`, if there is one. */
  find(suits: (cluster: number) => boolean): number | undefined {
    let cluster = this.#cursor;
    for (let left = this.#disk.geometry.clusters; left > 0; left--, cluster++) {
      if (cluster >= this.#end) cluster = FIRST_CLUSTER;
      if (this.#isFree(cluster) && suits(cluster)) return this.#cursor = cluster;
    }
    return undefined;
  }

  /** Makes free clusters into a chain of their own. */
  take({ first, count }: Run): void {
    this.#free = this.free - count;
    this.#table.linkRun(first, count);
  }

  /** Frees clusters. Nothing on the disk may still point to them. */
  giveBack({ first, count }: Run): void {
    this.#free = this.free + count;
    this.#table.freeRun(first, count);
  }

  #isFree(cluster: number): boolean {
    return cluster < this.#end && this.#table.get(cluster) === FREE;
  }

  #count(): number {
    let free = 0;
    for (let cluster = FIRST_CLUSTER; cluster < this.#end; cluster++) {
      if (this.#table.get(cluster) === FREE && free++ === 0) this.#cursor = cluster;
    }
    return free;
  }
}
