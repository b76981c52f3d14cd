/**
 * The loop of a disk driver, which is one callback that opens block devices.
 *
 * File servers get whole sectors. Programs get the same disks as character devices, at any byte.
 * The loop does one request at a time, so only one ever reaches the controller. It keeps nothing
 * about its clients, so a successor can serve any request that was left.
 */
import { type BlockDevice, checkRange } from "./block_device.ts";
import { type CharDriver, serveChar } from "./char_server.ts";
import { Errno } from "./errno.ts";
import type { Message } from "./ipc/message.ts";
import { BlockInfo, Request } from "./requests.ts";
import type { Server } from "./server.ts";
import { Mode } from "./syscalls.ts";

/** A disk driver. */
export interface BlockDriver {
  /** Disk number `minor`, or nothing if it is not there. */
  open(minor: number): BlockDevice | undefined;
}

/** Serves a disk driver for ever. */
export function serveBlock(server: Server, driver: BlockDriver): never {
  const disks = new Map<number, BlockDevice>();

  /** Runs `use` on a disk, which stays open from then on. */
  function withDisk(minor: number, use: (disk: BlockDevice) => number): number {
    const disk = disks.get(minor) ?? driver.open(minor);
    if (!disk) return -Errno.ENXIO;
    if (!disks.has(minor)) disk.references++;
    disks.set(minor, disk);
    return use(disk);
  }

  const raw: CharDriver = {
    open: (minor, mode) =>
      withDisk(minor, (disk) => disk.readOnly && mode & Mode.WRITE ? -Errno.EROFS : minor),
    read: (minor, into, position) => withDisk(minor, (disk) => move(disk, position, into, false)),
    write: (minor, bytes, position) => withDisk(minor, (disk) => move(disk, position, bytes, true)),
    seek: (_minor, position) => position,
    size: (minor) => withDisk(minor, (disk) => disk.size),
    sync: (minor) => withDisk(minor, (disk) => disk.sync()),
    stop: () => Math.min(0, ...disks.values().map((disk) => disk.sync())),
  };
  serveChar(server, raw, (message) => withDisk(message.a, (disk) => perform(disk, message)));
}

function perform(disk: BlockDevice, message: Message): number {
  const { b: position, length } = message;
  switch (message.type) {
    case Request.BLOCK_OPEN:
      message.extra = disk.sectorSize | (disk.readOnly ? BlockInfo.READ_ONLY : 0);
      return disk.size;
    case Request.BLOCK_READ:
      return checkRange(disk, position, length) || disk.read(position, message.data);
    case Request.BLOCK_WRITE:
      return checkRange(disk, position, length) || disk.write(position, message.data);
    case Request.BLOCK_SYNC:
      return disk.sync();
    default:
      return -Errno.ENOSYS;
  }
}

/** Moves the whole sectors at `position`, or else the part of one. Returns the count. */
function move(disk: BlockDevice, position: number, bytes: Uint8Array, writing: boolean): number {
  const length = Math.min(bytes.length, disk.size - position);
  if (length <= 0) return 0;
  const offset = position % disk.sectorSize;
  if (offset === 0 && length >= disk.sectorSize) {
    const whole = bytes.subarray(0, length - length % disk.sectorSize);
    return writing ? disk.write(position, whole) : disk.read(position, whole);
  }
  const sector = new Uint8Array(disk.sectorSize);
  const part = sector.subarray(offset, offset + length);
  const result = disk.read(position - offset, sector);
  if (result < 0) return result;
  if (!writing) {
    bytes.set(part);
    return part.length;
  }
  part.set(bytes.subarray(0, part.length));
  return Math.min(disk.write(position - offset, sector), part.length);
}
