/**
 * The GUID partition table.
 *
 * ```
 * | MBR | header | entries | partitions ... | entries again | header again |
 * ```
 *
 * A copy counts only if both its checksums are right. The first is used if it can be, and the backup
 * if not. They are written one after the other, so a power cut always leaves one that is whole.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import {
  BIOS_BOOTABLE,
  crc32,
  Entry,
  Header,
  headerChecksum,
  REVISION,
  SIGNATURE,
  UNUSED,
} from "./gpt_records.ts";
import { hybridStarts, lastProtected, protect } from "./mbr.ts";
import {
  checkRoom,
  type Growth,
  keepInside,
  LARGE_SECTOR,
  type Partition,
  type PartitionTable,
  readPadded,
  SECTOR,
} from "./partition.ts";

/** One copy of the table. Both arrays are whole sectors. */
interface Copy {
  sector: Uint8Array;
  header: Header;
  entries: Uint8Array;
}

const PRIMARY = 1;
/** How many entries a new table has. */
export const GPT_ENTRIES = 128;
/** What the backup of a new table takes at the end of the disk. */
export const GPT_TAIL: number = GPT_ENTRIES * Entry.size + SECTOR;
/** Far more than any tool makes. A header that asks for more is not believed. */
const MOST_ENTRY_BYTES = 1024 * 1024;

/** The table of a disk, if either copy is whole. */
export function readGpt(device: BlockDevice): PartitionTable | undefined {
  for (const sectorSize of [SECTOR, LARGE_SECTOR]) {
    const { primary, backup } = readCopies(device, sectorSize);
    const copy = primary ?? backup;
    if (!copy) continue;
    const stated = partitionsOf(copy);
    const notices = [];
    const backupEnd = ((primary?.header.other ?? copy.header.self) + 1) * sectorSize;
    if (!primary) notices.push("the first GPT is damaged, so its backup is used");
    if (backupEnd > device.size) notices.push("the disk is shorter than its GPT says");
    else if (!backup) notices.push("the backup GPT is damaged");
    else if (backupEnd + sectorSize <= device.size) {
      notices.push("the disk has grown, and the backup GPT is no longer at its end");
    }
    const partitions = keepInside(device, stated);
    return { type: "gpt", uuid: copy.header.uuid, sectorSize, partitions, notices };
  }
  return undefined;
}

/** Writes a new table. The partitions must leave room for it at both ends of the disk. */
export function writeGpt(device: BlockDevice, uuid: string, partitions: Partition[]): void {
  const entries = new Uint8Array(GPT_ENTRIES * Entry.size);
  for (const { number, start, size, type, uuid, name, bootable } of partitions) {
    const [first, last] = [start / SECTOR, (start + size) / SECTOR - 1];
    const fields = { type, uuid, first, last, name, flags: bootable ? BIOS_BOOTABLE : 0 };
    Object.assign(Entry.at(entries, (number - 1) * Entry.size), fields);
  }
  const sector = new Uint8Array(SECTOR);
  const header = Object.assign(Header.at(sector), {
    signature: SIGNATURE,
    revision: REVISION,
    size: Header.size,
    firstUsable: PRIMARY + GPT_TAIL / SECTOR,
    uuid,
    entryCount: GPT_ENTRIES,
    entrySize: Entry.size,
  });
  writeCopies(device, { sector, header, entries });
}

/** Works out how a partition grows to `size` bytes, or throws the reason that it cannot. */
export function growGpt(
  device: BlockDevice,
  { sectorSize }: PartitionTable,
  partition: Partition,
  size: number,
): Growth {
  const { primary, backup } = readCopies(device, sectorSize);
  const copy = (primary ?? backup)!;
  checkRoom(partition, size, partitionsOf(copy));
  if (hybridStarts(readPadded(device, 0, SECTOR)).includes(partition.start / sectorSize)) {
    const why = "the MBR lists it too, and the two tables would disagree";
    throw new SystemError(Errno.EINVAL, `Cannot grow partition ${partition.number}: ${why}`);
  }
  const entry = Entry.at(copy.entries, (partition.number - 1) * copy.header.entrySize);
  entry.last = Math.max(entry.last, entry.first + Math.ceil(size / sectorSize) - 1);
  const end = Math.max(...partitionsOf(copy).map(({ start, size }) => start + size));
  const stale = backup && { at: backup.header.self * sectorSize, hex: backup.sector.toHex() };
  return {
    diskSize: end + copy.entries.length + sectorSize,
    write(device) {
      writeCopies(device, copy);
      // A search for lost tables must not find the old backup, unless data has taken its place.
      if (!stale || stale.at === lastSector(device, sectorSize) * sectorSize) return;
      const remains = readPadded(device, stale.at, sectorSize).toHex() === stale.hex;
      if (remains) check(device.write(stale.at, new Uint8Array(sectorSize)));
    },
  };
}

