/**
 * Finds and changes a file's blocks through its list of extents.
 *
 * A list that fits in the inode is read from there and written back at once. A longer one is kept
 * in memory, and becomes a tree again in `writeOut`. The blocks for that tree are taken as the list
 * grows, so that writing it out cannot run short.
 */
import type { Inode } from "../../../volume.ts";
import type { Allocator } from "../../store/allocator.ts";
import type { Run } from "../../store/metadata.ts";
import type { Store } from "../../store/store.ts";
import type { BlockMap, Piece } from "../block_map.ts";
import { addBlocks } from "../inode.ts";
import { type Extent, LONGEST_EXTENT } from "./node.ts";
import { INDEX_LIMIT, nodesFor, readTree, type Tree, writeTree } from "./tree.ts";

/** Once this many extents have been read, the lists that have not changed are dropped. */
const MOST_KEPT = 200_000;

/** The maps of the files that have extents. */
export class ExtentMap implements BlockMap {
  readonly capacity = INDEX_LIMIT;
  readonly #store: Store;
  readonly #blocks: Allocator;
  readonly #kept = new Map<Inode, Tree>();
  #keptExtents = 0;
  readonly #changed = new Map<Inode, Tree>();

  constructor(store: Store, blocks: Allocator) {
    this.#store = store;
    this.#blocks = blocks;
  }

  find(file: Inode, index: number, most: number): Run {
    const { extents } = this.#tree(file);
    const extent = extents[reaching(extents, index)];
    if (!extent) return { start: 0, count: most };
    if (extent.index > index) return { start: 0, count: Math.min(most, extent.index - index) };
    const { start, count } = part(extent, index, index + most);
    this.#store.groups.checkBlocks(start, count);
    return { start: extent.unwritten ? 0 : start, count };
  }

  allocate(file: Inode, index: number, most: number, fill: (run: Run) => void): Run {
    const tree = this.#tree(file);
    const { extents } = tree;
    const at = reaching(extents, index);
    const [before, next] = [extents[at - 1], extents[at]];
    const unwritten = next && next.index <= index ? next : undefined;
    // Writing into the middle of an unwritten extent makes three of it.
    const nodes = nodesFor(extents.length + (unwritten ? 2 : 1), this.#store.geometry.blockSize);
    const spare = Math.max(0, nodes - tree.nodes.length);
    this.#blocks.require(spare + (unwritten ? 0 : 1));
    const run = unwritten ? part(unwritten, index, index + most) : this.#blocks.take(
      Math.min(most, LONGEST_EXTENT, this.#blocks.free - spare),
      before ? before.start + before.count : 0,
    );
    try {
      fill(run);
    } catch (error) {
      if (!unwritten) this.#blocks.giveBack(run);
      throw error;
    }
    const written = { index, start: run.start, count: run.count, unwritten: false };
    if (unwritten) {
      const parts = [part(unwritten, 0, index), written, part(unwritten, index + run.count)];
      extents.splice(at, 1, ...parts.filter(({ count }) => count > 0));
    } else extents.splice(at, 0, written);
    const place = extents.indexOf(written, at);
    merge(extents, place + 1);
    merge(extents, place);
    this.#note(file, tree, unwritten ? 0 : run.count);
    return run;
  }

  walk(file: Inode, visit: (piece: Piece) => void): void {
    const { extents, nodes } = this.#tree(file);
    for (const { block } of nodes) visit({ start: block, count: 1, index: 0, holds: "map" });
    for (const { index, start, count, unwritten } of extents) {
      this.#store.groups.checkBlocks(start, count);
      visit({ start, count, index, holds: unwritten ? "unwritten" : "data" });
    }
  }

  cut(file: Inode, index: number): Run[] {
    const tree = this.#tree(file);
    const at = reaching(tree.extents, index);
    const first = tree.extents[at];
    if (!first) return [];
    const runs = tree.extents.slice(at).map((extent) => part(extent, index));
    for (const { start, count } of runs) this.#store.groups.checkBlocks(start, count);
    tree.extents.length = at;
    if (first.index < index) tree.extents.push(part(first, 0, index));
    this.#note(file, tree, -runs.reduce((sum, { count }) => sum + count, 0));
    return runs;
  }

  /** Hands a list to another file. Its nodes have to be written again, for their checksums. */
  move(from: Inode, to: Inode): void {
    const tree = this.#tree(from);
    this.forget(from);
    if (tree.nodes.length > 0) this.#note(to, tree, 0);
  }

  forget(file: Inode): void {
    this.#kept.delete(file);
    this.#changed.delete(file);
  }

  /** Writes the lists that have changed. It comes before every commit. */
  writeOut(): void {
    for (const [file, tree] of this.#changed) {
      writeTree(this.#store, this.#blocks, file, tree);
      this.#changed.delete(file);
      this.#keep(file, tree);
    }
  }

  #tree(file: Inode): Tree {
    let tree = this.#changed.get(file) ?? this.#kept.get(file);
    if (!tree) {
      tree = readTree(this.#store, file);
      if (tree.nodes.length > 0) this.#keep(file, tree);
    }
    return tree;
  }

  #keep(file: Inode, tree: Tree): void {
    if (this.#keptExtents > MOST_KEPT) {
      this.#kept.clear();
      this.#keptExtents = 0;
    }
    this.#kept.set(file, tree);
    this.#keptExtents += tree.extents.length;
  }

  /** Follows a change to a list, by which the file has gained so many blocks of data. */
  #note(file: Inode, tree: Tree, gained: number): void {
    const { geometry } = this.#store;
    const needed = nodesFor(tree.extents.length, geometry.blockSize);
    addBlocks(geometry, this.#store.editInode(file), gained + needed - tree.nodes.length);
    for (const { block } of tree.nodes.splice(needed)) {
      this.#blocks.retire(block, 1);
    }
    while (tree.nodes.length < needed) {
      tree.nodes.push({ block: this.#blocks.take(1).start, fresh: true });
    }
    this.forget(file);
    if (needed > 0) this.#changed.set(file, tree);
    else writeTree(this.#store, this.#blocks, file, tree);
  }
}

/** The place of the first extent that ends after `index`. */
function reaching(extents: Extent[], index: number): number {
  let [low, high] = [0, extents.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (extents[middle]!.index + extents[middle]!.count > index) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** As much of an extent as lies between two indexes. */
function part({ index, start, count, unwritten }: Extent, from: number, end = Infinity): Extent {
  from = Math.max(from, index);
  end = Math.min(end, index + count);
  return { index: from, start: start + from - index, count: end - from, unwritten };
}

/** Joins an extent to the one before it, if they are written and it carries on from there. */
function merge(extents: Extent[], place: number): void {
  const [first, second] = [extents[place - 1], extents[place]];
  if (!first || !second || first.unwritten || second.unwritten) return;
  const follows = first.index + first.count === second.index &&
    first.start + first.count === second.start;
  if (!follows || first.count + second.count > LONGEST_EXTENT) return;
  first.count += second.count;
  extents.splice(place, 1);
}
