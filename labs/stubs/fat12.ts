// deno-lint-ignore-file no-unused-vars
/** Exercises 20 to 23 on FAT12. One file system of the four is enough. Read sheets/fat.md first. */
import { type BlockDevice, Errno, Mode, type OpenFile, SECTOR_SIZE, todo } from "hornero/lab";

/** 20. A new `Fat12File` for an absolute path on this disk, or a negative number. */
export function fat12_open(disk: BlockDevice, path: string, mode: number): OpenFile | number {
  todo(20);
}

/** 20. The names in a folder, without "." and "..", or a negative number. */
export function fat12_list(disk: BlockDevice, path: string): string[] | number {
  todo(20);
}

class Fat12File implements OpenFile {
  references = 0;

  /** 20. In bytes. */
  get size(): number {
    return todo(20);
  }

  /** 21. Reads from the position, moves that on, and returns the count: 0 at the end. */
  read(into: Uint8Array): number {
    todo(21);
  }

  /** 22. Sets the position, which is from 0 to the size, and returns it. */
  seek(position: number): number {
    todo(22);
  }

  /** 23, optional. Writes at the position, moves that on, and returns the count. */
  write(bytes: Uint8Array): number {
    todo(23);
  }
}
