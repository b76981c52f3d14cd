/**
 * Grows a volume, without moving anything that is in it.
 *
 * New groups need descriptors. Those go in the blocks that were kept for them, and when there are
 * no more, the volume turns to `meta_bg`, as Linux's does when it grows while mounted.
 *
 * The new groups are written first, where the old volume does not look. Then one sector of the
 * superblock takes them in. The volume is dirty throughout, and recovery mends what a cut leaves.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { examine, recover } from "../check/check.ts";
import { hostClock } from "../files/inode.ts";
import { Geometry } from "../layout/geometry.ts";
import { Compatible, Incompatible, Revision, Superblock } from "../layout/records.ts";
import { Opening } from "../opening.ts";
import { Allocator } from "../store/allocator.ts";
import { Stage } from "../store/metadata.ts";
import { setClean, setDirty } from "../store/state.ts";
import { Store } from "../store/store.ts";
import { writeBackups } from "./backups.ts";
import { addGroups, isWorthwhile } from "./new_groups.ts";
import { MOST_IN_32_BITS } from "./plan.ts";
import { resizeBlock, updateResizeInode } from "./resize_inode.ts";

/** Throws the reason, before it writes, if the volume cannot grow to `size` bytes. */
export function resize(device: BlockDevice, options: { size: number; dryRun: boolean }): void {
  const opening = new Opening(device, hostClock);
  const old = opening.batch.store;
  const blockCount = Math.floor(options.size / old.geometry.blockSize);
  checkSound(opening);
  const isUseful = grownSuperblock(old, blockCount) !== undefined;
  if (options.dryRun || !isUseful) return;
  if (device.readOnly) throw new SystemError(Errno.EROFS);
  if (device.size < options.size) refuse("its disk is smaller than that");
  if (opening.wasCutOff) recover(opening);

  // The last group is about to stop being last, so a bitmap that was never written would change.
  const last = old.geometry.groupCount - 1;
  setDirty(old, true);
  old.flush();
  old.groups.editBitmap(last, "block", Stage.DATA);
  old.flush();

  const store = new Store(device, grownSuperblock(old, blockCount));
  const { geometry, groups } = store;
  addGroups(store, last + 1, false);
  store.flush();
  store.editSuperblock();
  store.flush();

  const blocks = new Allocator(store, "block");
  const end = old.geometry.blockCount;
  blocks.giveBack({
    start: end,
    count: geometry.groupStart(last) + geometry.groupSize(last) - end,
  });
  if (old.geometry.has.resizeInode && !geometry.has.resizeInode && resizeBlock(store) !== 0) {
    blocks.giveBack({ start: resizeBlock(store), count: 1 });
  }
  if (old.geometry.has.resizeInode) updateResizeInode(store);
  store.superblock.freeBlocks = blocks.free;
  store.superblock.freeInodes = groups.total("inode");
  store.seal();
  writeBackups(store);
  store.flush();
  setClean(store);
  store.flush();
}

function checkSound(opening: Opening): void {
  const { geometry, groups, presentBlocks } = opening.batch.store;
  if (geometry.readOnlyReason) refuse(geometry.readOnlyReason, Errno.EOPNOTSUPP);
  if (presentBlocks < geometry.blockCount) refuse("the image is shorter than the volume in it");
  if (opening.needsCheck || opening.journalProblem) {
    const damage = examine(opening).find(({ mendable }) => !mendable);
    if (damage) refuse(`it needs e2fsck first. ${damage.description}`, Errno.EIO);
  }
  for (let group = 0; group < geometry.groupCount; group++) groups.reserved(group);
  groups.bitmap(geometry.groupCount - 1, "block");
  if (geometry.has.resizeInode) groups.checkBlocks(resizeBlock(opening.batch.store), 1);
}

/** The superblock of the grown volume, unless too little would be gained for a group's tables. */
function grownSuperblock(old: Store, blockCount: number): Uint8Array | undefined {
  const before = old.geometry;
  if (blockCount < before.blockCount) {
    refuse(`it already has ${before.blockCount * before.blockSize} bytes, and cannot shrink`);
  }
  if (blockCount === before.blockCount) return undefined;
  const groups = Math.ceil((blockCount - before.firstDataBlock) / before.blocksPerGroup);
  const inodeCount = groups * before.inodesPerGroup;
  if (inodeCount > MOST_IN_32_BITS) refuse("it would have more inodes than can be numbered");

  const bytes = old.superblockBytes.slice();
  const superblock = Superblock.at(bytes);
  const blocksForRoot = Math.floor(superblock.blocksForRoot / before.blockCount * blockCount);
  Object.assign(superblock, { blockCount, inodeCount, blocksForRoot, overheadBlocks: 0 });
  if (!before.has.metaGroups) {
    const room = before.descriptorBlocks + superblock.reservedDescriptorBlocks;
    const left = room - Math.ceil(groups / before.descriptorsPerBlock);
    superblock.reservedDescriptorBlocks = Math.max(0, left);
    if (left < 0) {
      if (superblock.revision === Revision.ORIGINAL) {
        refuse("revision 0 has no room for descriptors");
      }
      superblock.incompatible |= Incompatible.META_BG;
      superblock.compatible &= ~Compatible.RESIZE_INODE;
      superblock.firstMetaGroup = room;
    }
  }
  const isWide = before.has.wideNumbers && !(superblock.compatible & Compatible.RESIZE_INODE);
  if (blockCount > MOST_IN_32_BITS && !isWide) {
    refuse(`it counts its blocks in 32 bits, and so ends at ${before.blockSize / 256} TiB`);
  }
  const after = new Geometry(superblock);
  for (let group = before.groupCount; group < groups; group++) {
    if (isWorthwhile(after, group)) continue;
    if (group < groups - 1) refuse("its groups are too small to hold their own tables");
    return grownSuperblock(old, after.groupStart(group));
  }
  return bytes;
}

function refuse(reason: string, errno: Errno = Errno.EINVAL): never {
  throw new SystemError(errno, `Cannot grow the volume: ${reason}`);
}
