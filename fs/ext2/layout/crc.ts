/**
 * The three cyclic redundancy checks that ext4 and its journal use.
 *
 * Each continues from `crc` and leaves out the usual inversion at the end, as Linux's do.
 */

/** Where a 32-bit check starts. */
export const CRC_START = 0xffffffff;
const CASTAGNOLI = 0x82f63b78;
const ANSI = 0xa001;
const ETHERNET = 0x04c11db7;
const TABLE = 256;
const SLICES = 8;

/** Slice `n` says what a byte adds to the check when `n` more bytes follow it. */
const slices = new Int32Array(SLICES * TABLE);
for (let byte = 0; byte < TABLE; byte++) slices[byte] = shiftByte(byte, CASTAGNOLI);
for (let i = TABLE; i < slices.length; i++) {
  slices[i] = slices[i - TABLE]! >>> 8 ^ slices[slices[i - TABLE]! & 0xff]!;
}

/** CRC-32C, of `metadata_csum`. It takes eight bytes at a time. */
export function crc32c(crc: number, bytes: Uint8Array, at = 0, end: number = bytes.length): number {
  crc |= 0;
  for (; at + SLICES <= end; at += SLICES) {
    crc = slices[7 * TABLE + ((crc ^ bytes[at]!) & 0xff)]! ^
      slices[6 * TABLE + ((crc >>> 8 ^ bytes[at + 1]!) & 0xff)]! ^
      slices[5 * TABLE + ((crc >>> 16 ^ bytes[at + 2]!) & 0xff)]! ^
      slices[4 * TABLE + (crc >>> 24 ^ bytes[at + 3]!)]! ^
      slices[3 * TABLE + bytes[at + 4]!]! ^ slices[2 * TABLE + bytes[at + 5]!]! ^
      slices[TABLE + bytes[at + 6]!]! ^ slices[bytes[at + 7]!]!;
  }
  for (; at < end; at++) crc = crc >>> 8 ^ slices[(crc ^ bytes[at]!) & 0xff]!;
  return crc >>> 0;
}

/** Continues a CRC-32C over a little-endian number of `size` bytes. */
export function crc32cOfNumber(crc: number, value: number, size = 4): number {
  for (; size > 0; size--, value = Math.floor(value / TABLE)) {
    crc = crc >>> 8 ^ slices[(crc ^ value) & 0xff]!;
  }
  return crc >>> 0;
}

/** The CRC-32C of a record that holds its own check, whose `size` bytes count as zeros. */
export function crc32cAround(crc: number, bytes: Uint8Array, at: number, size = 4): number {
  return crc32c(crc32cOfNumber(crc32c(crc, bytes, 0, at), 0, size), bytes, at + size);
}

/** Runs a CRC-32C backwards: what it must have been before `bytes`, to be `crc` after them. */
export function crc32cBefore(crc: number, bytes: Uint8Array): number {
  for (const byte of bytes.toReversed()) {
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 31 ? (crc ^ CASTAGNOLI) << 1 | 1 : crc << 1;
    crc ^= byte;
  }
  return crc >>> 0;
}

/** CRC-16, of the group descriptors under `uninit_bg`. */
export function crc16(crc: number, bytes: Uint8Array): number {
  for (const byte of bytes) crc = shiftByte(crc ^ byte, ANSI);
  return crc;
}

/** CRC-32 with the high bit first, of the first kind of journal checksum. */
export function crc32BigEndian(crc: number, bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes[at]! << 24;
    for (let bit = 0; bit < 8; bit++) crc = crc << 1 ^ crc >> 31 & ETHERNET;
  }
  return crc >>> 0;
}

function shiftByte(crc: number, polynomial: number): number {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >>> 1 ^ polynomial : crc >>> 1;
  return crc;
}
