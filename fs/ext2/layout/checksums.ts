/**
 * The checksums of the superblock, the descriptors and the inodes.
 *
 * Each but the superblock's starts from the volume's seed and the record's own number, so that a
 * sound record in the wrong place fails too. A file's blocks start from its inode's seed.
 */
import { setU32 } from "../../../kernel/abi/data/layout.ts";
import type { Inode } from "../../volume.ts";
import { crc16, crc32c, crc32cAround, crc32cBefore, crc32cOfNumber, CRC_START } from "./crc.ts";
import {
  BALANCE_OFFSET,
  DESCRIPTOR_CHECKSUM_OFFSET,
  Incompatible,
  INODE_CHECKSUM_OFFSETS,
  InodeRecord,
  ORIGINAL_INODE_SIZE,
  ReadOnlyCompatible,
  SECTOR_SIZE,
  Superblock,
} from "./records.ts";

export const CHECKSUM_SIZE = 4;
const HALF = 2;
const HALF_MASK = 0xffff;

export function volumeSeed({ incompatible, checksumSeed, uuid }: Superblock): number {
  return incompatible & Incompatible.METADATA_CSUM_SEED ? checksumSeed : crc32c(CRC_START, uuid);
}

export function inodeSeed(seed: number, inode: Inode, { generation }: InodeRecord): number {
  return crc32cOfNumber(crc32cOfNumber(seed, inode), generation);
}

export function superblockChecksum(bytes: Uint8Array): number {
  return crc32c(CRC_START, bytes, 0, Superblock.size - CHECKSUM_SIZE);
}

/**
 * Makes a superblock safe to write over `old`.
 *
 * It takes two sectors. Its flags are in the first and its checksum in the second, so a power cut
 * between them would spoil it. Four spare bytes of the first sector are therefore chosen so that
 * the sum over that sector stays what it was. Then either first sector suits either second one.
 */
export function balance(bytes: Uint8Array, old: Uint8Array): void {
  // The text before the spare bytes must end before them.
  bytes.fill(0, BALANCE_OFFSET - 1, BALANCE_OFFSET + CHECKSUM_SIZE);
  const wanted = crc32c(CRC_START, old, 0, SECTOR_SIZE);
  const needed = crc32cBefore(wanted, bytes.subarray(BALANCE_OFFSET, SECTOR_SIZE));
  setU32(bytes, BALANCE_OFFSET, needed ^ crc32c(CRC_START, bytes, 0, BALANCE_OFFSET));
}

export function descriptorChecksum(superblock: Superblock, group: number, bytes: Uint8Array) {
  const at = DESCRIPTOR_CHECKSUM_OFFSET;
  if (superblock.readOnlyCompatible & ReadOnlyCompatible.METADATA_CSUM) {
    return crc32cAround(crc32cOfNumber(volumeSeed(superblock), group), bytes, at, HALF) & HALF_MASK;
  }
  const number = new Uint8Array(Uint32Array.BYTES_PER_ELEMENT);
  setU32(number, 0, group);
  return [superblock.uuid, number, bytes.subarray(0, at), bytes.subarray(at + HALF)]
    .reduce(crc16, HALF_MASK);
}

/** Whether an inode's checksum is right. One that was never used is all zeros, and has none. */
export function isInodeSealed(seed: number, inode: Inode, bytes: Uint8Array): boolean {
  const record = InodeRecord.at(bytes);
  const sum = inodeChecksum(seed, inode, bytes);
  const highMatches = !hasHighHalf(bytes) || record.checksumHigh === sum >>> 16;
  return (record.checksumLow === (sum & HALF_MASK) && highMatches) || bytes.every((b) => b === 0);
}

export function sealInode(seed: number, inode: Inode, bytes: Uint8Array): void {
  const record = InodeRecord.at(bytes);
  const sum = inodeChecksum(seed, inode, bytes);
  record.checksumLow = sum;
  if (hasHighHalf(bytes)) record.checksumHigh = sum >>> 16;
}

function inodeChecksum(seed: number, inode: Inode, bytes: Uint8Array): number {
  const { low, high } = INODE_CHECKSUM_OFFSETS;
  let crc = crc32c(inodeSeed(seed, inode, InodeRecord.at(bytes)), bytes, 0, low);
  crc = crc32cOfNumber(crc, 0, HALF);
  if (!hasHighHalf(bytes)) return crc32c(crc, bytes, low + HALF);
  crc = crc32cOfNumber(crc32c(crc, bytes, low + HALF, high), 0, HALF);
  return crc32c(crc, bytes, high + HALF);
}

function hasHighHalf(bytes: Uint8Array): boolean {
  return bytes.length > ORIGINAL_INODE_SIZE &&
    ORIGINAL_INODE_SIZE + InodeRecord.at(bytes).extraSize >= INODE_CHECKSUM_OFFSETS.high + HALF;
}
