/**
 * Reads a file's extent tree into a plain list, and writes such a list as a tree.
 *
 * A tree is always written packed, so it is as shallow as it can be. A node that has changed goes
 * to a new block, and the inode then switches from the old tree to the new in one sector. So a tree
 * needs no journal, unless the volume is so full that a node has to be changed where it lies.
 */
import { setU32 } from "../../../../kernel/abi/data/layout.ts";
import type { Inode } from "../../../volume.ts";
import { POINTERS_SIZE } from "../../layout/records.ts";
import type { Allocator } from "../../store/allocator.ts";
import { Damage, Stage } from "../../store/metadata.ts";
import type { Store } from "../../store/store.ts";
import { branchTo, entriesIn, type Extent, nodeSummer, readNode, writeNode } from "./node.ts";

const IN_ROOT = entriesIn(POINTERS_SIZE);
/** No file has a block at this index, or beyond. */
export const INDEX_LIMIT = 2 ** 32 - 1;

/** A tree in memory. */
export interface Tree {
  /** In order, and none overlaps the next. */
  extents: Extent[];
  /** The blocks for its nodes, leaves first. A fresh one holds nothing yet. */
  nodes: { block: number; fresh: boolean }[];
}

/** How many blocks a tree of so many extents takes. */
export function nodesFor(extents: number, blockSize: number): number {
  let nodes = 0;
  while (extents > IN_ROOT) nodes += extents = Math.ceil(extents / entriesIn(blockSize));
  return nodes;
}

export function readTree(store: Store, file: Inode): Tree {
  let { depth, entries } = readNode(store.inode(file).pointers);
  const nodes: Tree["nodes"] = [];
  checkOrder(file, entries);
  for (; depth > 0; depth--) {
    const summer = nodeSummer(store.seedOf(file));
    const below: Extent[] = [];
    for (const { start, index } of entries) {
      store.groups.checkBlocks(start, 1);
      const node = readNode(store.metadata.read(start, summer));
      if (node.depth !== depth - 1 || !(node.entries[0] && node.entries[0].index >= index)) {
        throw new Damage(`a node of inode ${file} is out of place`);
      }
      checkOrder(file, [...below.slice(-1), ...node.entries]);
      below.push(...node.entries);
    }
    for (const { start } of entries.toReversed()) nodes.push({ block: start, fresh: false });
    entries = below;
  }
  return { extents: entries, nodes: nodes.reverse() };
}

/** The tree must have just as many nodes as it needs. */
export function writeTree(store: Store, blocks: Allocator, file: Inode, tree: Tree): void {
  const perNode = entriesIn(store.geometry.blockSize);
  const nodes = tree.nodes.values();
  let [depth, entries] = [0, tree.extents];
  for (; entries.length > IN_ROOT; depth++) {
    const above: Extent[] = [];
    const bytes = new Uint8Array(store.geometry.blockSize);
    for (let i = 0; i < entries.length; i += perNode) {
      const node = nodes.next().value!;
      writeNode(bytes, depth, entries.slice(i, i + perNode));
      if (store.geometry.has.checksums) {
        const { at, sum } = nodeSummer(store.seedOf(file))(bytes);
        setU32(bytes, at, sum);
      }
      place(store, blocks, node, bytes);
      above.push(branchTo(node.block, entries[i]!.index));
    }
    entries = above;
  }
  writeNode(store.editInode(file).pointers, depth, entries);
}

function place(store: Store, blocks: Allocator, node: Tree["nodes"][0], bytes: Uint8Array): void {
  if (!node.fresh) {
    if (store.cache.read(node.block).every((byte, i) => byte === bytes[i])) return;
    if (blocks.free === 0) return store.metadata.edit(node.block, Stage.POINTERS).set(bytes);
    blocks.retire(node.block, 1);
    node.block = blocks.take(1).start;
  }
  store.cache.writeData(node.block * bytes.length, bytes, true);
  node.fresh = false;
}

/** This also keeps a tree from leading to one node twice, and so from growing without end. */
function checkOrder(file: Inode, entries: Extent[]): void {
  let end = 0;
  for (const { index, start, count } of entries) {
    if (index < end || count === 0 || start === 0 || index + count > INDEX_LIMIT) {
      throw new Damage(`inode ${file} has an impossible extent`);
    }
    end = index + count;
  }
}
