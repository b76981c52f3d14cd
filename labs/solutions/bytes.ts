/** Any bytes of a disk. The hand-out has this text in each file system that imports it. */
import { type BlockDevice, check, SECTOR_SIZE } from "hornero/lab";

/** Reads the sectors that hold some bytes, and gives just those bytes. */
export function readAt(disk: BlockDevice, position: number, length: number): Uint8Array {
  const skipped = position % SECTOR_SIZE;
  const sectors = new Uint8Array(Math.ceil((skipped + length) / SECTOR_SIZE) * SECTOR_SIZE);
  check(disk.read(position - skipped, sectors));
  return sectors.subarray(skipped, skipped + length);
}

/** Changes some bytes, and leaves the rest of their sectors as it was. */
export function writeAt(disk: BlockDevice, position: number, bytes: Uint8Array): void {
  const skipped = position % SECTOR_SIZE;
  const length = Math.ceil((skipped + bytes.length) / SECTOR_SIZE) * SECTOR_SIZE;
  const sectors = readAt(disk, position - skipped, length);
  sectors.set(bytes, skipped);
  check(disk.write(position - skipped, sectors));
}
