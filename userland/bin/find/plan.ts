/** What the parts of a `find` expression share. */
import type { FileKind } from "../../../kernel/abi/stat.ts";
import { kindLetter } from "../../lib/files/modes.ts";
import type { Following, Visit } from "../../lib/files/walk.ts";

/** Says whether a file passes, and may act on it. */
export type Test = (file: Visit) => boolean;

/** Makes a test. `value` takes the next word of the command line. */
export type Primary = (value: () => string, plan: Plan) => Test;

/** What an expression asks of the walk, and what its settings tell the parts that follow them. */
export interface Plan {
  following: Following;
  minDepth: number;
  maxDepth: number;
  oneVolume: boolean;
  contentsFirst: boolean;
  syntax: "emacs" | "basic" | "extended";
  /** What ages are counted from. */
  start: bigint;
  /** The expression has an action, so `-print` is not implied. */
  acts: boolean;
  /** Set by `-prune` for the file in hand. */
  pruned: boolean;
  /** Set by `-quit`. */
  over: boolean;
  /** What is left to do once the walk is over. */
  finishers: (() => void)[];
}

/** The letter of a kind of file, as `-type` has it. */
export function typeLetter(kind: FileKind): string {
  return kindLetter(kind).replace("-", "f");
}

/** The time that each of the letters `a`, `c` and `m` stands for. */
export const TIMES = { a: "accessed", c: "changed", m: "modified" } as const;
