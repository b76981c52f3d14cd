/** A disk in shared memory, which a check and a student's file system both see. */
import { type BlockDevice, checkRange } from "../../kernel/abi/block_device.ts";
import { SECTOR_SIZE } from "../api.ts";

export function memoryDisk(bytes: Uint8Array, readOnly: boolean): BlockDevice {
  const shape = { size: bytes.length, sectorSize: SECTOR_SIZE };
  return {
    ...shape,
    class: "block",
    references: 1,
    readOnly,
    read: (position, into) =>
      checkRange(shape, position, into.length) ||
      (into.set(bytes.subarray(position, position + into.length)), into.length),
    write: (position, part) =>
      checkRange(shape, position, part.length) || (bytes.set(part, position), part.length),
    sync: () => 0,
    flush: () => 0,
  };
}
