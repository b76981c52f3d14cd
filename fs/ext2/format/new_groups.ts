/**
 * Lays out empty groups, for a new volume or a growing one. Each keeps its tables at its own start.
 *
 * Where the volume allows it, the bitmaps and the inode table are flagged as not initialised, and
 * only the descriptor is written.
 */
import type { Geometry } from "../layout/geometry.ts";
import { GroupFlag } from "../layout/records.ts";
import type { Store } from "../store/store.ts";

const BITMAP_BLOCKS = 2;
/** A last group with less room for data than this is not worth its tables. */
const LEAST_DATA_BLOCKS = 16;
const CHUNK_SIZE = 512 * 1024;

export function tablesSize(geometry: Geometry, group: number): number {
  return geometry.headSize(group) + BITMAP_BLOCKS + geometry.inodeTableBlocks;
}

export function isWorthwhile(geometry: Geometry, group: number): boolean {
  return geometry.groupSize(group) - tablesSize(geometry, group) >= LEAST_DATA_BLOCKS;
}

/** Makes the groups from `first` on. If the device is `blank`, it is known to read as zeros. */
export function addGroups(store: Store, first: number, blank: boolean): void {
  const { geometry, groups, metadata } = store;
  const { groupCount, inodesPerGroup, has: { lazyGroups } } = geometry;
  for (let group = first; group < groupCount; group++) {
    if (group % geometry.descriptorsPerBlock === 0) {
      metadata.create(geometry.descriptorBlock(group));
    }
    const descriptor = groups.create(group);
    descriptor.blockBitmap = geometry.groupStart(group) + geometry.headSize(group);
    descriptor.inodeBitmap = descriptor.blockBitmap + 1;
    descriptor.inodeTable = descriptor.blockBitmap + BITMAP_BLOCKS;
    descriptor.freeBlocks = geometry.groupSize(group) - tablesSize(geometry, group);
    descriptor.freeInodes = inodesPerGroup;
    if (!lazyGroups) continue;
    descriptor.unusedInodes = inodesPerGroup;
    descriptor.flags = GroupFlag.BLOCK_UNINIT | GroupFlag.INODE_UNINIT |
      (blank ? GroupFlag.TABLE_ZEROED : 0);
  }
  // e2fsck wants the last group's bitmap on the disk, for the bits past the end of the volume.
  if (lazyGroups) return void (first < groupCount && groups.writeBitmap(groupCount - 1, "block"));
  for (let group = first; group < groupCount; group++) {
    const { blockBitmap, inodeBitmap, inodeTable } = groups.tables(group);
    store.cache.writeData(
      blockBitmap * geometry.blockSize,
      groups.freshBitmap(group, "block"),
      true,
    );
    store.cache.writeData(
      inodeBitmap * geometry.blockSize,
      groups.freshBitmap(group, "inode"),
      true,
    );
    if (!blank) zeroBlocks(store, inodeTable, geometry.inodeTableBlocks);
    store.cache.spill();
  }
}

/** Writes only where there is something else, so that a sparse image stays sparse. */
export function zeroBlocks({ cache }: Store, start: number, count: number): void {
  const end = (start + count) * cache.blockSize;
  const chunk = new Uint8Array(Math.min(CHUNK_SIZE, count * cache.blockSize));
  for (let at = start * cache.blockSize; at < end; at += chunk.length) {
    const found = chunk.subarray(0, end - at);
    cache.readData(at, found);
    if (!isBlank(found)) cache.writeData(at, found.fill(0), true);
  }
}

function isBlank({ buffer, length }: Uint8Array): boolean {
  const words = new Int32Array(buffer, 0, length / Int32Array.BYTES_PER_ELEMENT);
  for (let i = 0; i < words.length; i++) if (words[i] !== 0) return false;
  return true;
}
