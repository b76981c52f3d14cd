/** A script of `sed`, once it is read: a flat list of commands. Its texts are byte texts. */
import type { Pattern } from "../../lib/patterns/regexp.ts";

/** Which lines a command is for. A `pattern` of `undefined` is the one that was used last. */
export type Address =
  | { kind: "last" }
  /** With a `step`, also every line that is a whole number of steps later. */
  | { kind: "line"; line: number; step: number }
  | { kind: "match"; pattern: Pattern | undefined }
  /** These only end a range: `count` lines on, or at a multiple of `count`. */
  | { kind: "+" | "~"; count: number };

/** A piece of a replacement: text, a group's number, or a change of case such as `U`. */
export type Piece = string | number | { change: string };

/** What `s` does. */
export interface Substitution {
  pattern: Pattern | undefined;
  pieces: Piece[];
  /** The first match to replace and the last, counted from 1. */
  first: number;
  last: number;
  prints: boolean;
  executes: boolean;
}

/** One command, with its addresses and whatever its letter needs. */
export interface Command {
  letter: string;
  from: Address | undefined;
  to: Address | undefined;
  negated: boolean;
  /** The text of `a`, `i` and `c`, a label, a file's name, a command line or a number. */
  text: string;
  /** Where `b` and `t` go, and where `{` goes when it does not apply. */
  jump: number;
  substitution?: Substitution;
  /** The table of `y`. */
  table?: Map<string, string>;
}

/** Whether an address is `0`, the place before the first line. */
export function isLineZero(address: Address | undefined): boolean {
  return address?.kind === "line" && address.line === 0 && address.step === 0;
}
