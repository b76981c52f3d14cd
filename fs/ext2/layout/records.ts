/** The records that describe a whole volume, its groups and its files, with their constants. */
import {
  type Field,
  layout,
  raw,
  type RecordOf,
  u16,
  u32,
  u64,
  u8,
} from "../../../kernel/abi/data/layout.ts";

export const MAGIC = 0xef53;
/** Whatever the block size, the first superblock is this far into the volume. */
export const SUPERBLOCK_POSITION = 1024;
export const SMALLEST_BLOCK = 1024;
export const LARGEST_BLOCK = 65536;
/** What a disk writes whole or not at all, and the unit of an inode's block count. */
export const SECTOR_SIZE = 512;

/** Features that may be ignored. Each has the name that `mke2fs -O` gives it, in capitals. */
export const Compatible = {
  HAS_JOURNAL: 0x4,
  EXT_ATTR: 0x8,
  RESIZE_INODE: 0x10,
  DIR_INDEX: 0x20,
  SPARSE_SUPER2: 0x200,
  STABLE_INODES: 0x800,
  ORPHAN_FILE: 0x1000,
} as const;
/** Features without which the volume cannot be read. */
export const Incompatible = {
  COMPRESSION: 0x1,
  FILETYPE: 0x2,
  NEEDS_RECOVERY: 0x4,
  JOURNAL_DEV: 0x8,
  META_BG: 0x10,
  EXTENT: 0x40,
  "64BIT": 0x80,
  MMP: 0x100,
  FLEX_BG: 0x200,
  EA_INODE: 0x400,
  DIRDATA: 0x1000,
  METADATA_CSUM_SEED: 0x2000,
  LARGE_DIR: 0x4000,
  INLINE_DATA: 0x8000,
  ENCRYPT: 0x10000,
  CASEFOLD: 0x20000,
} as const;
/** Features without which the volume can be read, but not written. */
export const ReadOnlyCompatible = {
  SPARSE_SUPER: 0x1,
  LARGE_FILE: 0x2,
  HUGE_FILE: 0x8,
  UNINIT_BG: 0x10,
  DIR_NLINK: 0x20,
  EXTRA_ISIZE: 0x40,
  QUOTA: 0x100,
  BIGALLOC: 0x200,
  METADATA_CSUM: 0x400,
  REPLICA: 0x800,
  "READ-ONLY": 0x1000,
  PROJECT: 0x2000,
  SHARED_BLOCKS: 0x4000,
  VERITY: 0x8000,
  ORPHAN_PRESENT: 0x10000,
} as const;

/** A number that outgrew its field, and was given a high part elsewhere. */
export function joined(low: Field<number>, range: number, high: Field<number>): Field<number> {
  return {
    get: (bytes, base) => low.get(bytes, base) + high.get(bytes, base) * range,
    set(bytes, base, value) {
      low.set(bytes, base, value % range);
      high.set(bytes, base, Math.floor(value / range));
    },
  };
}

const incompatible = u32(96);

/** A count of blocks, whose high half means something only on a 64-bit volume. */
function blockTotal(offset: number, highOffset: number): Field<number> {
  const [narrow, wide] = [u32(offset), u64(offset, highOffset)];
  const chosen = (bytes: Uint8Array, base: number) =>
    incompatible.get(bytes, base) & Incompatible["64BIT"] ? wide : narrow;
  return {
    get: (bytes, base) => chosen(bytes, base).get(bytes, base),
    set: (bytes, base, value) => chosen(bytes, base).set(bytes, base, value),
  };
}

/** The last four bytes of the "last mounted on" field. `checksums.ts` says what we keep there. */
export const BALANCE_OFFSET = 196;

/** Describes the whole volume. */
export const Superblock = layout(1024, {
  inodeCount: u32(0),
  blockCount: blockTotal(4, 336),
  blocksForRoot: blockTotal(8, 340),
  freeBlocks: blockTotal(12, 344),
  freeInodes: u32(16),
  firstDataBlock: u32(20),
  logBlockSize: u32(24),
  logClusterSize: u32(28),
  blocksPerGroup: u32(32),
  clustersPerGroup: u32(36),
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
  incompatible,
  readOnlyCompatible: u32(100),
  uuid: raw(104, 16),
  label: raw(120, 16),
  lastMounted: raw(136, BALANCE_OFFSET - 136),
  reservedDescriptorBlocks: u16(206),
  journalInode: u32(224),
  firstOrphan: u32(232),
  hashSeed: raw(236, 16),
  hashVersion: u8(252),
  journalBackupType: u8(253),
  descriptorSize: u16(254),
  mountOptions: u32(256),
  firstMetaGroup: u32(260),
  formatTime: u32(264),
  journalBackupPointers: raw(268, 60),
  journalBackupSize: u64(332, 328),
  leastExtraSize: u16(348),
  wantedExtraSize: u16(350),
  flags: u32(352),
  logGroupsPerFlex: u8(372),
  checksumType: u8(373),
  overheadBlocks: u32(584),
  firstBackupGroup: u32(588),
  secondBackupGroup: u32(592),
  checksumSeed: u32(624),
  orphanFile: u32(640),
  checksum: u32(1020),
});
export type Superblock = RecordOf<typeof Superblock>;

