/**
 * The MBR partition table, read as Linux reads it.
 *
 * The four entries of the first sector are partitions 1 to 4. An extended one holds no data itself,
 * but a linked list of further tables, whose partitions are numbered from 5. No table can make the
 * search go on for ever.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import { layout, raw, type RecordOf, u16, u32, u8 } from "../../kernel/abi/data/layout.ts";
import {
  checkRoom,
  type Growth,
  keepInside,
  LAST_NUMBER,
  type Partition,
  type PartitionTable,
  readPadded,
  SECTOR,
} from "./partition.ts";

/** A sector that holds a table. Only the disk's first has `code` and `id`. */
export const Mbr = layout(SECTOR, { code: raw(0, 440), id: u32(440), signature: u16(510) });
const Entry = layout(16, {
  bootFlag: u8(0),
  firstAddress: raw(1, 3),
  type: u8(4),
  lastAddress: raw(5, 3),
  start: u32(8),
  sectors: u32(12),
});
type Entry = RecordOf<typeof Entry>;

/** An entry, and the table that it is in. All numbers are sectors from the start of the disk. */
interface Slot {
  table: number;
  index: number;
  start: number;
  entry: Entry;
}

/** A partition's entry, and the extended entries that must enclose it. */
interface Found extends Slot {
  number: number;
  enclosing: Slot[];
}

/** How many entries a table has. */
export const PRIMARIES = 4;
const TABLE_AT = 446;
const SIGNATURE = 0xaa55;
const BOOTABLE = 0x80;
const EXTENDED = 0x05;
const EXTENDED_TYPES = [EXTENDED, 0x0f, 0x85];
/** The one entry of a GPT disk's MBR, which is there to keep old tools off. */
const PROTECTIVE = 0xee;
const MOST_SECTORS = 2 ** 32 - 1;
/** The made-up geometry that every tool gives an old BIOS. */
const [CYLINDERS, HEADS, TRACK_SECTORS] = [1024, 255, 63];

/** Which kind of partition table a disk's first sector announces, if any. */
export function tableKind(sector: Uint8Array): "mbr" | "gpt" | undefined {
  const entries = entriesOf(sector);
  // A volume's boot sector has the same signature, but code or text where the flags would be.
  if (!entries?.every(({ bootFlag }) => bootFlag === 0 || bootFlag === BOOTABLE)) return undefined;
  return entries.some(({ type }) => type === PROTECTIVE) ? "gpt" : "mbr";
}

/** The table of a disk, taken to count in sectors of that size. */
export function readMbr(device: BlockDevice, sectorSize = SECTOR): PartitionTable {
  const uuid = Mbr.at(readPadded(device, 0, sectorSize)).id.toString(16).padStart(8, "0");
  const stated = search(device, sectorSize).map(({ number, start, entry }) => ({
    number,
    start: start * sectorSize,
    size: entry.sectors * sectorSize,
    type: hex(entry.type),
    uuid: `${uuid}-${hex(number)}`,
    name: "",
    bootable: entry.bootFlag === BOOTABLE,
  }));
  const notices = stated.filter(({ start, size }) => start + size > device.size)
    .map(({ number }) => `partition ${number} runs past the end of the disk`);
  return { type: "mbr", uuid, sectorSize, partitions: keepInside(device, stated), notices };
}

/**
 * Writes a new table. From number 5 on the partitions are logical: number 4 must then be left out,
 * and the `gap` bytes before each must be free, for its own table.
 */
export function writeMbr(device: BlockDevice, id: number, partitions: Partition[], gap: number) {
  const first = newTable();
  Mbr.at(first).id = id;
  const tableOf = ({ start }: Partition) => (start - gap) / SECTOR;
  const endOf = ({ start, size }: Partition) => (start + size) / SECTOR;
  const describe = (sector: Uint8Array, index: number, base: number, it: Partition) => {
    place(entryAt(sector, index), parseInt(it.type, 16), base, it.start / SECTOR, endOf(it));
    entryAt(sector, index).bootFlag = it.bootable ? BOOTABLE : 0;
  };
  const logical = partitions.filter(({ number }) => number > PRIMARIES);
  for (const it of partitions) if (it.number <= PRIMARIES) describe(first, it.number - 1, 0, it);
  logical.forEach((it, index) => {
    const [sector, next, base] = [newTable(), logical[index + 1], tableOf(logical[0]!)];
    place(entryAt(first, PRIMARIES - 1), EXTENDED, 0, base, endOf(it));
    describe(sector, 0, tableOf(it), it);
    if (next) place(entryAt(sector, 1), EXTENDED, base, tableOf(next), endOf(next));
    check(device.write(tableOf(it) * SECTOR, sector));
  });
  check(device.write(0, first));
}

