/** The spare copies of the superblock and the descriptors, from which e2fsck can rebuild them. */
import { superblockChecksum } from "../layout/checksums.ts";
import { Incompatible, State, Superblock } from "../layout/records.ts";
import type { Store } from "../store/store.ts";

/** A backup knows its group, in 16 bits. */
const LAST_NUMBERED_GROUP = 0xffff;

/** Renews them all, as file data is written. The descriptors must have been sealed. */
export function writeBackups({ geometry, cache, superblockBytes }: Store): void {
  const { blockSize, descriptorsPerBlock } = geometry;
  const backup = new Uint8Array(blockSize);
  const superblock = Superblock.at(backup);
  backup.set(superblockBytes);
  // A backup is never clean, so that whoever falls back on it checks the volume.
  superblock.state &= ~State.CLEAN;
  superblock.incompatible &= ~Incompatible.NEEDS_RECOVERY;
  superblock.lastMounted.fill(0);
  for (let group = 1; group < geometry.groupCount; group++) {
    if (geometry.hasSuperblock(group)) {
      superblock.group = Math.min(group, LAST_NUMBERED_GROUP);
      if (geometry.has.checksums) superblock.checksum = superblockChecksum(backup);
      cache.writeData(geometry.superblockAt(group) * blockSize, backup, true);
    }
    const { first, count } = geometry.descriptorCopies(group);
    for (let i = 0; i < count; i++) {
      const original = geometry.descriptorBlock((first + i) * descriptorsPerBlock);
      const copy = geometry.descriptorCopiesAt(group) + i;
      if (copy !== original) cache.writeData(copy * blockSize, cache.read(original), true);
      cache.spill();
    }
  }
}
