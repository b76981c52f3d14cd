/**
 * POSIX regular expressions over bytes and byte texts.
 *
 * Of the matches that start first, the longest wins. Within it, an earlier alternative and a longer
 * repetition fill the groups, as they do for GNU. JavaScript's own engine will not do: it takes the
 * first alternative that matches, and can take exponential time. Here only a back-reference can.
 */
import { Failure } from "../program/errors.ts";
import { fromByteText } from "../streams/byte_text.ts";
import { Automaton, Goal } from "./automaton.ts";
import { Backtracker } from "./backtracker.ts";
import { type Step, stepsOf, type Text } from "./steps.ts";
import { type Dialect, PatternReader } from "./syntax.ts";
import { byteSides, lineEnd, lineStart, mergedChoice, partsOf, Side, type Tree } from "./tree.ts";

/** How to read a pattern, and how much a match must cover. */
export interface PatternOptions extends Dialect {
  whole?: "word" | "line" | undefined;
}

/** A string that grows by `+` keeps each piece apart, at many times its size, until it is joined. */
const PIECES_AT_ONCE = 4096;

/**
 * A compiled pattern. Making one costs far more than a search, so keep it.
 *
 * ```ts ignore
 * const pattern = new Pattern("a|(a)b", { syntax: "extended" });
 * pattern.test("cab"); // true
 * if (pattern.search("cab")) [pattern.start, pattern.end, pattern.group("cab", 1)]; // 1, 3, "a"
 * pattern.replace("cab", () => "X"); // "cX"
 * ```
 */
export class Pattern {
  /** Where the match that `search` found last starts, and where it ends. */
  start = -1;
  end = -1;
  /** How many groups it has. */
  readonly groups: number;
  /** The longest plain text that every match holds. It may be empty. */
  readonly needle: string;
  /** Whether the needle is all that there is to it. */
  readonly plain: boolean;
  readonly #tree: Tree;
  readonly #steps: Step[];
  readonly #sides: Uint8Array;
  readonly #ignoreCase: boolean;
  readonly #hasReferences: boolean;
  /** A match can start only where the text does. */
  readonly #anchored: boolean;
  #any: Automaton | undefined;
  #forward: Automaton | undefined;
  #backward: Automaton | undefined;
  #backtracker: Backtracker | undefined;
  #groupsKnown = false;

  /** `source` is a byte text, or several, of which any may match. A bad one is a `Failure`. */
  constructor(source: string | string[], options: PatternOptions) {
    const reader = new PatternReader(options);
    const trees = [source].flat().map((source) => read(reader, source));
    const sequences = () => trees.map((tree) => tree.kind === "sequence" ? tree.parts : [tree]);
    this.#tree = bounded(trees.length === 1 ? trees[0]! : mergedChoice(sequences()), options.whole);
    this.groups = reader.groups;
    this.#steps = stepsOf(this.#tree, this.groups);
    this.#hasReferences = reader.hasReferences;
    this.#ignoreCase = options.ignoreCase ?? false;
    this.#sides = byteSides();
    if (options.lineBreak !== undefined) this.#sides[options.lineBreak] = Side.BREAK;

    const parts = partsOf(this.#tree);
    this.needle = longestRun(parts);
    this.plain = this.needle.length === parts.length;
    this.#anchored = options.lineBreak === undefined && parts[0]?.kind === "place" &&
      parts[0].holds === lineStart;
  }

  /** Whether it matches anywhere. */
  test(text: string): boolean {
    return this.plain ? text.includes(this.needle) : this.locate(text, 0, text.length) >= 0;
  }

  /** Where some match ends, and none lies wholly before that one, or -1. Quicker than `search`. */
  locate(text: Text, from: number, to: number): number {
    if (this.#hasReferences || this.#anchored) return this.search(text, from, to) ? this.end : -1;
    return (this.#any ??= new Automaton(this.#steps, this.#sides, Goal.ANY)).run(text, from, to);
  }

  /** Sets `start` and `end` to the first match between two places, if there is one. */
  search(text: Text, from = 0, to: number = text.length): boolean {
    this.#groupsKnown = this.#hasReferences;
    if (from > to) return false;
    if (this.plain && typeof text === "string") {
      this.start = text.indexOf(this.needle, from);
      this.end = this.start + this.needle.length;
      return this.start >= 0 && this.end <= to;
    }
    if (this.#hasReferences) {
      for (this.start = from; this.start <= (this.#anchored ? from : to); this.start++) {
        if ((this.end = this.#tracker().longest(text, this.start, to)) >= 0) return true;
      }
      return false;
    }
    const goal = this.#anchored ? Goal.ANCHORED : Goal.LEFTMOST;
    this.end = (this.#forward ??= new Automaton(this.#steps, this.#sides, goal)).run(
      text,
      from,
      to,
    );
    if (this.end < 0) return false;
    // The longest match that ends there, read backward, is the one that starts first.
    this.start = this.#anchored ? from : this.#reversed().run(text, this.end, from, true);
    return true;
  }

  /** What a group holds in the match just found in `text`. Group 0 is the whole of it. */
  group(text: string, number: number): string {
    if (number === 0) return text.slice(this.start, this.end);
    const tracker = this.#tracker();
    if (!this.#groupsKnown) tracker.fill(text, this.start, this.end);
    this.#groupsKnown = true;
    const end = number > this.groups ? -1 : tracker.slots[2 * number + 1]!;
    return end < 0 ? "" : text.slice(tracker.slots[2 * number]!, end);
  }

  /**
   * The text with matches `first` to `last`, counted from 1, replaced, or `undefined` if none was.
   * `replacement` may look at `start`, `end` and `group`. An empty match that touches the match
   * before it does not count.
   */
  replace(text: string, replacement: () => string, first = 1, last = Infinity): string | undefined {
    let whole = "";
    let pieces: string[] = [];
    let copied = 0;
    let count = 0;
    for (let from = 0, previous = -1; count < last && this.search(text, from);) {
      const { start, end } = this;
      from = end > start ? end : end + 1;
      if (end === previous) continue;
      previous = end;
      if (++count < first) continue;
      if (pieces.push(text.slice(copied, start) + replacement()) === PIECES_AT_ONCE) {
        whole += pieces.join("");
        pieces = [];
      }
      copied = end;
    }
    return count < first ? undefined : whole + pieces.join("") + text.slice(copied);
  }

  #reversed(): Automaton {
    return this.#backward ??= new Automaton(
      stepsOf(this.#tree, this.groups, true),
      this.#sides,
      Goal.ANCHORED,
    );
  }

  #tracker(): Backtracker {
    return this.#backtracker ??= new Backtracker(this.#steps, this.#sides, this.#ignoreCase);
  }
}

function read(reader: PatternReader, source: string): Tree {
  try {
    return reader.read(source);
  } catch (error) {
    if (error instanceof Failure) error.message = `${fromByteText(source)}: ${error.message}`;
    throw error;
  }
}

function bounded(tree: Tree, whole: PatternOptions["whole"]): Tree {
  if (whole === undefined) return tree;
  const line = whole === "line";
  const start: Tree = { kind: "place", holds: line ? lineStart : (before) => before !== Side.WORD };
  const end: Tree = { kind: "place", holds: line ? lineEnd : (_, after) => after !== Side.WORD };
  return { kind: "sequence", parts: [start, tree, end] };
}

function longestRun(parts: Tree[]): string {
  let [longest, run] = ["", ""];
  for (const part of parts) {
    run = part.kind === "byte" && part.only ? run + part.only : "";
    if (run.length > longest.length) longest = run;
  }
  return longest;
}
