/** What an inode's fields mean: its kind, its size and its times. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import type { Inode } from "../../volume.ts";
import type { Geometry } from "../layout/geometry.ts";
import { InodeRecord, ORIGINAL_INODE_SIZE, SECTOR_SIZE } from "../layout/records.ts";

export const PERMISSION_BITS = 0o7777;
const KIND_SHIFT = 12;
const NANOSECONDS = 1_000_000_000n;
const EARLIEST = -(2n ** 31n) * NANOSECONDS;
const LATEST_PLAIN = 2 ** 31 - 1;
/** The low two bits of a time's extra field count on past 2038. The rest are nanoseconds. */
const ERA_BITS = 2;
const ERA_MASK = (1 << ERA_BITS) - 1;
const LATEST = (BigInt(LATEST_PLAIN + ERA_MASK * 2 ** 32) + 1n) * NANOSECONDS - 1n;
/** An `extraSize` that covers the extra fields of all three times. */
const EXTRA_SIZE_FOR_TIMES = 16;

/** A time as an inode can hold it. */
export interface Time {
  seconds: number;
  nanoseconds: number;
}

/** The host's clock, in nanoseconds since 1970. */
export function hostClock(): bigint {
  return BigInt(Date.now()) * 1_000_000n;
}

/** The nearest time that an inode can hold. */
export function toTime(nanoseconds: bigint): Time {
  const clamped = nanoseconds < EARLIEST ? EARLIEST : nanoseconds > LATEST ? LATEST : nanoseconds;
  const fraction = (clamped - EARLIEST) % NANOSECONDS;
  return { seconds: Number((clamped - fraction) / NANOSECONDS), nanoseconds: Number(fraction) };
}

export function kindOf(record: InodeRecord): FileKind {
  const kind = record.mode >> KIND_SHIFT;
  return kind in FileKind ? kind : FileKind.UNKNOWN;
}

export function sizeOf(record: InodeRecord): number {
  return record.mode >> KIND_SHIFT === FileKind.FILE ? record.size : record.sizeLow;
}

/** A device keeps its number where the pointers would be, and a short link its target. */
export function hasBlocks(geometry: Geometry, record: InodeRecord): boolean {
  const kind = kindOf(record);
  if (kind !== FileKind.SYMLINK) return kind === FileKind.FILE || kind === FileKind.DIRECTORY;
  return record.sectors > (record.attributeBlock ? geometry.blockSize / SECTOR_SIZE : 0);
}

/** Fills in a blank inode. */
export function initialise(
  geometry: Geometry,
  record: InodeRecord,
  kind: FileKind,
  permissions: number,
  time: Time,
): void {
  record.mode = kind << KIND_SHIFT | permissions;
  record.links = kind === FileKind.DIRECTORY ? 2 : 1;
  if (geometry.inodeSize > ORIGINAL_INODE_SIZE) {
    record.extraSize = InodeRecord.size - ORIGINAL_INODE_SIZE;
    record.created = time.seconds;
    record.createdExtra = extraOf(time);
  }
  setTime(geometry, record, "accessed", time);
  touch(geometry, record, time);
}

/** Notes that a file's contents have changed. */
export function touch(geometry: Geometry, record: InodeRecord, time: Time): void {
  setTime(geometry, record, "modified", time);
  setTime(geometry, record, "changed", time);
}

export function setTime(
  geometry: Geometry,
  record: InodeRecord,
  which: "accessed" | "modified" | "changed",
  time: Time,
): void {
  const precise = hasExtraTimes(geometry, record);
  record[which] = precise ? time.seconds : Math.min(time.seconds, LATEST_PLAIN);
  if (!precise) return;
  if (which === "accessed") record.accessedExtra = extraOf(time);
  else if (which === "modified") record.modifiedExtra = extraOf(time);
  else record.changedExtra = extraOf(time);
}

/** Marks an inode as deleted. */
export function bury(geometry: Geometry, record: InodeRecord, time: Time): void {
  record.links =
    record.size =
    record.sectors =
    record.attributeBlock =
      0;
  record.pointers.fill(0);
  // ext3 chains its orphans through this field, so e2fsck takes a small time for an inode.
  record.deleted = Math.max(time.seconds, geometry.inodeCount);
}

export function toStat(geometry: Geometry, inode: Inode, record: InodeRecord): Stat {
  const precise = hasExtraTimes(geometry, record);
  return {
    kind: kindOf(record),
    mode: record.mode & PERMISSION_BITS,
    device: 0,
    inode,
    links: record.links,
    uid: record.uidLow + record.uidHigh * 2 ** 16,
    gid: record.gidLow + record.gidHigh * 2 ** 16,
    size: sizeOf(record),
    allocated: record.sectors * SECTOR_SIZE,
    accessed: toNanoseconds(record.accessed, precise ? record.accessedExtra : 0),
    modified: toNanoseconds(record.modified, precise ? record.modifiedExtra : 0),
    changed: toNanoseconds(record.changed, precise ? record.changedExtra : 0),
  };
}

function hasExtraTimes(geometry: Geometry, record: InodeRecord): boolean {
  return geometry.inodeSize > ORIGINAL_INODE_SIZE && record.extraSize >= EXTRA_SIZE_FOR_TIMES;
}

function extraOf({ seconds, nanoseconds }: Time): number {
  return nanoseconds << ERA_BITS | (seconds - (seconds | 0)) / 2 ** 32;
}

function toNanoseconds(low: number, extra: number): bigint {
  const seconds = (low | 0) + (extra & ERA_MASK) * 2 ** 32;
  return BigInt(seconds) * NANOSECONDS + BigInt(extra >>> ERA_BITS);
}
