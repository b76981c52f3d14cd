/**
 * The MBR partition table, read as Linux reads it.
 *
 * The four entries of the first sector are partitions 1 to 4. An extended one holds no data itself,
 * but a linked list of further tables, whose partitions are numbered from 5. Every partition that
 * is returned lies inside the device, and no table can make the search go on for ever.
 */
import { type BlockDevice, checkRange } from "../../kernel/abi/block_device.ts";
import { check } from "../../kernel/abi/errno.ts";
import { getU16, layout, type RecordOf, u32, u8 } from "../../kernel/abi/data/layout.ts";

/** A part of a disk. `start` and `size` are bytes. */
export interface Partition {
  number: number;
  start: number;
  size: number;
}

const Entry = layout(16, { bootFlag: u8(0), type: u8(4), start: u32(8), sectors: u32(12) });
type Entry = RecordOf<typeof Entry>;

const TABLE_AT = 446;
const ENTRIES = 4;
const SIGNATURE_AT = 510;
const SIGNATURE = 0xaa55;
const BOOT_FLAGS = [0x00, 0x80];
const EXTENDED_TYPES = [0x05, 0x0f, 0x85];
/** The one entry of a GPT disk's MBR, which is there to keep old tools off. */
const PROTECTIVE_TYPE = 0xee;
/** Linux has no name for a partition past this one. */
const LAST_NUMBER = 255;

/** Which kind of partition table a disk's first sector announces, if any. */
export function tableKind(sector: Uint8Array): "mbr" | "gpt" | undefined {
  const entries = entriesOf(sector);
  // A volume's boot sector has the same signature, but code or text where the flags would be.
  if (!entries?.every(({ bootFlag }) => BOOT_FLAGS.includes(bootFlag))) return undefined;
  return entries.some(({ type }) => type === PROTECTIVE_TYPE) ? "gpt" : "mbr";
}

/** The partitions of a disk, by number. One that runs past the end of the disk is cut short. */
export function readPartitions(device: BlockDevice): Partition[] {
  if (device.size < device.sectorSize) return [];
  const first = readSector(device, 0);
  if (tableKind(first) !== "mbr") return [];
  const primary: Partition[] = [];
  const logical: Partition[] = [];
  entriesOf(first)!.forEach((entry, index) => {
    if (isData(entry)) primary.push(place(device, index + 1, entry.start, entry.sectors));
    if (isLink(entry)) readLogical(device, entry, logical);
  });
  return [...primary, ...logical].filter(({ number, size }) => size > 0 && number <= LAST_NUMBER);
}

/** One partition as a device of its own. Destroying it leaves the whole disk open. */
export function openPartition(device: BlockDevice, { start, size }: Partition): BlockDevice {
  const part: BlockDevice = {
    class: "block",
    references: 0,
    size,
    sectorSize: device.sectorSize,
    get readOnly() {
      return device.readOnly;
    },
    read: (position, into) =>
      checkRange(part, position, into.length) || device.read(start + position, into),
    write: (position, bytes) =>
      checkRange(part, position, bytes.length) || device.write(start + position, bytes),
    sync: () => device.sync(),
    flush: () => 0,
  };
  return part;
}

/** Follows the list in an extended partition, and adds what it finds to `found`. */
function readLogical(device: BlockDevice, extended: Entry, found: Partition[]): void {
  const seen = new Set([0]);
  let table = extended.start;
  let room = extended.sectors;
  while (!seen.has(table) && seen.size <= LAST_NUMBER) {
    seen.add(table);
    if ((table + 1) * device.sectorSize > device.size) return;
    const entries = entriesOf(readSector(device, table)) ?? [];
    entries.forEach((entry, index) => {
      // Only two entries are meant to be used, and some tools leave rubbish in the others.
      const believable = index < 2 || entry.start + entry.sectors <= room;
      if (!isData(entry) || !believable) return;
      found.push(place(device, ENTRIES + 1 + found.length, table + entry.start, entry.sectors));
    });
    const link = entries.find(isLink);
    if (!link) return;
    // A partition is placed from its own table, but a link from the first table.
    table = extended.start + link.start;
    room = link.sectors;
  }
}

function place(device: BlockDevice, number: number, sector: number, sectors: number): Partition {
  const start = sector * device.sectorSize;
  return { number, start, size: Math.min(sectors * device.sectorSize, device.size - start) };
}

function entriesOf(sector: Uint8Array): Entry[] | undefined {
  if (getU16(sector, SIGNATURE_AT) !== SIGNATURE) return undefined;
  return Array.from({ length: ENTRIES }, (_, i) => Entry.at(sector, TABLE_AT + i * Entry.size));
}

function isData(entry: Entry): boolean {
  return entry.sectors > 0 && !EXTENDED_TYPES.includes(entry.type);
}

function isLink(entry: Entry): boolean {
  return entry.sectors > 0 && EXTENDED_TYPES.includes(entry.type);
}

function readSector(device: BlockDevice, sector: number): Uint8Array {
  const bytes = new Uint8Array(device.sectorSize);
  check(device.read(sector * device.sectorSize, bytes));
  return bytes;
}
