/**
 * Makes an empty ext2 volume: a root folder and `lost+found`.
 *
 * The first superblock is written last, after a sync, so a format that is cut short is not taken
 * for a volume.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { setU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import type { FormatOptions } from "../../volume.ts";
import { emptyBitmap, fillBits } from "../store/bitmap.ts";
import { clearBlock, findRoom, insert, startFolder } from "../folders/entries.ts";
import { Geometry } from "../layout/geometry.ts";
import { initialise, type Time, toTime } from "../files/inode.ts";
import {
  Descriptor,
  Incompatible,
  InodeRecord,
  MAGIC,
  ORIGINAL_FIRST_INODE,
  ReadOnlyCompatible,
  Revision,
  ROOT_INODE,
  SECTOR_SIZE,
  SMALLEST_BLOCK,
  State,
  Superblock,
  SUPERBLOCK_POSITION,
} from "../layout/records.ts";

const KIB = 1024;
const MIB = KIB * KIB;
const SMALLEST_VOLUME = 64 * KIB;
const USUAL_BLOCK = 4 * KIB;
const LARGEST_VOLUME = (2 ** 32 - 1) * USUAL_BLOCK;
/** A volume below this size gets the smallest blocks. */
const SMALL_VOLUME = 64 * MIB;
const INODE_SIZE = 256;
/** There is an inode for every 4 KiB until there are this many, and then one for every 16 KiB. */
const AMPLE_INODES = 65536;
const [DENSE_INODES, SPARSE_INODES] = [4 * KIB, 16 * KIB];
/** A group's inodes must fill whole blocks of its table, and whole bytes of its bitmap. */
const INODES_MULTIPLE = 16;
/** A last group with less room for data than this is not worth its tables. */
const LEAST_DATA_BLOCKS = 16;
const BITMAP_BLOCKS = 2;
const NO_MOUNT_LIMIT = 0xffff;
const ON_ERROR_READ_ONLY = 2;
const LOST_AND_FOUND = { inode: ORIGINAL_FIRST_INODE, name: "lost+found", mode: 0o700 };
const ROOT_MODE = 0o755;
const FIRST_FOLDERS = 2;

/** Formats a device. It throws before it writes if the size or the label does not suit. */
export function format(device: BlockDevice, options: FormatOptions): void {
  const time = toTime(options.time);
  const head = new Uint8Array(USUAL_BLOCK);
  const superblock = Superblock.at(head, SUPERBLOCK_POSITION);
  describe(superblock, options, time);
  const geometry = plan(superblock, device);
  const { blockSize, groupCount } = geometry;
  const put = (block: number, bytes: Uint8Array) => check(device.write(block * blockSize, bytes));
  if (!options.blank) {
    put(0, new Uint8Array(head.length));
    check(device.sync());
  }

  const descriptors = new Uint8Array((geometry.headSize(0) - 1) * blockSize);
  const zeros = new Uint8Array(options.blank ? 0 : geometry.inodeTableBlocks * blockSize);
  for (let group = 0; group < groupCount; group++) {
    const descriptor = Descriptor.at(descriptors, group * Descriptor.size);
    const bitmaps = layOutGroup(geometry, group, descriptor);
    put(descriptor.blockBitmap, bitmaps);
    if (!options.blank) put(descriptor.inodeTable, zeros);
    superblock.freeBlocks += descriptor.freeBlocks;
    superblock.freeInodes += descriptor.freeInodes;
  }
  const { inodeTable } = Descriptor.at(descriptors);
  const rootBlock = inodeTable + geometry.inodeTableBlocks;
  put(inodeTable, firstInodes(geometry, rootBlock, time));
  put(rootBlock, firstFolders(blockSize));

  for (let group = 0; group < groupCount; group++) {
    if (!geometry.hasSuperblock(group)) continue;
    put(geometry.groupStart(group) + 1, descriptors);
    if (group === 0) continue;
    const backup = new Uint8Array(blockSize);
    backup.set(head.subarray(SUPERBLOCK_POSITION, SUPERBLOCK_POSITION + Superblock.size));
    // A backup is never clean, so that whoever falls back on it checks the volume.
    Object.assign(Superblock.at(backup), { group, state: 0 });
    put(geometry.groupStart(group), backup);
  }
  check(device.sync());
  put(0, head.subarray(0, (geometry.firstDataBlock + 1) * blockSize));
  check(device.sync());
}

/** Fills in what does not depend on the size. */
function describe(superblock: Superblock, options: FormatOptions, time: Time): void {
  const label = encodeText(options.label);
  if (label.length > superblock.label.length || label.includes(0)) {
    const limit = `${superblock.label.length} bytes`;
    throw new SystemError(Errno.EINVAL, `Cannot format as ext2: a label is text of up to ${limit}`);
  }
  const seconds = Math.max(0, time.seconds);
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
    uuid: options.id,
    label,
    formatTime: seconds,
    writeTime: seconds,
    checkTime: seconds,
  });
}

