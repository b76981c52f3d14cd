/**
 * What the journal holds, in the format of Linux's JBD2. Its numbers are big-endian.
 *
 * After its superblock comes a ring of transactions. Each is made of descriptors, which say where
 * the copies that follow them belong, of revocations, and of a commit block that closes it.
 */
import { type Field, layout, raw, type RecordOf, u8 } from "../../../kernel/abi/data/layout.ts";
import { crc32c, crc32cAround } from "../layout/crc.ts";
import { joined } from "../layout/records.ts";

export const MAGIC = 0xc03b3998;
export const BlockType = {
  DESCRIPTOR: 1,
  COMMIT: 2,
  OLD_SUPERBLOCK: 3,
  SUPERBLOCK: 4,
  REVOCATION: 5,
} as const;
/** The one compatible feature: each commit has a sum of all of its transaction. */
export const CHECKSUM_V1 = 1;
export const Feature = {
  REVOKE: 0x1,
  WIDE: 0x2,
  ASYNC_COMMIT: 0x4,
  CHECKSUM_V2: 0x8,
  CHECKSUM_V3: 0x10,
  FAST_COMMIT: 0x20,
} as const;
export const CRC32C_TYPE = 4;
export const SMALLEST_JOURNAL = 1024;
export const UUID_SIZE = 16;

function bigEndian(offset: number, size: number): Field<number> {
  return {
    get(bytes, base) {
      let value = 0;
      for (let i = 0; i < size; i++) value = value * 256 + bytes[base + offset + i]!;
      return value;
    },
    set(bytes, base, value) {
      for (let i = size - 1; i >= 0; i--, value = Math.floor(value / 256)) {
        bytes[base + offset + i] = value;
      }
    },
  };
}
const be16 = (offset: number) => bigEndian(offset, 2);
const be32 = (offset: number) => bigEndian(offset, 4);
const be64 = (offset: number) => bigEndian(offset, 8);

const header = { magic: be32(0), type: be32(4), sequence: be32(8) };
/** Starts every block but the copies. */
export const Header = layout(12, header);

export const SUPERBLOCK_CHECKSUM_OFFSET = 252;
export const JournalSuperblock = layout(1024, {
  ...header,
  blockSize: be32(12),
  blockCount: be32(16),
  firstBlock: be32(20),
  /** The number of the oldest transaction that may need replay. */
  oldest: be32(24),
  /** Where that starts, or 0 if the journal is empty. */
  start: be32(28),
  errno: be32(32),
  compatible: be32(36),
  features: be32(40),
  readOnlyCompatible: be32(44),
  uuid: raw(48, UUID_SIZE),
  users: be32(64),
  checksumType: u8(80),
  fastCommitBlocks: be32(84),
  checksum: be32(SUPERBLOCK_CHECKSUM_OFFSET),
});
export type JournalSuperblock = RecordOf<typeof JournalSuperblock>;

export const COMMIT_CHECKSUM_OFFSET = 16;
export const Commit = layout(60, {
  ...header,
  checksum: be32(COMMIT_CHECKSUM_OFFSET),
  seconds: be64(48),
});

/** The numbers of blocks follow, up to `size`. Their earlier copies are not to be replayed. */
export const Revocation = layout(16, { ...header, size: be32(12) });
export const NarrowNumber = layout(4, { value: be32(0) });
export const WideNumber = layout(8, { value: be64(0) });

/** A copy that starts with the magic number has zeros there instead, and is flagged as escaped. */
export const TagFlag = { ESCAPED: 1, NO_UUID: 2, LAST: 8 } as const;

/** Says where one copy belongs. Its shape depends on the journal's features. */
export function tagLayout(features: number) {
  const wide = (features & Feature.WIDE) !== 0;
  const block = wide ? joined(be32(0), 2 ** 32, be32(8)) : be32(0);
  if (features & Feature.CHECKSUM_V3) {
    return layout(16, { block, flags: be32(4), checksum: be32(12) });
  }
  const size = (wide ? 12 : 8) + (features & Feature.CHECKSUM_V2 ? 2 : 0);
  return layout(size, { block, checksum: be16(4), flags: be16(6) });
}

/** The checksum that the last four bytes of a descriptor or a revocation hold. */
export function tailChecksum(seed: number, bytes: Uint8Array): number {
  return crc32cAround(seed, bytes, bytes.length - NarrowNumber.size);
}

export function tailOf(bytes: Uint8Array): { value: number } {
  return NarrowNumber.at(bytes, bytes.length - NarrowNumber.size);
}

export function copyChecksum(seed: number, sequence: number, copy: Uint8Array): number {
  const number = new Uint8Array(NarrowNumber.size);
  NarrowNumber.at(number).value = sequence;
  return crc32c(crc32c(seed, number), copy);
}
