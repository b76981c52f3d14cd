/** Putting lines in order: in memory, and by merging runs of lines that are in order already. */
import type { Lines } from "../../lib/streams/byte_text.ts";
import { stdin } from "../../lib/streams/reader.ts";
import { compare, type Key, type Value } from "./keys.ts";

/** A line, with the value of each key. */
export interface Row {
  line: string;
  values: Value[];
  /** Rows whose ranks differ are in the order of those. Numbers compare far quicker than strings. */
  rank: number;
}

/** Gives the next row of a run, or `undefined` after the last. */
export type Run = () => Row | undefined;

const NO_VALUES: Value[] = [];
/** As many bytes as a number holds exactly. */
const RANKED_BYTES = 6;
const BYTE_VALUES = 256;

/** How lines compare. */
export class Order {
  /** Lines whose keys are equal compare as wholes, times `lastResort`: 1, -1 or 0. */
  constructor(readonly keys: Key[], readonly lastResort: number) {}

  rowOf(line: string): Row {
    const key = this.keys[0];
    if (!key) return { line, values: NO_VALUES, rank: rankOf(line) * this.lastResort };
    const values = this.keys.map((key) => key.read(key.textOf(line)));
    return { line, values, rank: key.compare === compare ? rankOf(values[0]!) * key.sign : 0 };
  }

  readonly compare = (a: Row, b: Row): number => {
    if (a.rank !== b.rank) return a.rank < b.rank ? -1 : 1;
    for (let i = 0; i < this.keys.length; i++) {
      const key = this.keys[i]!;
      const order = key.compare(a.values[i]!, b.values[i]!) ||
        key.settle?.(key.textOf(a.line), key.textOf(b.line));
      if (order) return order * key.sign;
    }
    return this.lastResort && this.lastResort * compare(a.line, b.line);
  };

  /** Sorts rows, and gives them as a run. */
  sorted(rows: Row[]): Run {
    let at = 0;
    rows.sort(this.compare);
    return () => rows[at++];
  }

  /** The run of some lines that are in order. Their input is closed after the last. */
  runOf(lines: Lines): Run {
    return () => {
      const line = lines.next();
      if (line === undefined && lines.input !== stdin) lines.input.close();
      return line === undefined ? line : this.rowOf(line);
    };
  }

  /** One run of all the rows of several. Of equal rows, that of an earlier run comes first. */
  merged(runs: Run[]): Run {
    if (runs.length <= 1) return runs[0] ?? (() => undefined);
    const half = runs.length >> 1;
    const [left, right] = [this.merged(runs.slice(0, half)), this.merged(runs.slice(half))];
    let [a, b] = [left(), right()];
    return () => {
      const takesLeft = a && (!b || this.compare(a, b) <= 0);
      const row = takesLeft ? a : b;
      if (takesLeft) a = left();
      else if (b) b = right();
      return row;
    };
  }
}

function rankOf(value: Value): number {
  if (typeof value === "number") return value;
  let rank = 0;
  for (let at = 0; at < RANKED_BYTES; at++) {
    rank = rank * BYTE_VALUES + (at < value.length ? value.charCodeAt(at) : 0);
  }
  return rank;
}
