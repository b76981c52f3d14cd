/** What a volume notes about itself: whether it was unmounted, and its free count. */
import {
  EXTENDED_RECORD_AT,
  EXTENDED_SIGNATURE,
  ExtendedRecord,
  INFO_SIGNATURES,
  InfoSector,
  isBootSector,
} from "./boot_sector.ts";
import type { RecordOf } from "../../kernel/abi/data/layout.ts";
import type { Disk } from "./disk.ts";
import type { Table } from "./table.ts";

/** An older extended record, which stops before the label. */
const SHORT_SIGNATURE = 0x28;
/** The bit of `state` that Linux and Windows NT set while a volume is in use. */
const DIRTY = 0x01;
const UNKNOWN_COUNT = 0xffffffff;

/** Whether some system has said that it did not finish with the volume. */
export function isFlaggedDirty(disk: Disk, table: Table): boolean {
  return ((extendedRecord(disk)?.state ?? 0) & DIRTY) !== 0 || table.flaggedDirty;
}

/** Whether the power may have been cut. A volume with no place for the flag cannot say no. */
export function isDirty(disk: Disk, table: Table): boolean {
  return !extendedRecord(disk) || isFlaggedDirty(disk, table);
}

/** Sets or clears the flag, and returns once that is on the disk. */
export function setDirty(disk: Disk, table: Table, dirty: boolean): void {
  if (!dirty && table.flaggedDirty) table.flagClean();
  const record = extendedRecord(disk);
  if (record && Boolean(record.state & DIRTY) !== dirty) {
    disk.edit(ExtendedRecord, EXTENDED_RECORD_AT[disk.geometry.width]).state ^= DIRTY;
  }
  table.flush();
}

/** The count of free clusters that FAT32 keeps, if it has one. */
export function storedFreeCount(disk: Disk): number | undefined {
  if (!hasInfo(disk)) return undefined;
  const { freeClusters } = disk.view(InfoSector, disk.geometry.infoStart);
  return freeClusters === UNKNOWN_COUNT ? undefined : freeClusters;
}

export function storeFreeCount(disk: Disk, free: number): void {
  if (!hasInfo(disk) || storedFreeCount(disk) === free) return;
  disk.edit(InfoSector, disk.geometry.infoStart).freeClusters = free;
}

/** The boot sector's extended record. On an old floppy its place holds boot code. */
export function extendedRecord(disk: Disk): Readonly<RecordOf<typeof ExtendedRecord>> | undefined {
  const { width } = disk.geometry;
  const record = disk.view(ExtendedRecord, EXTENDED_RECORD_AT[width]);
  const signed = width === 32 || [EXTENDED_SIGNATURE, SHORT_SIGNATURE].includes(record.signature);
  return signed && isBootSector(disk.cache.read(0)) ? record : undefined;
}

function hasInfo(disk: Disk): boolean {
  if (disk.geometry.infoStart === 0) return false;
  const { leadSignature, signature } = disk.view(InfoSector, disk.geometry.infoStart);
  return leadSignature === INFO_SIGNATURES.leadSignature && signature === INFO_SIGNATURES.signature;
}
