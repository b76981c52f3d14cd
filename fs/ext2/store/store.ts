/**
 * Reaches a volume's records through the cache, and names the stages in which changes are written.
 *
 * Every number that comes off the disk is checked here before it is used as a position, so a
 * damaged pointer can never lead a write into the volume's own tables.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { BlockCache, DATA_STAGE } from "../../cache.ts";
import type { Inode } from "../../volume.ts";
import { Geometry, refuse } from "../layout/geometry.ts";
import { Descriptor, InodeRecord, Superblock, SUPERBLOCK_POSITION } from "../layout/records.ts";

/** The safe order: a thing is on the disk before what points to it, and outlasts it. */
export enum Stage {
  /** File data, new blocks of any kind, and the bits that mark things as taken. */
  DATA = DATA_STAGE,
  /** Indirect blocks that the disk already points to. */
  POINTERS = 1,
  INODES = 2,
  NAMES = 3,
  /** Inodes that have lost their last name. */
  DEAD_INODES = 4,
  /** The bits that mark things as free. */
  FREE_SPACE = 5,
}

/** The volume contradicts itself. */
export class Damage extends SystemError {
  constructor(readonly finding: string) {
    super(Errno.EIO, `The volume is damaged: ${finding}`);
  }
}

/** Neighbouring blocks or inodes. */
export interface Run {
  start: number;
  count: number;
}

/** Where one group keeps its tables. */
export interface Group {
  blockBitmap: number;
  inodeBitmap: number;
  inodeTable: number;
  /** Every block of the group that no file may have. */
  reserved: Run[];
}

/** One volume's records. A record that `edit…` returns is to be changed at once, and not kept. */
export class Store {
  readonly geometry: Geometry;
  readonly cache: BlockCache;
  /** How many of the volume's blocks the device really has. */
  readonly presentBlocks: number;
  readonly #groups = new Map<number, Group>();

  constructor(device: BlockDevice) {
    const head = new Uint8Array(Math.max(SUPERBLOCK_POSITION + Superblock.size, device.sectorSize));
    if (device.size < head.length) refuse("it is too small to be ext2", Errno.EINVAL);
    check(device.read(0, head));
    this.geometry = new Geometry(Superblock.at(head, SUPERBLOCK_POSITION));
    const { blockSize, blockCount } = this.geometry;
    if (blockSize < device.sectorSize) refuse("its blocks are smaller than the disk's sectors");
    this.cache = new BlockCache(device, blockSize);
    this.presentBlocks = Math.min(blockCount, Math.floor(device.size / blockSize));
  }

  superblock(): Superblock {
    const { firstDataBlock, blockSize } = this.geometry;
    return Superblock.at(this.cache.read(firstDataBlock), SUPERBLOCK_POSITION % blockSize);
  }

  editSuperblock(): Superblock {
    this.cache.modify(this.geometry.firstDataBlock, Stage.DATA);
    return this.superblock();
  }

  descriptor(group: number): Descriptor {
    const offset = group % this.geometry.descriptorsPerBlock * Descriptor.size;
    return Descriptor.at(this.cache.read(this.geometry.descriptorBlock(group)), offset);
  }

  editDescriptor(group: number, stage: Stage): Descriptor {
    this.cache.modify(this.geometry.descriptorBlock(group), stage);
    return this.descriptor(group);
  }

  group(index: number): Group {
    let group = this.#groups.get(index);
    if (!group) this.#groups.set(index, group = this.#readGroup(index));
    return group;
  }

  inode(inode: Inode): InodeRecord {
    return InodeRecord.at(this.cache.read(this.#inodeBlock(inode)), this.#inodeOffset(inode));
  }

  editInode(inode: Inode, stage: Stage = Stage.INODES): InodeRecord {
    const bytes = this.cache.modify(this.#inodeBlock(inode), stage);
    return InodeRecord.at(bytes, this.#inodeOffset(inode));
  }

  /** Like `editInode`, but wipes whatever the inode's last owner left. */
  blankInode(inode: Inode): InodeRecord {
    const bytes = this.cache.modify(this.#inodeBlock(inode), Stage.INODES);
    const offset = this.#inodeOffset(inode);
    return InodeRecord.at(bytes.fill(0, offset, offset + this.geometry.inodeSize), offset);
  }

  /** Throws unless a file may have these blocks. */
  checkBlocks(start: number, count: number): void {
    const { geometry } = this;
    const end = start + count;
    if (start < geometry.firstDataBlock || end > geometry.blockCount) {
      throw new Damage(`block ${end - 1} is outside the volume`);
    }
    for (let group = geometry.groupOfBlock(start); geometry.groupStart(group) < end; group++) {
      for (const run of this.group(group).reserved) {
        if (overlap(run, start, end)) {
          throw new Damage(`block ${Math.max(start, run.start)} belongs to the volume's tables`);
        }
      }
    }
  }

  #inodeBlock(inode: Inode): number {
    const { geometry } = this;
    if (inode < 1 || inode > geometry.inodeCount) throw new Damage(`there is no inode ${inode}`);
    const position = (inode - 1) % geometry.inodesPerGroup * geometry.inodeSize;
    const { inodeTable } = this.group(geometry.groupOfInode(inode));
    return inodeTable + Math.floor(position / geometry.blockSize);
  }

  #inodeOffset(inode: Inode): number {
    const { inodesPerGroup, inodeSize, blockSize } = this.geometry;
    return (inode - 1) % inodesPerGroup * inodeSize % blockSize;
  }

  #readGroup(index: number): Group {
    const { geometry } = this;
    const { blockBitmap, inodeBitmap, inodeTable } = this.descriptor(index);
    const first = geometry.groupStart(index);
    const reserved = [
      { start: first, count: geometry.headSize(index) },
      { start: blockBitmap, count: 1 },
      { start: inodeBitmap, count: 1 },
      { start: inodeTable, count: geometry.inodeTableBlocks },
    ].filter((run) => run.count > 0);
    for (const run of reserved) {
      const end = run.start + run.count;
      const inside = run.start >= first && end <= first + geometry.groupSize(index);
      if (!inside || reserved.some((other) => other !== run && overlap(other, run.start, end))) {
        throw new Damage(`the tables of group ${index} are out of place`);
      }
    }
    return { blockBitmap, inodeBitmap, inodeTable, reserved };
  }
}

function overlap(run: Run, start: number, end: number): boolean {
  return run.start < end && start < run.start + run.count;
}
