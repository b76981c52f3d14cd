/** What an inode's fields mean: its kind, its size, its times and its device. */
import { getU32, setU32 } from "../../../kernel/abi/data/layout.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import type { DeviceNumber, Inode } from "../../volume.ts";
import type { Geometry } from "../layout/geometry.ts";
import {
  InodeFlag,
  InodeRecord,
  ORIGINAL_INODE_SIZE,
  POINTER_SIZE,
  POINTERS_SIZE,
  SECTOR_SIZE,
} from "../layout/records.ts";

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
const [MAJOR_LIMIT, MINOR_LIMIT] = [2 ** 12, 2 ** 20];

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

export function sizeOf({ has }: Geometry, record: InodeRecord): number {
  return record.mode >> KIND_SHIFT === FileKind.FILE || has.largeFolders
    ? record.size
    : record.sizeLow;
}

export function isDevice(kind: FileKind): boolean {
  return kind === FileKind.CHAR_DEVICE || kind === FileKind.BLOCK_DEVICE;
}

export function isInline(record: InodeRecord): boolean {
  return (record.flags & InodeFlag.INLINE) !== 0;
}

/** Throws if a file's names, target or data are of no use without a key. */
export function checkPlain(record: InodeRecord): void {
  if (!(record.flags & InodeFlag.ENCRYPTED)) return;
  throw new SystemError(Errno.EACCES, "It is encrypted (the encrypt feature is not supported)");
}

/** A device keeps its number where the pointers would be, and a short link its target. */
export function hasBlocks(geometry: Geometry, record: InodeRecord): boolean {
  const kind = kindOf(record);
  if (isInline(record)) return false;
  if (kind !== FileKind.SYMLINK) return kind === FileKind.FILE || kind === FileKind.DIRECTORY;
  if (record.sizeLow >= POINTERS_SIZE) return true;
  // Before ext4, even a short target was sometimes given a block.
  return geometry.type !== "ext4" && blocksOf(geometry, record) > Number(record.attributeBlock > 0);
}

/** How many blocks a file says that it has, for its data, its map and its attributes. */
export function blocksOf({ has, blockSize }: Geometry, record: InodeRecord): number {
  if (has.hugeFiles && record.flags & InodeFlag.HUGE) return record.sectors;
  return record.sectors * SECTOR_SIZE / blockSize;
}

export function setBlocks({ blockSize }: Geometry, record: InodeRecord, blocks: number): void {
  record.sectors = Math.max(0, blocks) * blockSize / SECTOR_SIZE;
  record.flags &= ~InodeFlag.HUGE;
}

export function addBlocks(geometry: Geometry, record: InodeRecord, change: number): void {
  setBlocks(geometry, record, blocksOf(geometry, record) + change);
}

/** Numbers that fit in a byte each are in the first pointer. Others go in the second. */
export function deviceOf({ pointers }: InodeRecord): DeviceNumber {
  const bits = getU32(pointers, 0) & 0xffff || getU32(pointers, POINTER_SIZE);
  return { major: bits >>> 8 & 0xfff, minor: bits & 0xff | bits >>> 20 << 8 };
}

/** The pointers of a device node. */
export function encodeDevice({ major, minor }: DeviceNumber): Uint8Array {
  if (!isBelow(major, MAJOR_LIMIT) || !isBelow(minor, MINOR_LIMIT)) {
    throw new SystemError(Errno.EINVAL, `No device can have the number ${major},${minor}`);
  }
  const pointers = new Uint8Array(POINTERS_SIZE);
  const at = major <= 0xff && minor <= 0xff ? 0 : POINTER_SIZE;
  setU32(pointers, at, minor & 0xff | major << 8 | minor >> 8 << 20);
  return pointers;
}

/** Whether a number is whole, not negative, and less than `limit`. */
export function isBelow(value: number, limit: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < limit;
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
  const seconds = precise ? time.seconds : Math.min(time.seconds, LATEST_PLAIN);
  if (which === "accessed") record.accessed = seconds;
  else if (which === "modified") record.modified = seconds;
  else record.changed = seconds;
  if (!precise) return;
  if (which === "accessed") record.accessedExtra = extraOf(time);
  else if (which === "modified") record.modifiedExtra = extraOf(time);
  else record.changedExtra = extraOf(time);
}

/** Marks an inode as deleted. */
export function bury(geometry: Geometry, record: InodeRecord, time: Time): void {
  record.links = record.size = record.sectors = 0;
  record.flags = record.attributeBlock = 0;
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
    uid: record.uid,
    gid: record.gid,
    size: sizeOf(geometry, record),
    allocated: blocksOf(geometry, record) * geometry.blockSize,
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
