/** What ext2 keeps on the disk: its records and their constants, with no logic. */
import { layout, raw, type RecordOf, u16, u32, u64, u8 } from "../../../kernel/abi/data/layout.ts";

export const MAGIC = 0xef53;
/** Whatever the block size, the first superblock is this far into the volume. */
export const SUPERBLOCK_POSITION = 1024;
export const SMALLEST_BLOCK = 1024;
export const LARGEST_BLOCK = 65536;
/** What a disk writes whole or not at all, and the unit of an inode's block count. */
export const SECTOR_SIZE = 512;

/** Describes the whole volume. */
export const Superblock = layout(1024, {
  inodeCount: u32(0),
  blockCount: u32(4),
  freeBlocks: u32(12),
  freeInodes: u32(16),
  firstDataBlock: u32(20),
  logBlockSize: u32(24),
  logFragmentSize: u32(28),
  blocksPerGroup: u32(32),
  fragmentsPerGroup: u32(36),
  inodesPerGroup: u32(40),
  writeTime: u32(48),
  maxMountCount: u16(54),
  magic: u16(56),
  state: u16(58),
  onError: u16(60),
  checkTime: u32(64),
  revision: u32(76),
  firstInode: u32(84),
  inodeSize: u16(88),
  group: u16(90),
  compatible: u32(92),
  incompatible: u32(96),
  readOnlyCompatible: u32(100),
  uuid: raw(104, 16),
  label: raw(120, 16),
  lastMounted: raw(136, 64),
  reservedDescriptorBlocks: u16(206),
  firstOrphan: u32(232),
  firstMetaGroup: u32(260),
  formatTime: u32(264),
  firstBackupGroup: u32(588),
  secondBackupGroup: u32(592),
});
export type Superblock = RecordOf<typeof Superblock>;

/** Revision 0 has no features, and fixed values for the inode size and the first inode. */
export const Revision = { ORIGINAL: 0, DYNAMIC: 1 } as const;
export const State = { CLEAN: 1, ERRORS: 2 } as const;
/** Features that may be ignored. */
export const Compatible = { SPARSE_SUPER2: 0x200 } as const;
/** Features without which the volume cannot be read. */
export const Incompatible = {
  FILETYPE: 0x2,
  NEEDS_RECOVERY: 0x4,
  JOURNAL_DEV: 0x8,
  META_BG: 0x10,
  EXTENTS: 0x40,
  BITS_64: 0x80,
  MMP: 0x100,
  FLEX_BG: 0x200,
  EA_INODE: 0x400,
  CSUM_SEED: 0x2000,
  LARGE_DIR: 0x4000,
  INLINE_DATA: 0x8000,
  ENCRYPT: 0x10000,
  CASEFOLD: 0x20000,
} as const;
/** Features without which the volume can be read, but not written. */
export const ReadOnlyCompatible = { SPARSE_SUPER: 0x1, LARGE_FILE: 0x2 } as const;

/** Describes one group of blocks. */
export const Descriptor = layout(32, {
  blockBitmap: u32(0),
  inodeBitmap: u32(4),
  inodeTable: u32(8),
  freeBlocks: u16(12),
  freeInodes: u16(14),
  folders: u16(16),
});
export type Descriptor = RecordOf<typeof Descriptor>;

export const ROOT_INODE = 2;
/** Owns the blocks that are set aside for more descriptors. */
export const RESIZE_INODE = 7;
export const ORIGINAL_FIRST_INODE = 11;
export const ORIGINAL_INODE_SIZE = 128;
export const POINTER_SIZE = 4;
export const DIRECT_POINTERS = 12;
/** After the direct pointers come a single, a double and a triple indirect one. */
export const INDIRECT_LEVELS = 3;
export const POINTERS_SIZE = (DIRECT_POINTERS + INDIRECT_LEVELS) * POINTER_SIZE;
export const MOST_LINKS = 32000;
/** The folder carries a hash index, hidden in what look like empty entries. */
export const INDEXED_FLAG = 0x1000;

/** Describes one file. The fields from `extraSize` on exist only in inodes above 128 bytes. */
export const InodeRecord = layout(160, {
  mode: u16(0),
  uidLow: u16(2),
  /** Only a regular file's size has a high half. */
  sizeLow: u32(4),
  size: u64(4, 108),
  accessed: u32(8),
  changed: u32(12),
  modified: u32(16),
  deleted: u32(20),
  gidLow: u16(24),
  links: u16(26),
  sectors: u32(28),
  flags: u32(32),
  pointers: raw(40, POINTERS_SIZE),
  attributeBlock: u32(104),
  uidHigh: u16(120),
  gidHigh: u16(122),
  extraSize: u16(128),
  changedExtra: u32(132),
  modifiedExtra: u32(136),
  accessedExtra: u32(140),
  created: u32(144),
  createdExtra: u32(148),
});
export type InodeRecord = RecordOf<typeof InodeRecord>;

export const ATTRIBUTE_MAGIC = 0xea020000;
/** Starts a block of extended attributes, which several inodes may share. */
export const AttributeHeader = layout(32, { magic: u32(0), references: u32(4) });

export const LONGEST_NAME = 255;
/** Starts a folder's entry. The name follows, and `length` leads to the next entry. */
export const EntryHeader = layout(8, {
  inode: u32(0),
  length: u16(4),
  nameSize: u8(6),
  type: u8(7),
});
