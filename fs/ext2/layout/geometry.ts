/**
 * Where everything lies on a volume, worked out from its superblock.
 *
 * The volume is cut into groups of blocks. Each has a block bitmap, an inode bitmap and a table of
 * inodes, and some start with a copy of the superblock and of the groups' descriptors.
 * A `Geometry` exists only for figures that agree with each other, so the rest may trust it.
 */
import type { Layout } from "../../../kernel/abi/data/layout.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { type ExtType, typeOf, unreadableFeatures, unwritableFeatures } from "./features.ts";
import {
  Compatible,
  type Descriptor,
  Incompatible,
  LARGEST_BLOCK,
  MAGIC,
  NarrowDescriptor,
  ORIGINAL_FIRST_INODE,
  ORIGINAL_INODE_SIZE,
  ReadOnlyCompatible,
  Revision,
  SMALLEST_BLOCK,
  type Superblock,
  SUPERBLOCK_POSITION,
  WideDescriptor,
} from "./records.ts";

/** On a sparse volume, the groups that hold backups are 1 and the powers of these. */
const BACKUP_BASES = [3, 5, 7];

/** The fixed figures of one volume. */
export class Geometry {
  readonly type: ExtType;
  readonly blockSize: number;
  readonly blockCount: number;
  /** How many blocks one bit of a bitmap stands for. It is 1 on every volume that we write. */
  readonly blocksPerCluster: number;
  readonly firstDataBlock: number;
  readonly blocksPerGroup: number;
  readonly groupCount: number;
  /** How many neighbouring groups keep their tables together. */
  readonly groupsPerFlex: number;
  readonly inodeSize: number;
  readonly inodeCount: number;
  readonly inodesPerGroup: number;
  /** Lower numbers are reserved. */
  readonly firstInode: number;
  readonly inodeTableBlocks: number;
  readonly descriptorLayout: Layout<Descriptor>;
  readonly descriptorSize: number;
  readonly descriptorsPerBlock: number;
  /** How many blocks all the descriptors take. */
  readonly descriptorBlocks: number;
  readonly has: ReturnType<typeof featuresOf>;
  /** Why the volume's features allow only reading, if they do. */
  readonly readOnlyReason: string | undefined;
  readonly #superblock: Superblock;

  /** Throws, with the reason, unless the superblock is sound and its features are known. */
  constructor(superblock: Superblock) {
    checkFeatures(superblock);
    this.#superblock = superblock;
    const has = this.has = featuresOf(superblock);
    const original = superblock.revision === Revision.ORIGINAL;
    const { logBlockSize, logClusterSize } = superblock;
    this.type = typeOf(superblock);
    this.blockSize = SMALLEST_BLOCK * 2 ** logBlockSize;
    this.blockCount = superblock.blockCount;
    this.blocksPerCluster = has.clusters ? 2 ** (logClusterSize - logBlockSize) : 1;
    this.firstDataBlock = superblock.firstDataBlock;
    this.blocksPerGroup = superblock.blocksPerGroup;
    this.groupCount = Math.ceil((this.blockCount - this.firstDataBlock) / this.blocksPerGroup);
    this.groupsPerFlex = has.flexibleGroups ? 2 ** superblock.logGroupsPerFlex : 1;
    this.inodeSize = original ? ORIGINAL_INODE_SIZE : superblock.inodeSize;
    this.inodeCount = superblock.inodeCount;
    this.inodesPerGroup = superblock.inodesPerGroup;
    this.firstInode = original ? ORIGINAL_FIRST_INODE : superblock.firstInode;
    this.inodeTableBlocks = Math.ceil(this.inodesPerGroup * this.inodeSize / this.blockSize);
    this.descriptorLayout = has.wideNumbers ? WideDescriptor : NarrowDescriptor;
    this.descriptorSize = has.wideNumbers ? superblock.descriptorSize : NarrowDescriptor.size;
    this.descriptorsPerBlock = this.blockSize / this.descriptorSize;
    this.descriptorBlocks = Math.ceil(this.groupCount / this.descriptorsPerBlock);
    const unwritable = unwritableFeatures(superblock).join(", ");
    this.readOnlyReason = unwritable
      ? `it has features that Hornero can read but not write (${unwritable})`
      : undefined;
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
    if (group === 0) return true;
    if (this.has.chosenBackups) {
      const { firstBackupGroup, secondBackupGroup } = this.#superblock;
      return group === firstBackupGroup || group === secondBackupGroup;
    }
    return !this.has.sparseBackups || BACKUP_BASES.some((base) => isPower(group, base));
  }

  /** The block that holds a group's superblock, if it has one. */
  superblockAt(group: number): number {
    return group === 0 ? Math.floor(SUPERBLOCK_POSITION / this.blockSize) : this.groupStart(group);
  }

