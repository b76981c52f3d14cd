/**
 * The files whose removal or shortening was under way when the volume was cut off.
 *
 * The superblock starts a chain of them, which runs through their inodes. Under `orphan_file`,
 * Linux lists them in the blocks of a file of their own too.
 */
import { getU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { cut } from "../files/contents.ts";
import { hasBlocks, kindOf } from "../files/inode.ts";
import { CHECKSUM_SIZE } from "../layout/checksums.ts";
import { crc32c, crc32cOfNumber } from "../layout/crc.ts";
import { POINTER_SIZE, ReadOnlyCompatible } from "../layout/records.ts";
import { isSet } from "../store/bitmap.ts";
import { Stage, type Summer } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";

/** A block of the orphan file ends in a magic number and a checksum. */
const TAIL_SIZE = 8;

export function hasOrphans({ superblock }: Store): boolean {
  const { firstOrphan, readOnlyCompatible } = superblock;
  return firstOrphan !== 0 || (readOnlyCompatible & ReadOnlyCompatible.ORPHAN_PRESENT) !== 0;
}

/** As Linux does, it passes over a number that cannot be an orphan's. */
export function listOrphans(batch: Batch): Set<Inode> {
  const { store } = batch;
  const orphans = new Set<Inode>();
  let inode = store.superblock.firstOrphan;
  for (; isTaken(store, inode) && !orphans.has(inode); inode = store.inode(inode).deleted) {
    orphans.add(inode);
  }
  for (const { slots } of orphanBlocks(batch)) {
    for (let at = 0; at < slots.length; at += POINTER_SIZE) {
      if (isTaken(store, getU32(slots, at))) orphans.add(getU32(slots, at));
    }
  }
  return orphans;
}

/** Finishes what was under way, and empties the lists. */
export function releaseOrphans(batch: Batch, orphans: Set<Inode>): void {
  const { store } = batch;
  for (const inode of orphans) {
    const record = store.inode(inode);
    if (record.links === 0) {
      batch.removals.orphan(inode);
      continue;
    }
    const isShortened = kindOf(record) === FileKind.FILE && hasBlocks(store.geometry, record);
    if (isShortened) cut(batch, inode, record.size);
    store.editInode(inode).deleted = 0;
  }
  for (const { block, slots, summer } of orphanBlocks(batch)) {
    if (slots.some(Boolean)) store.metadata.edit(block, Stage.NAMES, summer).fill(0, 0, -TAIL_SIZE);
  }
  const superblock = store.editSuperblock();
  superblock.firstOrphan = 0;
  superblock.readOnlyCompatible &= ~ReadOnlyCompatible.ORPHAN_PRESENT;
}

function* orphanBlocks({ store, maps }: Batch) {
  const { orphanFile: file, readOnlyCompatible } = store.superblock;
  if (!store.geometry.has.orphanFile || !(readOnlyCompatible & ReadOnlyCompatible.ORPHAN_PRESENT)) {
    return;
  }
  const count = Math.min(store.inode(file).size / store.geometry.blockSize, store.presentBlocks);
  for (let index = 0; index < count; index++) {
    const block = maps.of(file).find(file, index, 1).start;
    if (block === 0) continue;
    const seed = crc32cOfNumber(store.seedOf(file), block, BigUint64Array.BYTES_PER_ELEMENT);
    const summer: Summer = (bytes) => ({
      at: bytes.length - CHECKSUM_SIZE,
      sum: crc32c(seed, bytes, 0, bytes.length - TAIL_SIZE),
    });
    yield { block, summer, slots: store.metadata.read(block, summer).subarray(0, -TAIL_SIZE) };
  }
}

function isTaken({ geometry, groups }: Store, inode: Inode): boolean {
  if (inode < geometry.firstInode || inode > geometry.inodeCount) return false;
  const bitmap = groups.bitmap(geometry.groupOfInode(inode), "inode");
  return isSet(bitmap, (inode - 1) % geometry.inodesPerGroup);
}
