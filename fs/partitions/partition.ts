/** What both kinds of partition table describe, and a partition as a device of its own. */
import { type BlockDevice, checkRange } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";

/** A stretch of a disk, in bytes. */
export interface Extent {
  start: number;
  size: number;
}

/** A part of a disk, numbered as Linux does. */
export interface Partition extends Extent {
  number: number;
  /** A GUID, or on MBR a byte as two hex digits. */
  type: string;
  /** What Linux calls its PARTUUID. */
  uuid: string;
  /** Only GPT has names. */
  name: string;
  bootable: boolean;
}

/** A table that was read. Every partition lies inside the disk. */
export interface PartitionTable {
  type: "mbr" | "gpt";
  uuid: string;
  /** The unit that the table counts in, which an image file does not record. */
  sectorSize: number;
  partitions: Partition[];
  /** What is wrong with the table, though it can be used. */
  notices: string[];
}

/** How a partition is to grow. Working it out writes nothing. */
export interface Growth {
  /** How large the disk must be. */
  diskSize: number;
  /** Changes the table, on a disk of at least that size. A power cut leaves one that can be read. */
  write(device: BlockDevice): void;
}

/** The sector of every table that we make. */
export const SECTOR = 512;
/** The other unit that a table may count in. */
export const LARGE_SECTOR = 4096;
/** Linux has no name for a partition past this one. */
export const LAST_NUMBER = 255;

/** A stretch of a disk as a device of its own. Destroying it leaves the whole disk open. */
export function openPartition(device: BlockDevice, { start, size }: Extent): BlockDevice {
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

/** Whole sectors of a device, with zeros for those that it lacks. */
export function readPadded(device: BlockDevice, position: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  const present = Math.min(size, device.size - device.size % device.sectorSize - position);
  if (present > 0) check(device.read(position, bytes.subarray(0, present)));
  return bytes;
}

/** Cuts partitions short at the end of the disk, and drops those that lie beyond it. */
export function keepInside(device: BlockDevice, partitions: Partition[]): Partition[] {
  return partitions
    .map((it) => ({ ...it, size: Math.min(it.size, device.size - it.start) }))
    .filter(({ number, size }) => size > 0 && number <= LAST_NUMBER);
}

/** Throws if a partition that had `size` bytes would reach something that starts after it. */
export function checkRoom(
  { number, start }: Partition,
  size: number,
  others: { number: number; start: number }[],
): void {
  const [next] = others.filter((it) => it.start > start).sort((a, b) => a.start - b.start);
  if (!next || start + size <= next.start) return;
  const most = `it can have at most ${next.start - start} bytes`;
  const message = `Cannot grow partition ${number}: partition ${next.number} follows, so ${most}`;
  throw new SystemError(Errno.ENOSPC, message);
}
