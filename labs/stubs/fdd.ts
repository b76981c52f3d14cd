// deno-lint-ignore-file no-unused-vars
/** Exercises 10 to 13: 1.44 MB floppies. Read sheets/fdd.md first. */
import { type BlockDevice, Errno, type Hardware, SECTOR_SIZE, todo } from "hornero/lab";

/** 10. Resets the controller and sets it up. It runs once, while interrupts are still off. */
export function fdd_init(hardware: Hardware): void {
  todo(10);
}

/** 11. A new `Floppy` for drive 0 or 1, and `undefined` for any other number. */
export function fdd_open(drive: number): BlockDevice | undefined {
  todo(11);
}

class Floppy implements BlockDevice {
  references = 0;

  constructor(readonly drive: number, readonly size: number) {}

  /** 12. Fills `into` from the byte `position`, and returns its length. */
  read(position: number, into: Uint8Array): number {
    todo(12);
  }

  /** 13, optional. Writes `bytes` at the byte `position`, and returns their length. */
  write(position: number, bytes: Uint8Array): number {
    todo(13);
  }
}
