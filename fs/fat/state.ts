/** What a volume notes about itself: whether it was unmounted, its free count, and its label. */
import {
  EXTENDED_RECORD_AT,
  EXTENDED_SIGNATURE,
  ExtendedRecord,
  INFO_SIGNATURES,
  InfoSector,
} from "./boot_sector.ts";
import type { Disk } from "./disk.ts";
import { SHORT_NAME_SIZE } from "./entry.ts";
import { readText } from "./short_name.ts";
import type { Table } from "./table.ts";

/** What a boot sector has for a label when the volume has none. */
export const NO_LABEL = "NO NAME";
/** An older extended record, which stops before the label. */
const SHORT_SIGNATURE = 0x28;
/** The bit of `state` that Linux and Windows NT set while a volume is in use. */
const DIRTY = 0x01;
const UNKNOWN_COUNT = 0xffffffff;

/** Whether some system has said that it did not finish with the volume. */
export function isFlaggedDirty(disk: Disk, table: Table): boolean {
  return hasFlag(disk) && (extendedRecord(disk).state & DIRTY) !== 0 || table.flaggedDirty;
}

/** Whether the power may have been cut. A volume with no place for the flag cannot say no. */
export function isDirty(disk: Disk, table: Table): boolean {
  return !hasFlag(disk) || isFlaggedDirty(disk, table);
}

/** Sets or clears the flag, and returns once that is on the disk. */
export function setDirty(disk: Disk, table: Table, dirty: boolean): void {
  if (!dirty && table.flaggedDirty) table.flagClean();
  const { state } = extendedRecord(disk);
  const wanted = dirty ? state | DIRTY : state & ~DIRTY;
  if (hasFlag(disk) && wanted !== state) {
    disk.edit(ExtendedRecord, EXTENDED_RECORD_AT[disk.geometry.width]).state = wanted;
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

/** The boot sector's copy of the label. The one in the root folder counts for more. */
export function bootLabel(disk: Disk): string {
  const { signature, label } = extendedRecord(disk);
  const text = signature === EXTENDED_SIGNATURE ? readText(label, 0, SHORT_NAME_SIZE) : "";
  return text === NO_LABEL ? "" : text;
}

function extendedRecord(disk: Disk) {
  return disk.view(ExtendedRecord, EXTENDED_RECORD_AT[disk.geometry.width]);
}

/** Without an extended record, the flag's place holds boot code. */
function hasFlag(disk: Disk): boolean {
  const { signature } = extendedRecord(disk);
  return disk.geometry.width === 32 || [EXTENDED_SIGNATURE, SHORT_SIGNATURE].includes(signature);
}

function hasInfo(disk: Disk): boolean {
  if (disk.geometry.infoStart === 0) return false;
  const { leadSignature, signature } = disk.view(InfoSector, disk.geometry.infoStart);
  return leadSignature === INFO_SIGNATURES.leadSignature && signature === INFO_SIGNATURES.signature;
}
