// deno-lint-ignore-file no-unused-vars
/** Exercises 14 to 17: ATA hard disks. Read sheets/hdd.md first. */
import { type BlockDevice, Errno, type Hardware, SECTOR_SIZE, todo } from "hornero/lab";

/** 14. Finds the disks and their sizes. It runs once, while interrupts are still off. */
export function hdd_init(hardware: Hardware): void {
  todo(14);
}

/** 15. A new `HardDisk` for disk 0, 1, 2 or 3, or `undefined` if no disk is there. */
export function hdd_open(number: number): BlockDevice | undefined {
  todo(15);
}

class HardDisk implements BlockDevice {
  references = 0;

  constructor(readonly number: number, readonly size: number) {}

  /** 16. Fills `into` from the byte `position`, and returns its length. */
  read(position: number, into: Uint8Array): number {
    todo(16);
  }

  /** 17, optional. Writes `bytes` at the byte `position`, and returns their length. */
  write(position: number, bytes: Uint8Array): number {
    todo(17);
  }
}