/** Chooses the block size, the groups and the number of inodes. */
function plan(superblock: Superblock, { size, sectorSize }: BlockDevice): Geometry {
  if (size < SMALLEST_VOLUME || size > LARGEST_VOLUME) {
    const reason = "the size must be at least 64 KiB and under 16 TiB";
    throw new SystemError(Errno.EINVAL, `Cannot format as ext2: ${reason}`);
  }
  const small = size < SMALL_VOLUME && sectorSize <= SMALLEST_BLOCK;
  const blockSize = small ? SMALLEST_BLOCK : USUAL_BLOCK;
  const blocksPerGroup = blockSize * 8;
  superblock.logBlockSize = superblock.logFragmentSize = Math.log2(blockSize / SMALLEST_BLOCK);
  superblock.blocksPerGroup = superblock.fragmentsPerGroup = blocksPerGroup;
  superblock.firstDataBlock = Math.floor(SUPERBLOCK_POSITION / blockSize);
  superblock.blockCount = Math.floor(size / blockSize);
  for (;;) {
    const { blockCount, firstDataBlock } = superblock;
    const groups = Math.ceil((blockCount - firstDataBlock) / blocksPerGroup);
    const bytes = blockCount * blockSize;
    const inodes = Math.min(bytes / DENSE_INODES, Math.max(AMPLE_INODES, bytes / SPARSE_INODES));
    superblock.inodesPerGroup = Math.ceil(inodes / groups / INODES_MULTIPLE) * INODES_MULTIPLE;
    superblock.inodeCount = superblock.inodesPerGroup * groups;
    const geometry = new Geometry(superblock);
    const room = geometry.groupSize(groups - 1) - tablesSize(geometry, groups - 1);
    if (groups === 1 || room >= LEAST_DATA_BLOCKS) return geometry;
    superblock.blockCount = geometry.groupStart(groups - 1);
  }
}

function tablesSize(geometry: Geometry, group: number): number {
  return geometry.headSize(group) + BITMAP_BLOCKS + geometry.inodeTableBlocks;
}

/** Fills in a group's descriptor, and returns its two bitmaps. */
function layOutGroup(geometry: Geometry, group: number, descriptor: Descriptor): Uint8Array {
  const { blockSize } = geometry;
  descriptor.blockBitmap = geometry.groupStart(group) + geometry.headSize(group);
  descriptor.inodeBitmap = descriptor.blockBitmap + 1;
  descriptor.inodeTable = descriptor.blockBitmap + BITMAP_BLOCKS;
  descriptor.folders = group === 0 ? FIRST_FOLDERS : 0;
  const takenBlocks = tablesSize(geometry, group) + descriptor.folders;
  const takenInodes = group === 0 ? LOST_AND_FOUND.inode : 0;
  descriptor.freeBlocks = geometry.groupSize(group) - takenBlocks;
  descriptor.freeInodes = geometry.inodesPerGroup - takenInodes;
  const bitmaps = new Uint8Array(BITMAP_BLOCKS * blockSize);
  bitmaps.set(emptyBitmap(blockSize, geometry.groupSize(group)));
  bitmaps.set(emptyBitmap(blockSize, geometry.inodesPerGroup), blockSize);
  fillBits(bitmaps, true, 0, takenBlocks);
  fillBits(bitmaps.subarray(blockSize), true, 0, takenInodes);
  return bitmaps;
}

/** The start of the first inode table. */
function firstInodes(geometry: Geometry, rootBlock: number, time: Time): Uint8Array {
  const table = new Uint8Array(INODES_MULTIPLE * INODE_SIZE);
  [{ inode: ROOT_INODE, mode: ROOT_MODE }, LOST_AND_FOUND].forEach(({ inode, mode }, i) => {
    const record = InodeRecord.at(table, (inode - 1) * INODE_SIZE);
    initialise(geometry, record, FileKind.DIRECTORY, mode, time);
    record.size = geometry.blockSize;
    record.sectors = geometry.blockSize / SECTOR_SIZE;
    setU32(record.pointers, 0, rootBlock + i);
    if (inode === ROOT_INODE) record.links++;
  });
  return table;
}

/** The root's block, and then that of `lost+found`. */
function firstFolders(blockSize: number): Uint8Array {
  const kind = FileKind.DIRECTORY;
  const { inode, name } = LOST_AND_FOUND;
  const blocks = clearBlock(new Uint8Array(FIRST_FOLDERS * blockSize));
  startFolder(blocks, ROOT_INODE, ROOT_INODE, kind);
  insert(blocks, findRoom(blocks, 0, name.length)!, name, { inode, kind });
  startFolder(blocks.subarray(blockSize), inode, ROOT_INODE, kind);
  return blocks;
}
