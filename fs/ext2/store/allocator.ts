/**
 * Hands out blocks or inodes from the groups' bitmaps, lowest first, and keeps the counts true.
 *
 * Whatever is given back can be taken again at once, so it must be given back only when nothing on
 * the disk points to it. `batch.ts` sees to that.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { fillBits, findBit } from "./bitmap.ts";
import { Damage, type Run, Stage, type Store } from "./store.ts";

/** A large request passes over gaps shorter than this, for as long as there are longer ones. */
const LONG_RUN = 8;

/** The free blocks, or the free inodes, of a volume. */
export class Allocator {
  readonly #store: Store;
  readonly #unit: "block" | "inode";
  readonly #bitmap: "blockBitmap" | "inodeBitmap";
  readonly #counter: "freeBlocks" | "freeInodes";
  /** The number that the first bit of the first group stands for. */
  readonly #origin: number;
  readonly #perGroup: number;
  readonly #end: number;
  /** Nothing below this is free. */
  #lowest: number;
  /** No long run starts below this. */
  #lowestLong: number;
  #free: number | undefined;

  constructor(store: Store, unit: "block" | "inode") {
    const { geometry } = this.#store = store;
    const blocks = unit === "block";
    this.#unit = unit;
    this.#bitmap = blocks ? "blockBitmap" : "inodeBitmap";
    this.#counter = blocks ? "freeBlocks" : "freeInodes";
    this.#origin = blocks ? geometry.firstDataBlock : 1;
    this.#perGroup = blocks ? geometry.blocksPerGroup : geometry.inodesPerGroup;
    this.#end = blocks ? geometry.blockCount : geometry.inodeCount + 1;
    this.#lowest = this.#lowestLong = blocks ? this.#origin : geometry.firstInode;
  }

  /** How many are free. The superblock's own count is only a hint, as it is to Linux. */
  get free(): number {
    if (this.#free !== undefined) return this.#free;
    let free = 0;
    for (let group = 0; group < this.#store.geometry.groupCount; group++) {
      free += this.#store.descriptor(group)[this.#counter];
    }
    return this.#free = free;
  }

  /** Throws ENOSPC unless `count` are free. */
  require(count: number): void {
    if (this.free < count) throw new SystemError(Errno.ENOSPC);
  }

  /** Takes between one and `most` neighbours, at `goal` if that is free. */
  take(most: number, goal = 0): Run {
    this.require(1);
    const run = this.#runAt(goal, most) ?? this.#longRun(most) ?? this.#anyRun(most);
    if (this.#unit === "block") this.#store.checkBlocks(run.start, run.count);
    this.#mark(run, true, Stage.DATA);
    return run;
  }

  giveBack({ start, count }: Run): void {
    this.#lowest = Math.min(this.#lowest, start);
    this.#lowestLong = Math.min(this.#lowestLong, start);
    for (const end = start + count; start < end; start += count) {
      count = Math.min(end - start, this.#perGroup - this.#bitOf(start));
      this.#mark({ start, count }, false, Stage.FREE_SPACE);
    }
  }

  #runAt(goal: number, most: number): Run | undefined {
    if (goal < this.#lowest || goal >= this.#end) return undefined;
    return this.#search(goal, goal + 1, 1, most);
  }

  #longRun(most: number): Run | undefined {
    if (most < LONG_RUN) return undefined;
    const run = this.#search(this.#lowestLong, this.#end, LONG_RUN, most);
    this.#lowestLong = run?.start ?? this.#end;
    return run;
  }

  #anyRun(most: number): Run {
    const run = this.#search(this.#lowest, this.#end, 1, most);
    if (!run) throw new Damage(`the count of free ${this.#unit}s is too high`);
    this.#lowest = run.start;
    return run;
  }

  /** The first free run of `least` or more that starts between `from` and `before`. */
  #search(from: number, before: number, least: number, most: number): Run | undefined {
    for (let base = from - this.#bitOf(from); base < before; base += this.#perGroup) {
      const group = this.#groupOf(base);
      const free = this.#store.descriptor(group)[this.#counter];
      if (free < least) continue;
      const bitmap = this.#store.cache.read(this.#store.group(group)[this.#bitmap]);
      const size = Math.min(this.#perGroup, this.#end - base);
      const limit = Math.min(size, before - base);
      for (
        let bit = Math.max(0, from - base);
        (bit = findBit(bitmap, false, bit, limit)) < limit;
      ) {
        const count = findBit(bitmap, true, bit, Math.min(size, bit + most, bit + free)) - bit;
        if (count >= least) return { start: base + bit, count };
        bit += count;
      }
    }
  }

  #mark({ start, count }: Run, taken: boolean, stage: Stage): void {
    const group = this.#groupOf(start);
    const bit = this.#bitOf(start);
    const bitmap = this.#store.cache.modify(this.#store.group(group)[this.#bitmap], stage);
    const clash = findBit(bitmap, taken, bit, bit + count);
    if (clash < bit + count) {
      throw new Damage(`${this.#unit} ${start - bit + clash} is freed twice`);
    }
    const change = taken ? -count : count;
    this.#free = this.free + change;
    this.#store.editDescriptor(group, stage)[this.#counter] += change;
    fillBits(bitmap, taken, bit, bit + count);
  }

  #groupOf(number: number): number {
    return Math.floor((number - this.#origin) / this.#perGroup);
  }

  #bitOf(number: number): number {
    return (number - this.#origin) % this.#perGroup;
  }
}