/** Works out how a partition grows to `size` bytes, or throws the reason that it cannot. */
export function growMbr(
  device: BlockDevice,
  { sectorSize }: PartitionTable,
  partition: Partition,
  size: number,
): Growth {
  const all = search(device, sectorSize);
  const grown = all.find(({ number }) => number === partition.number)!;
  const others = all.flatMap(({ number, start, enclosing }) =>
    [start, ...enclosing.map(({ start }) => start)].map((it) => ({
      number,
      start: it * sectorSize,
    }))
  );
  checkRoom(partition, size, others);
  const end = grown.start + Math.ceil(size / sectorSize);
  checkReach(end);
  return {
    diskSize: end * sectorSize,
    write(device) {
      for (const { table, index, start, entry } of [...grown.enclosing, grown]) {
        if (start + entry.sectors >= end) continue;
        const sector = readPadded(device, table * sectorSize, sectorSize);
        place(entryAt(sector, index), entry.type, start - entry.start, start, end);
        check(device.write(table * sectorSize, sector));
        check(device.sync());
      }
    },
  };
}

/** Makes a first sector guard a GPT disk of so many sectors. A hybrid table is left as it is. */
export function protect(sector: Uint8Array, sectors: number): void {
  if (entriesOf(sector)?.some(({ type }) => type !== 0 && type !== PROTECTIVE)) return;
  sector.fill(0, TABLE_AT, SECTOR);
  Mbr.at(sector).signature = SIGNATURE;
  place(entryAt(sector, 0), PROTECTIVE, 0, 1, Math.min(sectors, MOST_SECTORS + 1));
}

/** The last sector that a GPT disk had when its first sector was written. */
export function lastProtected(sector: Uint8Array): number | undefined {
  return entriesOf(sector)?.find(({ type }) => type === PROTECTIVE)?.sectors;
}

/** Where the partitions start that a GPT disk's first sector lists too, in sectors. */
export function hybridStarts(sector: Uint8Array): number[] {
  return (entriesOf(sector) ?? []).filter((entry) => isData(entry) && entry.type !== PROTECTIVE)
    .map(({ start }) => start);
}

function search(device: BlockDevice, sectorSize: number): Found[] {
  const slotsOf = (table: number, linkBase: number): Slot[] =>
    (entriesOf(readPadded(device, table * sectorSize, sectorSize)) ?? []).map((entry, index) => (
      // A partition is placed from its own table, but a link from the first table of its list.
      { table, index, entry, start: entry.start + (isLink(entry) ? linkBase : table) }
    ));
  const top = slotsOf(0, 0);
  const found: Found[] = top.filter(({ entry }) => isData(entry))
    .map((slot) => ({ ...slot, number: slot.index + 1, enclosing: [] }));
  const seen = new Set([0]);
  let number = PRIMARIES;
  for (const extended of top.filter(({ entry }) => isLink(entry))) {
    let link: Slot | undefined = extended;
    while (link && !seen.has(link.start) && seen.size <= LAST_NUMBER) {
      seen.add(link.start);
      const slots = slotsOf(link.start, extended.start);
      for (const slot of slots.filter(({ entry }) => isData(entry))) {
        // Only two entries are meant to be used, and some tools leave rubbish in the others.
        if (slot.index >= 2 && slot.entry.start + slot.entry.sectors > link.entry.sectors) continue;
        found.push({ ...slot, number: ++number, enclosing: [...new Set([extended, link])] });
      }
      link = slots.find(({ entry }) => isLink(entry));
    }
  }
  return found;
}

/** Fills in an entry for the sectors from `start` up to `end`. It counts from `base`. */
function place(entry: Entry, type: number, base: number, start: number, end: number): void {
  checkReach(end);
  Object.assign(entry, { type, start: start - base, sectors: end - start });
  Object.assign(entry, { firstAddress: addressOf(start), lastAddress: addressOf(end - 1) });
}

function checkReach(end: number): void {
  if (end <= MOST_SECTORS + 1) return;
  throw new SystemError(Errno.EFBIG, "An MBR table cannot reach so far: such a disk needs GPT");
}

/** A sector by head, sector and cylinder. Those out of reach all have the last address. */
function addressOf(sector: number): Uint8Array {
  const reached = Math.min(sector, CYLINDERS * HEADS * TRACK_SECTORS - 1);
  const track = Math.floor(reached / TRACK_SECTORS);
  const cylinder = Math.floor(track / HEADS);
  return Uint8Array.of(track % HEADS, reached % TRACK_SECTORS + 1 | cylinder >> 8 << 6, cylinder);
}

function newTable(): Uint8Array {
  const sector = new Uint8Array(SECTOR);
  Mbr.at(sector).signature = SIGNATURE;
  return sector;
}

function entriesOf(sector: Uint8Array): Entry[] | undefined {
  if (Mbr.at(sector).signature !== SIGNATURE) return undefined;
  return Array.from({ length: PRIMARIES }, (_, index) => entryAt(sector, index));
}

function entryAt(sector: Uint8Array, index: number): Entry {
  return Entry.at(sector, TABLE_AT + index * Entry.size);
}

function isData(entry: Entry): boolean {
  return entry.sectors > 0 && !EXTENDED_TYPES.includes(entry.type);
}

function isLink(entry: Entry): boolean {
  return entry.sectors > 0 && EXTENDED_TYPES.includes(entry.type);
}

function hex(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}
