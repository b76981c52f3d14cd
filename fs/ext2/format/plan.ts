/**
 * Chooses the figures of a new volume: its features, blocks, groups, inodes and journal.
 *
 * It writes nothing, and throws if what is asked for cannot be made.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { Contents, Shape } from "../../volume.ts";
import { HashVersion } from "../folders/hash.ts";
import { SMALLEST_JOURNAL } from "../journal/records.ts";
import type { ExtType } from "../layout/features.ts";
import { Geometry } from "../layout/geometry.ts";
import {
  Compatible,
  Incompatible,
  InodeRecord,
  JOURNAL_INODE,
  LARGEST_BLOCK,
  MAGIC,
  NarrowDescriptor,
  ORIGINAL_FIRST_INODE,
  ORIGINAL_INODE_SIZE,
  POINTER_SIZE,
  ReadOnlyCompatible,
  Revision,
  SECTOR_SIZE,
  SMALLEST_BLOCK,
  State,
  Superblock,
  SUPERBLOCK_POSITION,
  SuperblockFlag,
  WideDescriptor,
} from "../layout/records.ts";
import { blocksFor } from "./demand.ts";
import { isWorthwhile, tablesSize } from "./new_groups.ts";

const KIB = 1024;
const MIB = KIB * KIB;
const SMALLEST_VOLUME = 64 * KIB;
const USUAL_BLOCK = 4 * KIB;
/** A volume below this size gets the smallest blocks. */
const SMALL_VOLUME = 64 * MIB;
export const MOST_IN_32_BITS = 2 ** 32 - 1;
/** A narrow descriptor counts in 16 bits, and a group's bitmaps must be whole bytes. */
const LARGEST_GROUP = 2 ** 16 - 8;
const SMALLEST_GROUP = 256;
const INODE_SIZE = 256;
/** There is an inode for every 4 KiB until there are this many, and then one for every 16 KiB. */
const AMPLE_INODES = 65536;
const [DENSE_INODES, SPARSE_INODES] = [4 * KIB, 16 * KIB];
const LEAST_INODES_PER_GROUP = 16;
/** As mke2fs has it: the journal's size for a volume of at least so many blocks. */
const JOURNAL_SIZES = [
  [2 ** 25, 262144],
  [2 ** 24, 131072],
  [2 ** 23, 65536],
  [2 ** 22, 32768],
  [2 ** 19, 16384],
  [2 ** 18, 8192],
  [2 ** 15, 4096],
  [2 * SMALLEST_JOURNAL, SMALLEST_JOURNAL],
] as const;
/** Descriptors get room to grow so many times, but no more than one block in so many. */
const GROWTH = 1024;
/** What is left free, beside the contents: this share of them, and this many blocks or inodes. */
const SPARE = { blockShare: 0.02, inodeShare: 0.1, count: 32 };
const NO_MOUNT_LIMIT = 0xffff;
const ON_ERROR_READ_ONLY = 2;
const ATTRIBUTES_AND_ACLS = 0xc;
const SUPERBLOCK_CRC32C = 1;
const LOG_GROUPS_PER_FLEX = 4;

/** A volume that can be made. */
export interface Plan {
  /** With no label, UUID or times. */
  superblockBytes: Uint8Array;
  journalBlocks: number;
  /** How many blocks it lacks for its contents. */
  shortfall: number;
  /** Whether its journal and first folders fit, at least. */
  usable: boolean;
}

/** The usual volume for a size, or a leaner one if only that holds the contents. */
export function plan(shape: Shape, size: number, sectorSize: number): Plan {
  const usual = planWith(shape, size, usualBlockSize(shape, size, sectorSize), false);
  if (usual.shortfall <= 0) return usual;
  const smallest = Math.max(SMALLEST_BLOCK, sectorSize, size / MOST_IN_32_BITS);
  const lean = [usualBlockSize(shape, size, sectorSize), shape.blockSize ?? SMALLEST_BLOCK]
    .filter((blockSize) => blockSize >= smallest).values()
    .map((blockSize) => planWith(shape, size, blockSize, true));
  const chosen = lean.find(({ shortfall }) => shortfall <= 0) ?? usual;
  if (chosen.usable) return chosen;
  throw new SystemError(
    Errno.EINVAL,
    `Cannot format as ${shape.type}: the size leaves no room for files`,
  );
}