  /** Which blocks of descriptors a group has a copy of. They lie after its superblock, if any. */
  descriptorCopies(group: number): { first: number; count: number } {
    const first = Math.floor(group / this.descriptorsPerBlock);
    if (first < this.#tableBlocks) {
      return { first: 0, count: this.hasSuperblock(group) ? this.#tableBlocks : 0 };
    }
    // A meta group keeps its one block of descriptors among the groups that it describes.
    const place = group % this.descriptorsPerBlock;
    return { first, count: Number(place <= 1 || place === this.descriptorsPerBlock - 1) };
  }

  descriptorCopiesAt(group: number): number {
    return this.superblockAt(group) + Number(this.hasSuperblock(group));
  }

  /** How many blocks at the start of a group are for a superblock and descriptors. */
  headSize(group: number): number {
    const { count } = this.descriptorCopies(group);
    const kept = count > 0 && !this.has.metaGroups ? this.#superblock.reservedDescriptorBlocks : 0;
    return this.descriptorCopiesAt(group) + count + kept - this.groupStart(group);
  }

  /** The block that holds a group's descriptor. */
  descriptorBlock(group: number): number {
    const index = Math.floor(group / this.descriptorsPerBlock);
    if (index < this.#tableBlocks) return this.descriptorCopiesAt(0) + index;
    return this.descriptorCopiesAt(index * this.descriptorsPerBlock);
  }

  /** How many blocks of descriptors lie together in one table, and not in meta groups. */
  get #tableBlocks(): number {
    return this.has.metaGroups ? this.#superblock.firstMetaGroup : this.descriptorBlocks;
  }

  #impossibleFigure(): string | undefined {
    const { blockSize, inodeSize, blocksPerGroup, inodesPerGroup, firstInode } = this;
    const bitsPerBlock = blockSize * 8;
    if (blockSize > LARGEST_BLOCK) return "block size";
    if (!Number.isSafeInteger(this.blocksPerCluster)) return "cluster size";
    const first = this.has.clusters ? 0 : this.superblockAt(0);
    if (this.firstDataBlock !== first) return "first block";
    if (inodeSize < ORIGINAL_INODE_SIZE || blockSize % inodeSize !== 0) return "inode size";
    const descriptorsFit = blockSize % this.descriptorSize === 0;
    if (this.descriptorSize < this.descriptorLayout.size || !descriptorsFit) {
      return "descriptor size";
    }
    const clustersPerGroup = blocksPerGroup / this.blocksPerCluster;
    if (clustersPerGroup < 1 || clustersPerGroup > bitsPerBlock) return "group size";
    if (this.groupCount < 1 || !Number.isSafeInteger(this.blockCount * blockSize)) {
      return "block count";
    }
    if (this.#tableBlocks > this.descriptorBlocks) return "first meta group";
    const tableFits = inodesPerGroup <= bitsPerBlock &&
      (this.inodeTableBlocks < blocksPerGroup || this.has.flexibleGroups);
    if (!tableFits || this.inodeCount !== inodesPerGroup * this.groupCount) return "inode count";
    if (firstInode < ORIGINAL_FIRST_INODE || firstInode > this.inodeCount) return "first inode";
  }
}

/** The features that the code asks about, by what they mean. None changes while it is mounted. */
function featuresOf(superblock: Superblock) {
  const { compatible, incompatible, readOnlyCompatible, journalInode } = superblock;
  const { UNINIT_BG, METADATA_CSUM } = ReadOnlyCompatible;
  return {
    /** One on another device is out of reach, and is left alone. */
    journal: (compatible & Compatible.HAS_JOURNAL) !== 0 && journalInode !== 0,
    resizeInode: (compatible & Compatible.RESIZE_INODE) !== 0,
    hashIndexes: (compatible & Compatible.DIR_INDEX) !== 0,
    chosenBackups: (compatible & Compatible.SPARSE_SUPER2) !== 0,
    orphanFile: (compatible & Compatible.ORPHAN_FILE) !== 0,
    /** A folder's entries say what kind of file each names. */
    typedEntries: (incompatible & Incompatible.FILETYPE) !== 0,
    metaGroups: (incompatible & Incompatible.META_BG) !== 0,
    extents: (incompatible & Incompatible.EXTENT) !== 0,
    wideNumbers: (incompatible & Incompatible["64BIT"]) !== 0,
    flexibleGroups: (incompatible & Incompatible.FLEX_BG) !== 0,
    largeFolders: (incompatible & Incompatible.LARGE_DIR) !== 0,
    foldedNames: (incompatible & Incompatible.CASEFOLD) !== 0,
    sparseBackups: (readOnlyCompatible & ReadOnlyCompatible.SPARSE_SUPER) !== 0,
    hugeFiles: (readOnlyCompatible & ReadOnlyCompatible.HUGE_FILE) !== 0,
    /** Descriptors have checksums, and so may say that a group is not initialised. */
    lazyGroups: (readOnlyCompatible & (UNINIT_BG | METADATA_CSUM)) !== 0,
    endlessSubfolders: (readOnlyCompatible & ReadOnlyCompatible.DIR_NLINK) !== 0,
    clusters: (readOnlyCompatible & ReadOnlyCompatible.BIGALLOC) !== 0,
    checksums: (readOnlyCompatible & METADATA_CSUM) !== 0,
  } as const;
}

function checkFeatures(superblock: Superblock): void {
  const { magic, revision, incompatible } = superblock;
  if (magic !== MAGIC) refuse("it has no ext2 superblock", Errno.EINVAL);
  if (revision > Revision.DYNAMIC) refuse(`its revision, ${revision}, is unknown`);
  if (incompatible & Incompatible.JOURNAL_DEV) refuse("it is another volume's external journal");
  const unreadable = unreadableFeatures(superblock).join(", ");
  if (unreadable) refuse(`it needs features that are not supported (${unreadable})`);
}

/** Throws the error that says why a volume cannot be used at all. */
export function refuse(reason: string, errno: Errno = Errno.EOPNOTSUPP): never {
  throw new SystemError(errno, `Cannot mount the volume: ${reason}`);
}

function isPower(value: number, base: number): boolean {
  while (value % base === 0) value /= base;
  return value === 1;
}