function readCopies(device: BlockDevice, sectorSize: number) {
  const primary = readCopy(device, sectorSize, PRIMARY);
  // If the disk has grown, the backup is where the disk used to end.
  const places = primary ? [primary.header.other] : [
    lastSector(device, sectorSize),
    lastProtected(readPadded(device, 0, SECTOR)) ?? 0,
    Header.at(readPadded(device, PRIMARY * sectorSize, sectorSize)).other,
  ];
  const backups = places.values().filter((at) => at > PRIMARY);
  return { primary, backup: backups.map((at) => readCopy(device, sectorSize, at)).find(Boolean) };
}

function readCopy(device: BlockDevice, sectorSize: number, at: number): Copy | undefined {
  const sector = readPadded(device, at * sectorSize, sectorSize);
  const header = Header.at(sector);
  const size = header.entryCount * header.entrySize;
  const sound = header.signature.toHex() === SIGNATURE.toHex() && header.self === at &&
    header.size >= Header.size && header.size <= sectorSize &&
    header.checksum === headerChecksum(sector) && header.entrySize >= Entry.size &&
    size <= MOST_ENTRY_BYTES;
  if (!sound) return undefined;
  const padded = Math.ceil(size / sectorSize) * sectorSize;
  const entries = readPadded(device, header.entriesAt * sectorSize, padded);
  const whole = crc32(entries.subarray(0, size)) === header.entriesChecksum;
  return whole ? { sector, header, entries } : undefined;
}

function partitionsOf({ sector: { length: sectorSize }, header, entries }: Copy): Partition[] {
  const partitions: Partition[] = [];
  for (let index = 0; index < header.entryCount; index++) {
    const entry = Entry.at(entries, index * header.entrySize);
    if (entry.first <= PRIMARY || entry.last < entry.first || entry.type === UNUSED) continue;
    const { first, last, type, uuid, name, flags } = entry;
    const [start, size] = [first * sectorSize, (last + 1 - first) * sectorSize];
    const bootable = (flags & BIOS_BOOTABLE) !== 0;
    partitions.push({ number: index + 1, start, size, type, uuid, name, bootable });
  }
  return partitions;
}

/** Writes both copies of a table, with the backup at the end of the disk. */
function writeCopies(device: BlockDevice, { sector, header, entries }: Copy): void {
  const sectorSize = sector.length;
  const last = lastSector(device, sectorSize);
  const wasPrimary = header.self === PRIMARY;
  const backup = { self: last, other: PRIMARY, entriesAt: last - entries.length / sectorSize };
  const entriesAt = wasPrimary ? header.entriesAt : PRIMARY + 1;
  const primary = { self: PRIMARY, other: last, entriesAt };
  header.lastUsable = backup.entriesAt - 1;
  header.entriesChecksum = crc32(entries.subarray(0, header.entryCount * header.entrySize));
  // The copy that was read may be the only good one, so it goes last.
  for (const place of wasPrimary ? [backup, primary] : [primary, backup]) {
    Object.assign(header, place);
    header.checksum = headerChecksum(sector);
    check(device.write(place.entriesAt * sectorSize, entries));
    check(device.write(place.self * sectorSize, sector));
    check(device.sync());
  }
  const first = readPadded(device, 0, SECTOR);
  protect(first, last + 1);
  check(device.write(0, first));
}

function lastSector(device: BlockDevice, sectorSize: number): number {
  return Math.floor(device.size / sectorSize) - 1;
}
