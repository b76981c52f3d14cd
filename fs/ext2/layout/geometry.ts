/**
 * Where everything lies on an ext2 volume, worked out from its superblock.
 *
 * The volume is cut into groups of blocks. Each has a block bitmap, an inode bitmap and a table of
 * inodes, and some start with a copy of the superblock and of the groups' descriptors.
 * A `Geometry` exists only for figures that agree with each other, so the rest may trust it.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import {
  Compatible,
  Descriptor,
  Incompatible,
  LARGEST_BLOCK,
  MAGIC,
  ORIGINAL_FIRST_INODE,
  ORIGINAL_INODE_SIZE,
  ReadOnlyCompatible,
  Revision,
  SMALLEST_BLOCK,
  type Superblock,
  SUPERBLOCK_POSITION,
} from "./records.ts";

const KNOWN_INCOMPATIBLE = Incompatible.FILETYPE | Incompatible.META_BG;
const KNOWN_READ_ONLY = ReadOnlyCompatible.SPARSE_SUPER | ReadOnlyCompatible.LARGE_FILE;
const EXT4_FEATURES = Incompatible.EXTENTS | Incompatible.BITS_64 | Incompatible.MMP |
  Incompatible.FLEX_BG | Incompatible.EA_INODE | Incompatible.CSUM_SEED | Incompatible.LARGE_DIR |
  Incompatible.INLINE_DATA | Incompatible.ENCRYPT | Incompatible.CASEFOLD;
/** On a sparse volume, the groups that hold backups are 1 and the powers of these. */
const BACKUP_BASES = [3, 5, 7];

/** The fixed figures of one volume. */
export class Geometry {
  readonly blockSize: number;
  readonly blockCount: number;
  readonly firstDataBlock: number;
  readonly blocksPerGroup: number;
  readonly groupCount: number;
  readonly inodeSize: number;
  readonly inodeCount: number;
  readonly inodesPerGroup: number;
  /** Lower numbers are reserved. */
  readonly firstInode: number;
  readonly inodeTableBlocks: number;
  readonly descriptorsPerBlock: number;
  /** Whether a folder's entries say what kind of file each names. */
  readonly typedEntries: boolean;
  /** Why the volume's features allow only reading, if they do. */
  readonly readOnlyReason: string | undefined;
  readonly #superblock: Superblock;

  /** Throws, with the reason, unless the superblock is sound and its features are known. */
  constructor(superblock: Superblock) {
    checkFeatures(superblock);
    this.#superblock = superblock;
    const original = superblock.revision === Revision.ORIGINAL;
    this.blockSize = SMALLEST_BLOCK * 2 ** superblock.logBlockSize;
    this.blockCount = superblock.blockCount;
    this.firstDataBlock = superblock.firstDataBlock;
    this.blocksPerGroup = superblock.blocksPerGroup;
    this.groupCount = Math.ceil((this.blockCount - this.firstDataBlock) / this.blocksPerGroup);
    this.inodeSize = original ? ORIGINAL_INODE_SIZE : superblock.inodeSize;
    this.inodeCount = superblock.inodeCount;
    this.inodesPerGroup = superblock.inodesPerGroup;
    this.firstInode = original ? ORIGINAL_FIRST_INODE : superblock.firstInode;
    this.inodeTableBlocks = Math.ceil(this.inodesPerGroup * this.inodeSize / this.blockSize);
    this.descriptorsPerBlock = this.blockSize / Descriptor.size;
    this.typedEntries = (superblock.incompatible & Incompatible.FILETYPE) !== 0;
    const unknown = superblock.readOnlyCompatible & ~KNOWN_READ_ONLY;
    this.readOnlyReason = unknown === 0
      ? undefined
      : `it has features that ext2 can read but not write (${hex(unknown)})`;
    const impossible = this.#impossibleFigure();
    if (impossible) refuse(`its superblock gives an impossible ${impossible}`, Errno.EIO);
  }

  groupStart(group: number): number {
    return this.firstDataBlock + group * this.blocksPerGroup;
  }

  /** The last group may be short. */
  groupSize(group: number): number {
    return Math.min(this.blocksPerGroup, this.blockCount - this.groupStart(group));
  }

  groupOfBlock(block: number): number {
    return Math.floor((block - this.firstDataBlock) / this.blocksPerGroup);
  }

