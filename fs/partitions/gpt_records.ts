/** The records of a GUID partition table, as the UEFI specification lays them out. */
import {
  type Field,
  getU16,
  layout,
  raw,
  type RecordOf,
  setU16,
  u32,
  u64,
} from "../../kernel/abi/data/layout.ts";

const GUID_SIZE = 16;
/** The first three groups of a GUID are stored backwards. */
const GUID_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];
/** How many UTF-16 units a partition's name may have. */
export const NAME_LENGTH = 36;
const CRC_POLYNOMIAL = 0xedb88320;
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >>> 1 ^ CRC_POLYNOMIAL : crc >>> 1;
  return crc;
});

/** There is one in the disk's second sector, and one in its last. Places are sector numbers. */
export const Header = layout(92, {
  signature: raw(0, 8),
  revision: u32(8),
  size: u32(12),
  checksum: u32(16),
  self: u64(24),
  other: u64(32),
  firstUsable: u64(40),
  lastUsable: u64(48),
  uuid: guid(56),
  entriesAt: u64(72),
  entryCount: u32(80),
  entrySize: u32(84),
  entriesChecksum: u32(88),
});
export type Header = RecordOf<typeof Header>;

/** One partition. `last` is inside it. */
export const Entry = layout(128, {
  type: guid(0),
  uuid: guid(16),
  first: u64(32),
  last: u64(40),
  flags: u32(48),
  name: utf16(56, NAME_LENGTH),
});
export type Entry = RecordOf<typeof Entry>;

export const SIGNATURE: Uint8Array = Uint8Array.from("EFI PART", (letter) => letter.charCodeAt(0));
export const REVISION = 0x10000;
export const BIOS_BOOTABLE = 0x04;
/** The type of an entry that is not in use. */
export const UNUSED = "00000000-0000-0000-0000-000000000000";

/** Sixteen bytes in the usual five groups. */
export function spellGuid(bytes: Uint8Array): string {
  return bytes.toHex().replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** The CRC-32 of zip and Ethernet. */
export function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]!) & 0xff]! ^ crc >>> 8;
  return ~crc >>> 0;
}

/** The checksum that a header should have. Its own field counts as zero. */
export function headerChecksum(sector: Uint8Array): number {
  const copy = sector.slice(0, Header.at(sector).size);
  Header.at(copy).checksum = 0;
  return crc32(copy);
}

function guid(offset: number): Field<string> {
  const stored = raw(offset, GUID_SIZE);
  const turn = (bytes: Uint8Array) => Uint8Array.from(GUID_ORDER, (index) => bytes[index]!);
  return {
    get: (bytes, base) => spellGuid(turn(stored.get(bytes, base))),
    set: (bytes, base, text) =>
      stored.set(bytes, base, turn(Uint8Array.fromHex(text.replaceAll("-", "")))),
  };
}

function utf16(offset: number, length: number): Field<string> {
  return {
    get(bytes, base) {
      const units = Array.from({ length }, (_, i) => getU16(bytes, base + offset + 2 * i));
      return String.fromCharCode(...units).replace(/\0.*/s, "").toWellFormed();
    },
    set(bytes, base, text) {
      for (let i = 0; i < length; i++) {
        setU16(bytes, base + offset + 2 * i, text.charCodeAt(i) || 0);
      }
    },
  };
}
