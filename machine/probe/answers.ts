/** What the surveyor says of a volume. These go to the page as they are. */
import type { Cell } from "../../fs/map/cells.ts";
import type { Decoded, Kind, Span } from "../../fs/map/layout.ts";

export type { Cell, Decoded, Kind, Span };

/** A picture of a volume, or of a stretch of it. */
export interface Picture {
  blockSize: number;
  blockCount: number;
  /** What its format calls a block. */
  unit: string;
  cells: Cell[];
  /** How many blocks of each kind the whole volume has. */
  totals: Record<Kind, number>;
  flaw: string | undefined;
}

/** A file or a folder. Each list stops at a limit, and `more` says how much that left out. */
export interface FileView {
  path: string;
  isFolder: boolean;
  size: number;
  areas: Cell[];
  children: { name: string; path: string; isFolder: boolean }[];
  more: { areas: number; children: number };
}

/** One block, as it is on the disk. */
export interface BlockView {
  block: number;
  kind: Kind;
  label: string;
  /** The file that has it. */
  path: string | undefined;
  hex: string;
  records: Decoded[];
}
