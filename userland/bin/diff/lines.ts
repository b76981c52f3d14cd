/** Comparing two texts. A line is a byte text with its newline, which only the last may lack. */
import { foldCase } from "../../lib/streams/byte_text.ts";
import { markChanges } from "./changes.ts";
import type { Settings } from "./options.ts";

/** Lines `from` up to `to`, counted from 0. */
export interface Range {
  from: number;
  to: number;
}

/** What holds for the old file, and for the new. */
export type Pair<T> = [T, T];

export interface Change {
  ranges: Pair<Range>;
  /** Whether the options say that it does not count. */
  isIgnored: boolean;
}

export interface Comparison {
  lines: Pair<string[]>;
  changes: Change[];
}

export function both<T, U>([first, second]: Pair<T>, make: (item: T, side: 0 | 1) => U): Pair<U> {
  return [make(first, 0), make(second, 1)];
}

export function compareTexts(texts: Pair<string>, settings: Settings): Comparison {
  const lines = both(texts, (text): string[] => {
    return (settings.stripTrailingCr ? text.replaceAll("\r\n", "\n") : text).match(
      /[^\n]*\n|[^\n]+/g,
    ) ?? [];
  });
  const [a, b] = lines;
  // The ends that are the same need no search, but a change may slide into its context.
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  head = Math.max(head - settings.around, 0);
  while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  tail = Math.max(tail - settings.around, 0);

  const numbers = new Map<string, number>();
  const middles = both(
    lines,
    (all) =>
      Int32Array.from(all.slice(head, all.length - tail), (line) => {
        const key = essence(line, settings);
        return numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
      }),
  );
  const marks = markChanges(...middles, settings.minimal);
  const changes: Change[] = [];
  for (
    const at = [0, 0];
    at[0]! < marks[0].length || at[1]! < marks[1].length;
    at[0]!++, at[1]!++
  ) {
    if (!marks[0][at[0]!] && !marks[1][at[1]!]) continue;
    const ranges = both(marks, (marked, side) => {
      const from = head + at[side]!;
      while (marked[at[side]!]) at[side]!++;
      return { from, to: head + at[side]! };
    });
    const isIgnored = ranges.every(({ from, to }, side) => {
      return lines[side]!.slice(from, to).every((line) => isTrivial(line, settings));
    });
    changes.push({ ranges, isIgnored });
  }
  return { lines, changes };
}

export function expandTabs(line: string, size: number): string {
  let added = 0;
  return line.replace(/\t/g, (_, at) => {
    const spaces = size - (at + added) % size;
    added += spaces - 1;
    return " ".repeat(spaces);
  });
}

/** What the options leave of a line to compare. */
function essence(line: string, settings: Settings): string {
  if (settings.ignoreCase) line = foldCase(line);
  if (settings.ignoreAllSpace) return line.replace(/[ \t-\r]+/g, "");
  if (settings.ignoreSpaceChange) return line.replace(/[ \t-\r]+/g, " ").replace(/ $/, "");
  if (settings.ignoreTabExpansion) line = expandTabs(line, settings.tab);
  return settings.ignoreTrailingSpace ? line.replace(/(?<![ \t-\r])[ \t-\r]+$/, "") : line;
}

function isTrivial(line: string, settings: Settings): boolean {
  if (settings.ignoreBlankLines && /^\n?$/.test(essence(line, settings))) return true;
  return settings.ignored?.test(line.replace(/\n$/, "")) ?? false;
}