/** Revision 0 has no features, and fixed values for the inode size and the first inode. */
export const Revision = { ORIGINAL: 0, DYNAMIC: 1 } as const;
export const State = { CLEAN: 1, ERRORS: 2 } as const;
/** Whether names are hashed as signed bytes or unsigned ones. */
export const SuperblockFlag = { SIGNED_HASH: 1, UNSIGNED_HASH: 2 } as const;

/** An uninitialised bitmap is not on the disk. A zeroed table needs no zeroing by Linux. */
export const GroupFlag = { INODE_UNINIT: 1, BLOCK_UNINIT: 2, TABLE_ZEROED: 4 } as const;
export const DESCRIPTOR_CHECKSUM_OFFSET = 30;

function descriptorLayout(wide: boolean) {
  const long = (low: number, high: number) => wide ? u64(low, high) : u32(low);
  const short = (low: number, high: number) =>
    wide ? joined(u16(low), 2 ** 16, u16(high)) : u16(low);
  return layout(wide ? 64 : 32, {
    blockBitmap: long(0, 32),
    inodeBitmap: long(4, 36),
    inodeTable: long(8, 40),
    freeBlocks: short(12, 44),
    freeInodes: short(14, 46),
    folders: short(16, 48),
    flags: u16(18),
    blockChecksum: short(24, 56),
    inodeChecksum: short(26, 58),
    /** How many inodes at the end of the table have never been used, and may hold rubbish. */
    unusedInodes: short(28, 50),
    checksum: u16(DESCRIPTOR_CHECKSUM_OFFSET),
  });
}

/** Describes one group of blocks. A 64-bit volume has the wide kind. */
export const NarrowDescriptor = descriptorLayout(false);
export const WideDescriptor = descriptorLayout(true);
export type Descriptor = RecordOf<typeof WideDescriptor>;

export const ROOT_INODE = 2;
/** Owns the blocks that are set aside for more descriptors. */
export const RESIZE_INODE = 7;
export const JOURNAL_INODE = 8;
export const ORIGINAL_FIRST_INODE = 11;
export const ORIGINAL_INODE_SIZE = 128;
export const POINTER_SIZE = 4;
export const DIRECT_POINTERS = 12;
/** After the direct pointers come a single, a double and a triple indirect one. */
export const INDIRECT_LEVELS = 3;
export const POINTERS_SIZE = (DIRECT_POINTERS + INDIRECT_LEVELS) * POINTER_SIZE;
export const INODE_CHECKSUM_OFFSETS = { low: 124, high: 130 } as const;

export const InodeFlag = {
  ENCRYPTED: 0x800,
  /** The folder carries a hash index, hidden in what look like empty entries. */
  INDEXED: 0x1000,
  /** `sectors` counts blocks. */
  HUGE: 0x40000,
  /** `pointers` holds the root of an extent tree. */
  EXTENTS: 0x80000,
  /** `pointers` holds the contents, and an extended attribute the rest of them. */
  INLINE: 0x10000000,
} as const;

/** Describes one file. The fields from `extraSize` on exist only in inodes above 128 bytes. */
export const InodeRecord = layout(160, {
  mode: u16(0),
  uid: joined(u16(2), 2 ** 16, u16(120)),
  /** Only a regular file's size is sure to have a high half. */
  sizeLow: u32(4),
  size: u64(4, 108),
  accessed: u32(8),
  changed: u32(12),
  modified: u32(16),
  /** When it was deleted, or in an orphan the next orphan. */
  deleted: u32(20),
  gid: joined(u16(24), 2 ** 16, u16(122)),
  links: u16(26),
  sectors: joined(u32(28), 2 ** 32, u16(116)),
  flags: u32(32),
  pointers: raw(40, POINTERS_SIZE),
  generation: u32(100),
  attributeBlock: joined(u32(104), 2 ** 32, u16(118)),
  checksumLow: u16(INODE_CHECKSUM_OFFSETS.low),
  extraSize: u16(128),
  checksumHigh: u16(INODE_CHECKSUM_OFFSETS.high),
  changedExtra: u32(132),
  modifiedExtra: u32(136),
  accessedExtra: u32(140),
  created: u32(144),
  createdExtra: u32(148),
});
export type InodeRecord = RecordOf<typeof InodeRecord>;
