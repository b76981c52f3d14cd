/** Picks the kind of block map that each file has. */
import type { Inode } from "../../volume.ts";
import { InodeFlag, type InodeRecord } from "../layout/records.ts";
import type { Allocator } from "../store/allocator.ts";
import type { Store } from "../store/store.ts";
import type { BlockMap } from "./block_map.ts";
import { ExtentMap } from "./extents/extent_map.ts";
import { writeNode } from "./extents/node.ts";
import { IndirectMap } from "./indirect_map.ts";
import { addBlocks, blocksOf } from "./inode.ts";

/** The flags that say what an inode's pointers hold. */
const FORM = InodeFlag.EXTENTS | InodeFlag.INLINE;

/** The block maps of one volume. */
export class Maps {
  readonly indirect: IndirectMap;
  readonly extents: ExtentMap;
  readonly #store: Store;

  constructor(store: Store, blocks: Allocator) {
    this.#store = store;
    this.indirect = new IndirectMap(store, blocks);
    this.extents = new ExtentMap(store, blocks);
  }

  of(file: Inode): BlockMap {
    return this.for(this.#store.inode(file));
  }

  for(record: InodeRecord): BlockMap {
    return record.flags & InodeFlag.EXTENTS ? this.extents : this.indirect;
  }

  /** Gives a file that has no blocks an empty map, of the best kind that the volume allows. */
  start(file: Inode): void {
    const record = this.#store.editInode(file);
    record.pointers.fill(0);
    record.flags &= ~FORM;
    if (!this.#store.geometry.has.extents) return;
    record.flags |= InodeFlag.EXTENTS;
    writeNode(record.pointers, 0, []);
  }

  /** Hands all of a file's blocks to one that has none. */
  move(from: Inode, to: Inode): void {
    const { geometry } = this.#store;
    const [giver, taker] = [this.#store.editInode(from), this.#store.editInode(to)];
    if (giver.flags & InodeFlag.EXTENTS) this.extents.move(from, to);
    taker.pointers = giver.pointers;
    taker.flags = taker.flags & ~FORM | giver.flags & FORM;
    const blocks = blocksOf(geometry, giver) - Number(giver.attributeBlock !== 0);
    addBlocks(geometry, taker, blocks);
    addBlocks(geometry, giver, -blocks);
    this.start(from);
  }
}
