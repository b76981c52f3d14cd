/**
 * The resize inode, which owns the blocks that are kept for more descriptors.
 *
 * Its double indirect block lists those blocks in the first group, and each of them in turn lists
 * its own backups. All of that follows from the geometry.
 */
import { getU32, setU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { Batch } from "../batch.ts";
import { blocksOf, initialise, setBlocks } from "../files/inode.ts";
import { DIRECT_POINTERS, POINTER_SIZE, RESIZE_INODE } from "../layout/records.ts";
import { Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";

const DOUBLE_INDIRECT_POINTER = (DIRECT_POINTERS + 1) * POINTER_SIZE;
const MODE = 0o600;

/** The one block that it has outside the groups' own tables, or 0. */
export function resizeBlock(store: Store): number {
  return getU32(store.inode(RESIZE_INODE).pointers, DOUBLE_INDIRECT_POINTER);
}

export function makeResizeInode({ store, blocks, time }: Batch): void {
  const perBlock = store.geometry.blockSize / POINTER_SIZE;
  const { start } = blocks.take(1);
  const record = store.blankInode(RESIZE_INODE);
  initialise(store.geometry, record, FileKind.FILE, MODE, time);
  record.size = (DIRECT_POINTERS + perBlock + perBlock ** 2) * store.geometry.blockSize;
  setU32(record.pointers, DOUBLE_INDIRECT_POINTER, start);
  updateResizeInode(store);
}

/** Makes it agree with the geometry. If the volume has given it up, its block is not freed. */
export function updateResizeInode(store: Store): void {
  const { geometry, superblock } = store;
  const top = resizeBlock(store);
  if (top === 0) return;
  if (!geometry.has.resizeInode) {
    store.editInode(RESIZE_INODE);
    return void store.inodeBytes(RESIZE_INODE).fill(0);
  }
  store.groups.checkBlocks(top, 1);
  const perBlock = geometry.blockSize / POINTER_SIZE;
  const backups: number[] = [];
  for (let group = 1; group < geometry.groupCount && backups.length < perBlock; group++) {
    if (geometry.hasSuperblock(group)) backups.push(group * geometry.blocksPerGroup);
  }
  const kept = new Array<number>(perBlock).fill(0);
  for (let i = 0; i < superblock.reservedDescriptorBlocks; i++) {
    const index = geometry.descriptorBlocks + i;
    const block = kept[index % perBlock] = geometry.descriptorCopiesAt(0) + index;
    writeTable(store, block, backups.map((distance) => block + distance));
  }
  writeTable(store, top, kept);
  const blocks = 1 + superblock.reservedDescriptorBlocks * (1 + backups.length);
  if (blocksOf(geometry, store.inode(RESIZE_INODE)) === blocks) return;
  setBlocks(geometry, store.editInode(RESIZE_INODE, Stage.INODES), blocks);
}

/** It is written as data, since a journal may be too small for all of it. */
function writeTable({ cache }: Store, block: number, pointers: number[]): void {
  const bytes = new Uint8Array(cache.blockSize);
  pointers.forEach((pointer, slot) => setU32(bytes, slot * POINTER_SIZE, pointer));
  if (cache.read(block).every((byte, i) => byte === bytes[i])) return;
  cache.writeData(block * cache.blockSize, bytes, true);
}
