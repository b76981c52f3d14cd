/**
 * Finds a file's blocks: twelve through the inode's own pointers, and the rest through trees of
 * indirect blocks that are one, two and three levels deep. A pointer of 0 is a hole.
 *
 * A block is filled before anything points to it.
 */
import { getU32, setU32 } from "../../../kernel/abi/data/layout.ts";
import type { Inode } from "../../volume.ts";
import type { Allocator } from "../store/allocator.ts";
import { DIRECT_POINTERS, INDIRECT_LEVELS, POINTER_SIZE } from "../layout/records.ts";
import { Damage, type Run, Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import type { BlockMap, Piece } from "./block_map.ts";
import { addBlocks } from "./inode.ts";

/** Stands for the inode, where a block that holds pointers is expected. */
const IN_INODE = 0;

/** One pointer of a file. */
interface Pointer {
  /** The indirect block that holds it, or 0 for the inode. */
  holder: number;
  slot: number;
  block: number;
  /** The index of the first data block that it leads to. */
  index: number;
  /** How many levels of pointers lie below it. A data block has none. */
  depth: number;
}

/** How far the way to an index leads: `slots[0]` is in `holder`, and the rest are still to come. */
interface Place {
  holder: number;
  slots: number[];
  /** How many pointers the last table on the way has, from this index on. */
  room: number;
}

/** The maps of the files that have indirect blocks. */
export class IndirectMap implements BlockMap {
  readonly capacity: number;
  readonly #store: Store;
  readonly #blocks: Allocator;
  readonly #perBlock: number;
  /** Indirect blocks that nothing on the disk points to yet, so they need not wait their turn. */
  readonly #fresh = new Set<number>();

  constructor(store: Store, blocks: Allocator) {
    this.#store = store;
    this.#blocks = blocks;
    const perBlock = this.#perBlock = store.geometry.blockSize / POINTER_SIZE;
    this.capacity = DIRECT_POINTERS + perBlock + perBlock ** 2 + perBlock ** 3;
  }

  find(file: Inode, index: number, most: number): Run {
    const { holder, slots, room } = this.#locate(file, index);
    if (slots.length > 1) {
      const passed = slots.slice(1).reduce((sum, slot) => sum * this.#perBlock + slot);
      return { start: 0, count: Math.min(most, this.#perBlock ** (slots.length - 1) - passed) };
    }
    most = Math.min(most, room);
    const table = this.#table(file, holder);
    const start = pointerAt(table, slots[0]!);
    let count = 1;
    while (count < most && pointerAt(table, slots[0]! + count) === (start && start + count)) {
      count++;
    }
    if (start !== 0) this.#store.groups.checkBlocks(start, count);
    return { start, count };
  }

  allocate(file: Inode, index: number, most: number, fill: (run: Run) => void): Run {
    const { holder, slots, room } = this.#locate(file, index);
    this.#blocks.require(slots.length);
    const before = index > 0 ? this.find(file, index - 1, 1).start : 0;
    let goal = before + 1;
    const runs = slots.map((_, level) => {
      const run = this.#blocks.take(level < slots.length - 1 ? 1 : Math.min(most, room), goal);
      goal = run.start + run.count;
      return run;
    });
    const data = runs.at(-1)!;
    try {
      fill(data);
    } catch (error) {
      for (const run of runs) this.#blocks.giveBack(run);
      throw error;
    }
    runs.forEach((run, level) => {
      if (run !== data) {
        this.#store.metadata.create(run.start);
        this.#fresh.add(run.start);
      }
      const table = this.#editTable(file, runs[level - 1]?.start ?? holder);
      for (let i = 0; i < run.count; i++) {
        setU32(table, (slots[level]! + i) * POINTER_SIZE, run.start + i);
      }
    });
    this.#account(file, runs.length - 1 + data.count);
    return data;
  }

  walk(file: Inode, visit: (piece: Piece) => void): void {
    this.#walk(file, 0, ({ block, index, depth }) => {
      visit({ start: block, count: 1, index, holds: depth === 0 ? "data" : "map" });
    });
  }

  cut(file: Inode, index: number): Run[] {
    const runs: Run[] = [];
    const dropped = new Set<number>();
    const stumps: Pointer[] = [];
    let count = 0;
    this.#walk(file, index, (pointer) => {
      if (pointer.depth > 0) dropped.add(pointer.block);
      if (!dropped.has(pointer.holder)) stumps.push(pointer);
      const last = runs.at(-1);
      if (last && last.start + last.count === pointer.block) last.count++;
      else runs.push({ start: pointer.block, count: 1 });
      count++;
    });
    for (const { holder, slot } of stumps) {
      setU32(this.#editTable(file, holder), slot * POINTER_SIZE, 0);
    }
    this.#account(file, -count);
    return runs;
  }

  /** Notes that every pointer so far has reached the disk. */
  settle(): void {
    this.#fresh.clear();
  }

  /** Visits a file's pointers in order, each before those below it. */
  #walk(file: Inode, from: number, visit: (pointer: Pointer) => void): void {
    let budget = this.#store.presentBlocks;
    const descend = (pointer: Pointer): void => {
      const { block, index, depth } = pointer;
      if (block === 0 || index + this.#perBlock ** depth <= from) return;
      if (--budget < 0) throw new Damage(`the blocks of inode ${file} form a loop`);
      this.#store.groups.checkBlocks(block, 1);
      if (index >= from) visit(pointer);
      if (depth === 0) return;
      const table = this.#store.cache.read(block);
      const span = this.#perBlock ** (depth - 1);
      for (let slot = 0; slot < this.#perBlock; slot++) {
        const below = pointerAt(table, slot);
        if (below === 0) continue;
        descend({
          holder: block,
          slot,
          block: below,
          index: index + slot * span,
          depth: depth - 1,
        });
      }
    };
    const top = this.#table(file, IN_INODE);
    for (let slot = 0, index = 0; slot < DIRECT_POINTERS + INDIRECT_LEVELS; slot++) {
      const depth = Math.max(0, slot - DIRECT_POINTERS + 1);
      descend({ holder: IN_INODE, slot, block: pointerAt(top, slot), index, depth });
      index += this.#perBlock ** depth;
    }
  }

  #locate(file: Inode, index: number): Place {
    if (index < DIRECT_POINTERS) {
      return { holder: IN_INODE, slots: [index], room: DIRECT_POINTERS - index };
    }
    const perBlock = this.#perBlock;
    let rest = index - DIRECT_POINTERS;
    let depth = 1;
    for (; rest >= perBlock ** depth; depth++) rest -= perBlock ** depth;
    const slots = [DIRECT_POINTERS + depth - 1];
    while (depth-- > 0) slots.push(Math.floor(rest / perBlock ** depth) % perBlock);
    let holder = IN_INODE;
    while (slots.length > 1) {
      const below = pointerAt(this.#table(file, holder), slots[0]!);
      if (below === 0) break;
      this.#store.groups.checkBlocks(holder = below, 1);
      slots.shift();
    }
    return { holder, slots, room: perBlock - rest % perBlock };
  }

  #table(file: Inode, holder: number): Uint8Array {
    return holder === IN_INODE ? this.#store.inode(file).pointers : this.#store.cache.read(holder);
  }

  #editTable(file: Inode, holder: number): Uint8Array {
    if (holder === IN_INODE) return this.#store.editInode(file).pointers;
    return this.#store.metadata.edit(holder, this.#fresh.has(holder) ? Stage.DATA : Stage.POINTERS);
  }

  #account(file: Inode, blocks: number): void {
    addBlocks(this.#store.geometry, this.#store.editInode(file), blocks);
  }
}

function pointerAt(table: Uint8Array, slot: number): number {
  return getU32(table, slot * POINTER_SIZE);
}
