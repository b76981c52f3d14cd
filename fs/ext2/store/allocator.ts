/**
 * Hands out blocks or inodes from the groups' bitmaps, lowest first, and keeps the counts true.
 *
 * Whatever is given back can be taken again at once, so it must be given back only when nothing on
 * the disk points to it. Until then it is retired, and `batch.ts` gives it back at the right time.
 */
import { describeErrno, Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { fillBits, findBit } from "./bitmap.ts";
import { type Unit, UNITS } from "./groups.ts";
import { Damage, type Run, Stage } from "./metadata.ts";
import type { Store } from "./store.ts";

/** A large request passes over gaps shorter than this, for as long as there are longer ones. */
const LONG_RUN = 8;

/** The free blocks, or the free inodes, of a volume. */
export class Allocator {
  /** What is no longer in use, but is still marked as taken. */
  readonly retired: Run[] = [];
  readonly #store: Store;
  readonly #unit: Unit;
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

  constructor(store: Store, unit: Unit) {
    const { geometry } = this.#store = store;
    const blocks = unit === "block";
    this.#unit = unit;
    this.#counter = UNITS[unit].free;
    this.#origin = blocks ? geometry.firstDataBlock : 1;
    this.#perGroup = blocks ? geometry.blocksPerGroup : geometry.inodesPerGroup;
    this.#end = blocks ? geometry.blockCount : geometry.inodeCount + 1;
    this.#lowest = this.#lowestLong = blocks ? this.#origin : geometry.firstInode;
  }

  /** How many are free. The superblock's own count is only a hint, as it is to Linux. */
  get free(): number {
    return this.#free ??= this.#store.groups.total(this.#unit);
  }

  /** Throws ENOSPC unless `count` are free. */
  require(count: number): void {
    if (this.free >= count) return;
    if (this.#unit === "block") throw new SystemError(Errno.ENOSPC);
    throw new SystemError(Errno.ENOSPC, `${describeErrno(Errno.ENOSPC)}: the inodes have run out`);
  }

  /** Takes between one and `most` neighbours, at `goal` if that is free. */
  take(most: number, goal = 0): Run {
    this.require(1);
    const run = this.#runAt(goal, most) ?? this.#longRun(most) ?? this.#anyRun(most);
    if (this.#unit === "block") this.#store.groups.checkBlocks(run.start, run.count);
    this.#mark(run, true, Stage.DATA);
    return run;
  }

  retire(start: number, count: number): void {
    const last = this.retired.at(-1);
    const follows = last && last.start + last.count === start && last.count < this.#perGroup;
    if (follows) last.count += count;
    else this.retired.push({ start, count });
  }

  /** Forgets how many are free, after the descriptors have been changed from outside. */
  recount(): void {
    this.#free = undefined;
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
      const free = this.#store.groups.descriptor(group)[this.#counter];
      if (free < least) continue;
      const bitmap = this.#store.groups.bitmap(group, this.#unit);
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
    const bitmap = this.#store.groups.editBitmap(group, this.#unit, stage);
    const clash = findBit(bitmap, taken, bit, bit + count);
    if (clash < bit + count) {
      throw new Damage(`${this.#unit} ${start - bit + clash} is freed twice`);
    }
    const change = taken ? -count : count;
    this.#free = this.free + change;
    this.#store.groups.edit(group, stage)[this.#counter] += change;
    fillBits(bitmap, taken, bit, bit + count);
  }

  #groupOf(number: number): number {
    return Math.floor((number - this.#origin) / this.#perGroup);
  }

  #bitOf(number: number): number {
    return (number - this.#origin) % this.#perGroup;
  }
}