  groupOfInode(inode: number): number {
    return Math.floor((inode - 1) / this.inodesPerGroup);
  }

  hasSuperblock(group: number): boolean {
    const { compatible, readOnlyCompatible, firstBackupGroup, secondBackupGroup } =
      this.#superblock;
    if (group === 0) return true;
    if (compatible & Compatible.SPARSE_SUPER2) {
      return group === firstBackupGroup || group === secondBackupGroup;
    }
    if (!(readOnlyCompatible & ReadOnlyCompatible.SPARSE_SUPER)) return true;
    return BACKUP_BASES.some((base) => isPower(group, base));
  }

  /** How many blocks at the start of a group hold a superblock and descriptors. */
  headSize(group: number): number {
    const copy = Number(this.hasSuperblock(group));
    if (this.#inMetaGroup(group)) {
      const place = group % this.descriptorsPerBlock;
      return copy + Number(place <= 1 || place === this.descriptorsPerBlock - 1);
    }
    const { incompatible, firstMetaGroup, reservedDescriptorBlocks } = this.#superblock;
    const table = incompatible & Incompatible.META_BG
      ? firstMetaGroup
      : Math.ceil(this.groupCount / this.descriptorsPerBlock) + reservedDescriptorBlocks;
    return copy * (1 + table);
  }

  /** The block that holds a group's descriptor. */
  descriptorBlock(group: number): number {
    const index = Math.floor(group / this.descriptorsPerBlock);
    if (!this.#inMetaGroup(group)) return this.firstDataBlock + 1 + index;
    const leader = index * this.descriptorsPerBlock;
    return this.groupStart(leader) + Number(this.hasSuperblock(leader));
  }

  /** A meta group keeps its one block of descriptors among the groups that it describes. */
  #inMetaGroup(group: number): boolean {
    const { incompatible, firstMetaGroup } = this.#superblock;
    return (incompatible & Incompatible.META_BG) !== 0 &&
      group >= firstMetaGroup * this.descriptorsPerBlock;
  }

  #impossibleFigure(): string | undefined {
    const { blockSize, inodeSize, blocksPerGroup, inodesPerGroup, firstInode } = this;
    const bitsPerBlock = blockSize * 8;
    if (blockSize > LARGEST_BLOCK) return "block size";
    if (this.firstDataBlock !== Math.floor(SUPERBLOCK_POSITION / blockSize)) return "first block";
    if (inodeSize < ORIGINAL_INODE_SIZE || blockSize % inodeSize !== 0) return "inode size";
    if (blocksPerGroup === 0 || blocksPerGroup > bitsPerBlock) return "group size";
    if (this.groupCount < 1) return "block count";
    const tableFits = inodesPerGroup <= bitsPerBlock && this.inodeTableBlocks < blocksPerGroup;
    if (!tableFits || this.inodeCount !== inodesPerGroup * this.groupCount) return "inode count";
    if (firstInode < ORIGINAL_FIRST_INODE || firstInode > this.inodeCount) return "first inode";
  }
}

function checkFeatures({ magic, revision, incompatible }: Superblock): void {
  if (magic !== MAGIC) refuse("it has no ext2 superblock", Errno.EINVAL);
  if (revision > Revision.DYNAMIC) refuse(`its revision, ${revision}, is unknown`);
  if (incompatible & EXT4_FEATURES) refuse("it is ext4, which is not supported");
  if (incompatible & Incompatible.JOURNAL_DEV) refuse("it is another volume's external journal");
  if (incompatible & Incompatible.NEEDS_RECOVERY) {
    refuse("it is ext3 and its journal needs replay, which e2fsck can do");
  }
  const unknown = incompatible & ~KNOWN_INCOMPATIBLE;
  if (unknown) refuse(`it needs features that are not supported (${hex(unknown)})`);
}

/** Throws the error that says why a volume cannot be used at all. */
export function refuse(reason: string, errno: Errno = Errno.EOPNOTSUPP): never {
  throw new SystemError(errno, `Cannot mount the volume: ${reason}`);
}

function isPower(value: number, base: number): boolean {
  while (value % base === 0) value /= base;
  return value === 1;
}

function hex(bits: number): string {
  return `0x${(bits >>> 0).toString(16)}`;
}