/** The least size, in whole blocks of any size, whose usual volume has room to spare. */
export function sizeFor(shape: Shape & { contents: Contents }): number {
  const journal = shape.type === "ext2" ? 0 : 2 * SMALLEST_JOURNAL;
  const first = shape.blockSize ?? SMALLEST_BLOCK;
  const tables = 2 * inodesFor(shape, 0) * INODE_SIZE;
  let size = Math.max(SMALLEST_VOLUME, journal * first, tables + SMALLEST_GROUP * first);
  for (;;) {
    size = Math.ceil(size / LARGEST_BLOCK) * LARGEST_BLOCK;
    const blockSize = usualBlockSize(shape, size, SECTOR_SIZE);
    const spare = size / blockSize * SPARE.blockShare + SPARE.count;
    const lacking = planWith(shape, size, blockSize, false).shortfall + spare;
    if (lacking <= 0) return size;
    size += lacking * blockSize;
  }
}

function usualBlockSize({ blockSize }: Shape, size: number, sectorSize: number): number {
  return blockSize ??
    (size < SMALL_VOLUME && sectorSize <= SMALLEST_BLOCK ? SMALLEST_BLOCK : USUAL_BLOCK);
}

function planWith(shape: Shape, size: number, blockSize: number, lean: boolean): Plan {
  const type = shape.type as ExtType;
  const refuse = (reason: string): never => {
    throw new SystemError(Errno.EINVAL, `Cannot format as ${type}: ${reason}`);
  };
  const logBlockSize = Math.log2(blockSize / SMALLEST_BLOCK);
  if (!Number.isInteger(logBlockSize) || logBlockSize < 0 || blockSize > LARGEST_BLOCK) {
    refuse("the block size must be a power of two, from 1 KiB to 64 KiB");
  }
  const blockCount = Math.floor(size / blockSize);
  if (size < SMALLEST_VOLUME || blockCount > MOST_IN_32_BITS) {
    refuse(`the size must be at least 64 KiB and under ${blockSize / 256} TiB`);
  }
  const usualJournal = JOURNAL_SIZES.find(([least]) => blockCount >= least)?.[1] ?? 0;
  const journalBlocks = type === "ext2"
    ? 0
    : Math.min(usualJournal, lean ? SMALLEST_JOURNAL : Infinity);
  if (type === "ext3" && journalBlocks === 0) {
    refuse(
      `the size must be at least ${2 * SMALLEST_JOURNAL * blockSize / MIB} MiB, for the journal`,
    );
  }
  const superblockBytes = new Uint8Array(Superblock.size);
  const superblock = Superblock.at(superblockBytes);
  chooseFeatures(superblock, type, journalBlocks > 0);
  Object.assign(superblock, { logBlockSize, logClusterSize: logBlockSize, blockCount });
  superblock.firstDataBlock = Math.floor(SUPERBLOCK_POSITION / blockSize);
  const inodes = inodesFor(shape, size);
  const geometry = chooseGroups(superblock, blockSize, inodes) ??
    refuse(`the size is too small for ${inodes} inodes and blocks of ${blockSize} bytes`);

  const journal = { kind: FileKind.FILE, size: journalBlocks * blockSize };
  const own = { folders: [[], []], files: [journal], attributes: [] };
  let free = geometry.blockCount - geometry.firstDataBlock - blocksFor(own, type, blockSize) - 1;
  for (let group = 0; group < geometry.groupCount; group++) free -= tablesSize(geometry, group);
  const wanted = shape.contents ? blocksFor(shape.contents, type, blockSize) : 0;
  return { superblockBytes, journalBlocks, shortfall: wanted - free, usable: free >= 0 };
}

function inodesFor({ inodes, contents }: Shape, size: number): number {
  if (inodes !== undefined) return inodes;
  const files = contents ? contents.files.length + contents.folders.length : 0;
  const needed = files && ORIGINAL_FIRST_INODE + files * (1 + SPARE.inodeShare) + SPARE.count;
  const usual = Math.min(size / DENSE_INODES, Math.max(AMPLE_INODES, size / SPARSE_INODES));
  return Math.ceil(Math.max(needed, usual));
}

