/**
 * Inode numbers, which FAT does not have.
 *
 * A file's number is that of the slot where its entry is, counted from the start of the volume. That
 * takes no memory, and is the same at every mount. A file that is renamed, or removed while open,
 * takes its number with it, and only those files are listed here.
 */
import type { Inode } from "../volume.ts";
import { SLOT_SIZE } from "./boot_sector.ts";

/** No entry has this number, for the boot sector is there. */
export const ROOT: Inode = 1;
/** Above the number of any slot. */
const FIRST_SPARE = 2 ** 44;
/** Past so many, the files that were moved longest ago take the numbers of their new slots. */
const MOST_MOVED = 65536;

/** No two files ever have the same number. */
export class Numbers {
  /** The position is `undefined` for a file that has no name. */
  readonly #positions = new Map<Inode, number | undefined>();
  readonly #inodes = new Map<number, Inode>();
  #nextSpare = FIRST_SPARE;

  /** The number of the file whose entry is at `position`. */
  at(position: number): Inode {
    return this.#inodes.get(position) ?? position / SLOT_SIZE;
  }

  /** Where a file's entry is, if it can have one. */
  positionOf(inode: Inode): number | undefined {
    if (this.#positions.has(inode)) return this.#positions.get(inode);
    return this.#inodes.has(inode * SLOT_SIZE) ? undefined : inode * SLOT_SIZE;
  }

  /** Whether a new entry at `position` would get the number of its slot. */
  isVacant(position: number): boolean {
    return !this.#positions.has(position / SLOT_SIZE);
  }

  /** Gives a number to a new file. */
  assign(position: number): Inode {
    if (this.isVacant(position)) return position / SLOT_SIZE;
    this.move(this.#nextSpare, position);
    return this.#nextSpare++;
  }

  /** Notes that a file's entry is now at `position`, or nowhere. */
  move(inode: Inode, position: number | undefined): void {
    this.drop(inode);
    if (position === inode * SLOT_SIZE) return;
    this.#positions.set(inode, position);
    if (position !== undefined) this.#inodes.set(position, inode);
  }

  /** Notes that a file is gone. */
  drop(inode: Inode): void {
    const position = this.#positions.get(inode);
    if (position !== undefined) this.#inodes.delete(position);
    this.#positions.delete(inode);
  }

  /** Keeps the list within its bound. A file that is `inUse` keeps its number whatever happens. */
  trim(inUse: (inode: Inode) => boolean): void {
    for (const [inode, position] of this.#positions) {
      if (this.#positions.size <= MOST_MOVED) return;
      if (position !== undefined && this.isVacant(position) && !inUse(inode)) this.drop(inode);
    }
  }
}
