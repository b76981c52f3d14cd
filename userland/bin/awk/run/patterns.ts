/** Regular expressions at run time: matching, replacing and splitting. */
import { Pattern } from "../../../lib/patterns/regexp.ts";
import { remembering } from "./remembering.ts";
import type { Table } from "./table.ts";
import { ignoresCase, Input, special, toNumber, toText, type Value } from "./values.ts";

const exact = remembering((source) => new Pattern(source, { syntax: "awk" }));
const caseless = remembering((source) => new Pattern(source, { syntax: "awk", ignoreCase: true }));

export function patternOf(source: string): Pattern {
  return ignoresCase() ? caseless(source) : exact(source);
}

/** For a `/…/` of the program. It is compiled at once, so that a bad one is found at once. */
export function literal(source: string): () => Pattern {
  const pattern = exact(source);
  return () => ignoresCase() ? caseless(source) : pattern;
}

export function match(text: string, pattern: Pattern, groups?: Table): number {
  const found = pattern.search(text);
  const length = found ? pattern.groups + 1 : 0;
  groups?.fill(Array.from({ length }, (_, number) => new Input(pattern.group(text, number))), 0);
  special.RLENGTH = found ? pattern.end - pattern.start : -1;
  return special.RSTART = found ? pattern.start + 1 : 0;
}

/** What the last `substitute` made of its text. */
export const substituted = { text: "" };

/** A replacement's plain parts. The match goes between each two. */
const partsOf = remembering((replacement) => {
  const parts = [""];
  for (const [piece] of replacement.matchAll(/\\[\\&]|[^]/g)) {
    if (piece === "&") parts.push("");
    else parts[parts.length - 1] += piece.at(-1)!;
  }
  return parts;
});

/** Replaces up to `most` matches, and says how many it did. */
export function substitute(pattern: Pattern, by: string, text: string, most: number): number {
  const parts = partsOf(by);
  let count = 0;
  const replacement = () => {
    count++;
    return parts.length === 1 ? parts[0]! : parts.join(pattern.group(text, 0));
  };
  substituted.text = pattern.replace(text, replacement, 1, most) ?? text;
  return count;
}

/** gawk's `gensub`. `which` is `g`, or the number of the one match to replace. */
export function gensub(pattern: Pattern, by: string, which: Value, text: string): string {
  const replacement = () =>
    by.replace(/&|\\([^])/g, (_, unit = "0") => {
      return /\d/.test(unit) ? pattern.group(text, Number(unit)) : unit;
    });
  const first = Math.max(Math.trunc(toNumber(which)), 1);
  const last = /^g/i.test(toText(which)) ? Infinity : first;
  return pattern.replace(text, replacement, first, last) ?? text;
}

/** A text's fields. A `separator` that is a text means what it would as `FS`. */
export function splitText(text: string, separator: string | Pattern): string[] {
  if (text === "") return [];
  if (separator === " ") return text.match(/[^ \t\n]+/g) ?? [];
  if (typeof separator === "string" && separator.length <= 1) return text.split(separator);
  const pattern = typeof separator === "string" ? patternOf(separator) : separator;
  if (pattern.plain && pattern.needle === "") return text.split("");
  const fields: string[] = [];
  let start = 0;
  while (findSeparator(pattern, text, start)) {
    fields.push(text.slice(start, pattern.start));
    start = pattern.end;
  }
  fields.push(text.slice(start));
  return fields;
}

/** Searches for a match that is not empty. */
export function findSeparator(pattern: Pattern, text: string, from: number): boolean {
  for (; pattern.search(text, from); from = pattern.end + 1) {
    if (pattern.end > pattern.start) return true;
  }
  return false;
}
