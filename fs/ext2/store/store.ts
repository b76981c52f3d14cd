/** One volume's records: its superblock, its groups and its inodes, reached through the cache. */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { check, Errno } from "../../../kernel/abi/errno.ts";
import { BlockCache } from "../../cache.ts";
import type { Inode } from "../../volume.ts";
import {
  balance,
  inodeSeed,
  isInodeSealed,
  sealInode,
  superblockChecksum,
  volumeSeed,
} from "../layout/checksums.ts";
import { Geometry, refuse } from "../layout/geometry.ts";
import { InodeRecord, MAGIC, Superblock, SUPERBLOCK_POSITION } from "../layout/records.ts";
import { Groups } from "./groups.ts";
import { Damage, Metadata, Stage } from "./metadata.ts";

/** How many inodes are remembered as verified. */
const MOST_VERIFIED = 65536;

/** A record that `edit…` returns is to be changed at once, and not kept. */
export class Store {
  readonly geometry: Geometry;
  readonly cache: BlockCache;
  readonly metadata: Metadata;
  readonly groups: Groups;
  /** A copy in memory. It is written only after `editSuperblock`. */
  readonly superblock: Superblock;
  /** How many of the volume's blocks the device really has. */
  readonly presentBlocks: number;
  /** What checksums start from. */
  readonly seed: number;
  #superblockEdited = false;
  readonly #verifiedInodes = new Set<Inode>();
  readonly #unsealedInodes = new Set<Inode>();

  /** A volume that is being made or grown brings its superblock, which is not on the disk yet. */
  constructor(device: BlockDevice, readonly superblockBytes = readSuperblock(device)) {
    this.superblock = Superblock.at(superblockBytes);
    const { blockSize, blockCount } = this.geometry = new Geometry(this.superblock);
    if (blockSize < device.sectorSize) refuse("its blocks are smaller than the disk's sectors");
    this.cache = new BlockCache(device, blockSize);
    this.metadata = new Metadata(this.cache, this.geometry);
    this.groups = new Groups(this.geometry, this.superblock, this.cache, this.metadata);
    this.presentBlocks = Math.min(blockCount, this.cache.blockCount);
    this.seed = volumeSeed(this.superblock);
  }

  /** Whether there are changes that a power cut would lose. */
  get unsynced(): boolean {
    return this.cache.unsynced || this.#superblockEdited;
  }

  editSuperblock(): Superblock {
    this.#superblockEdited = true;
    return this.superblock;
  }

  inode(inode: Inode): InodeRecord {
    const block = this.cache.read(this.#inodeBlock(inode));
    if (this.geometry.has.checksums) this.#verify(inode, block);
    return InodeRecord.at(block, this.#inodeOffset(inode));
  }

  editInode(inode: Inode, stage: Stage = Stage.INODES): InodeRecord {
    if (this.geometry.has.checksums) this.inode(inode);
    return InodeRecord.at(this.#editBlock(inode, stage), this.#inodeOffset(inode));
  }

  /** All of an inode, with what follows its record. To change it, call `editInode` first. */
  inodeBytes(inode: Inode): Uint8Array {
    return this.#within(inode, this.cache.read(this.#inodeBlock(inode)));
  }

  /** Like `editInode`, for a free inode. It wipes whatever the last owner left. */
  blankInode(inode: Inode): InodeRecord {
    const { groups, geometry: { inodesPerGroup } } = this;
    const group = this.geometry.groupOfInode(inode);
    const first = group * inodesPerGroup + 1;
    const unwritten = first + groups.writtenInodes(group);
    if (inode < unwritten && this.inode(inode).links !== 0) {
      throw new Damage(`inode ${inode} is in use but marked free`);
    }
    for (let next = unwritten; next <= inode; next++) {
      if (this.#inodeOffset(next) === 0) this.metadata.create(this.#inodeBlock(next));
      else this.#within(next, this.metadata.edit(this.#inodeBlock(next), Stage.DATA)).fill(0);
      groups.edit(group, Stage.POINTERS).unusedInodes = first + inodesPerGroup - next - 1;
    }
    const block = this.#editBlock(inode, Stage.INODES);
    const offset = this.#inodeOffset(inode);
    return InodeRecord.at(block.fill(0, offset, offset + this.geometry.inodeSize), offset);
  }

  /** What the checksums of a file's own blocks start from. */
  seedOf(inode: Inode): number {
    return inodeSeed(this.seed, inode, this.inode(inode));
  }

  /** Brings every checksum up to date, and puts the superblock in its block. */
  seal(): void {
    this.metadata.seal();
    this.groups.seal();
    for (const inode of this.#unsealedInodes) {
      const block = this.metadata.edit(this.#inodeBlock(inode), Stage.DATA);
      sealInode(this.seed, inode, this.#within(inode, block));
    }
    this.#unsealedInodes.clear();
    if (this.#superblockEdited) this.#sealSuperblock();
    this.#superblockEdited = false;
  }

  /** Writes every change to its place, stage by stage, with no help from a journal. */
  flush(): void {
    this.seal();
    this.cache.flush();
  }

  #sealSuperblock(): void {
    const { geometry, superblockBytes: bytes } = this;
    const block = this.metadata.edit(geometry.superblockAt(0), Stage.DATA);
    const old = block.subarray(SUPERBLOCK_POSITION % geometry.blockSize);
    if (geometry.has.checksums) {
      if (Superblock.at(old).magic === MAGIC) balance(bytes, old);
      this.superblock.checksum = superblockChecksum(bytes);
    }
    old.set(bytes);
  }

  #verify(inode: Inode, block: Uint8Array): void {
    if (this.#verifiedInodes.has(inode) || this.#unsealedInodes.has(inode)) return;
    if (!isInodeSealed(this.seed, inode, this.#within(inode, block))) {
      this.metadata.mismatch(`inode ${inode}`, () => this.#editBlock(inode, Stage.INODES));
    }
    if (this.#verifiedInodes.size >= MOST_VERIFIED) this.#verifiedInodes.clear();
    this.#verifiedInodes.add(inode);
  }

  #editBlock(inode: Inode, stage: Stage): Uint8Array {
    const block = this.metadata.edit(this.#inodeBlock(inode), stage);
    if (this.geometry.has.checksums) this.#unsealedInodes.add(inode);
    return block;
  }

  #within(inode: Inode, block: Uint8Array): Uint8Array {
    const offset = this.#inodeOffset(inode);
    return block.subarray(offset, offset + this.geometry.inodeSize);
  }

  #inodeBlock(inode: Inode): number {
    const { geometry } = this;
    if (inode < 1 || inode > geometry.inodeCount) throw new Damage(`there is no inode ${inode}`);
    const position = (inode - 1) % geometry.inodesPerGroup * geometry.inodeSize;
    const { inodeTable } = this.groups.tables(geometry.groupOfInode(inode));
    return inodeTable + Math.floor(position / geometry.blockSize);
  }

  #inodeOffset(inode: Inode): number {
    const { inodesPerGroup, inodeSize, blockSize } = this.geometry;
    return (inode - 1) % inodesPerGroup * inodeSize % blockSize;
  }
}

function readSuperblock(device: BlockDevice): Uint8Array {
  const end = SUPERBLOCK_POSITION + Superblock.size;
  const head = new Uint8Array(Math.max(end, device.sectorSize));
  if (device.size < head.length) refuse("it is too small to be ext2", Errno.EINVAL);
  check(device.read(0, head));
  return head.subarray(SUPERBLOCK_POSITION, end);
}
