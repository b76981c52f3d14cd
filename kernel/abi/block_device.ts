/**
 * The block device: what a disk driver gives and a file system takes.
 *
 * Positions and lengths are bytes, and multiples of the sector size. A request that is unaligned or
 * reaches past the end fails with EINVAL and changes nothing. Every failure is a negative number.
 */
import { Errno } from "./errno.ts";

/** A disk, or a part of one. */
export interface BlockDevice {
  readonly class: "block";
  /** How many users hold it. The last one to let go calls `flush`. */
  references: number;
  readonly size: number;
  readonly sectorSize: number;
  readonly readOnly: boolean;
  /** Fills `into` from `position`. Returns its length: there are no short reads. */
  read(position: number, into: Uint8Array): number;
  /** Writes all of `bytes` at `position`, and returns their length. */
  write(position: number, bytes: Uint8Array): number;
  /** Returns 0 once every earlier write would survive a power cut. */
  sync(): number;
  /** Destroys the device. */
  flush(): number;
}

/** 0 if a request is aligned and inside the device, and otherwise its failure. */
export function checkRange(
  device: Pick<BlockDevice, "size" | "sectorSize">,
  position: number,
  length: number,
): number {
  const aligned = position % device.sectorSize === 0 && length % device.sectorSize === 0;
  return aligned && position >= 0 && position + length <= device.size ? 0 : -Errno.EINVAL;
}