/** What mke2fs has turned on by default for years, less `metadata_csum_seed` and `orphan_file`. */
function chooseFeatures(superblock: Superblock, type: ExtType, journaled: boolean): void {
  Object.assign(superblock, {
    magic: MAGIC,
    revision: Revision.DYNAMIC,
    state: State.CLEAN,
    onError: ON_ERROR_READ_ONLY,
    maxMountCount: NO_MOUNT_LIMIT,
    firstInode: ORIGINAL_FIRST_INODE,
    inodeSize: INODE_SIZE,
    incompatible: Incompatible.FILETYPE,
    readOnlyCompatible: ReadOnlyCompatible.SPARSE_SUPER | ReadOnlyCompatible.LARGE_FILE,
  });
  if (type === "ext2") return;
  const { EXT_ATTR, RESIZE_INODE, DIR_INDEX, HAS_JOURNAL } = Compatible;
  Object.assign(superblock, {
    compatible: EXT_ATTR | RESIZE_INODE | DIR_INDEX | (journaled ? HAS_JOURNAL : 0),
    journalInode: journaled ? JOURNAL_INODE : 0,
    hashVersion: HashVersion.HALF_MD4,
    flags: SuperblockFlag.SIGNED_HASH,
    mountOptions: ATTRIBUTES_AND_ACLS,
  });
  if (type === "ext3") return;
  const { HUGE_FILE, DIR_NLINK, EXTRA_ISIZE, METADATA_CSUM } = ReadOnlyCompatible;
  superblock.incompatible |= Incompatible.EXTENT | Incompatible["64BIT"] | Incompatible.FLEX_BG;
  superblock.readOnlyCompatible |= HUGE_FILE | DIR_NLINK | EXTRA_ISIZE | METADATA_CSUM;
  superblock.descriptorSize = WideDescriptor.size;
  superblock.logGroupsPerFlex = LOG_GROUPS_PER_FLEX;
  superblock.checksumType = SUPERBLOCK_CRC32C;
  superblock.leastExtraSize = superblock.wantedExtraSize = InodeRecord.size - ORIGINAL_INODE_SIZE;
}

/** Uses the largest groups whose bitmaps have bits enough for their share of the inodes. */
function chooseGroups(superblock: Superblock, blockSize: number, inodes: number) {
  const largest = Math.min(blockSize * 8, LARGEST_GROUP);
  // A group's inodes must fill whole blocks of its table, and whole bytes of its bitmap.
  const multiple = Math.max(LEAST_INODES_PER_GROUP, blockSize / INODE_SIZE);
  const perDescriptorBlock = blockSize / (superblock.descriptorSize || NarrowDescriptor.size);
  const mostInodes = largest - largest % multiple;
  for (;;) {
    const { blockCount, firstDataBlock } = superblock;
    const [blocks, leastGroups] = [blockCount - firstDataBlock, Math.ceil(inodes / mostInodes)];
    const isCrowded = Math.ceil(blocks / largest) < leastGroups;
    const perGroup = isCrowded ? Math.floor(blocks / leastGroups / 8) * 8 : largest;
    const groups = isCrowded ? leastGroups : Math.ceil(blocks / perGroup);
    if (isCrowded) superblock.blockCount = firstDataBlock + groups * perGroup;
    const inodesPerGroup = Math.max(1, Math.ceil(inodes / groups / multiple)) * multiple;
    if (perGroup < SMALLEST_GROUP) return undefined;
    const tableBlocks = inodesPerGroup * INODE_SIZE / blockSize;
    if (inodesPerGroup * groups > MOST_IN_32_BITS || tableBlocks >= perGroup) return undefined;
    superblock.blocksPerGroup = superblock.clustersPerGroup = perGroup;
    superblock.inodesPerGroup = inodesPerGroup;
    superblock.inodeCount = inodesPerGroup * groups;
    if (superblock.compatible & Compatible.RESIZE_INODE) {
      const mostGroups = Math.min(blockCount * GROWTH, MOST_IN_32_BITS) / perGroup;
      const more = Math.ceil(mostGroups / perDescriptorBlock) -
        Math.ceil(groups / perDescriptorBlock);
      const most = Math.min(blockSize / POINTER_SIZE, Math.floor(blockCount / GROWTH));
      superblock.reservedDescriptorBlocks = Math.max(0, Math.min(more, most));
    }
    const geometry = new Geometry(superblock);
    if (!isWorthwhile(geometry, 0)) return undefined;
    if (isWorthwhile(geometry, groups - 1)) return geometry;
    superblock.blockCount = geometry.groupStart(groups - 1);
  }
}
