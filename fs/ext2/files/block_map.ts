/**
 * What leads from a file to its blocks. ext2 and ext3 have indirect blocks, and ext4 adds extents.
 *
 * An `index` counts blocks within a file, and a `block` is a place on the volume.
 */
import type { Inode } from "../../volume.ts";
import type { Run } from "../store/metadata.ts";

/** Some of a file's blocks. Unwritten ones are set aside for data, and read as zeros until then. */
export interface Piece extends Run {
  /** The index of the first, or for a part of the map the first that it leads to. */
  index: number;
  holds: "data" | "unwritten" | "map";
}

/** One kind of map, for all the files that have it. It keeps their block counts true. */
export interface BlockMap {
  /** How many blocks it can reach. */
  readonly capacity: number;
  /** Up to `most` neighbouring blocks from `index` on. What reads as zeros starts at 0. */
  find(file: Inode, index: number, most: number): Run;
  /** Gives blocks to some or all of a hole that `find` found. If `fill` fails, nothing is kept. */
  allocate(file: Inode, index: number, most: number, fill: (run: Run) => void): Run;
  /** Visits all the blocks that a file has, its data in order. */
  walk(file: Inode, visit: (piece: Piece) => void): void;
  /** Takes away the blocks from `index` on, and returns them. They are still marked as taken. */
  cut(file: Inode, index: number): Run[];
}
