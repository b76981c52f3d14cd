/**
 * Finding matches in a block of many lines at once.
 *
 * Plain text is sought in the bytes themselves. Anything else needs the block as a byte text,
 * which is made once and searched by one regular expression.
 */
import { quotePattern } from "../../lib/patterns/brackets.ts";
import { byteText } from "../../lib/streams/byte_text.ts";
import { NEWLINE } from "../../lib/streams/reader.ts";
import { LINE_END, LINE_START, translateRegExp } from "../../lib/patterns/regexp.ts";
import type { Settings } from "./options.ts";

/** Gives a place in the first line that matches at or after `from`, a line's start, or -1. */
export type Search = (from: number) => number;

/** The patterns, ready for use. */
export interface Matcher {
  /** Prepares to search a block. */
  load(block: Uint8Array): Search;
  /** The parts of one line that match, as byte texts. */
  parts(line: Uint8Array): string[];
}

/** `patterns` are byte texts. A line matches if any of them does. */
export function compile(patterns: string[], options: Settings): Matcher {
  const expression = new RegExp(combine(patterns, options), options.ignoreCase ? "gi" : "g");
  const parts = (line: Uint8Array) => (byteText(line).match(expression) ?? []).filter(Boolean);
  const [first = ""] = patterns;
  const plain = options.fixedStrings || !/[\\.*[^$+?|(){]/.test(first);
  const exact = !options.ignoreCase && !options.wordRegexp && !options.lineRegexp;
  if (patterns.length === 1 && first !== "" && plain && exact) {
    const find = textFinder(Uint8Array.from(first, (unit) => unit.charCodeAt(0)));
    return { parts, load: (block) => (from) => find(block, from) };
  }
  return {
    parts,
    load(block) {
      const text = byteText(block.at(-1) === NEWLINE ? block.subarray(0, -1) : block);
      return (from) => {
        expression.lastIndex = from;
        return expression.test(text) ? expression.lastIndex : -1;
      };
    },
  };
}

function combine(patterns: string[], options: Settings): string {
  if (patterns.length === 0) return "[]";
  let groupsBefore = 0;
  // Of plain words, the longest that matches is then the first that does, as POSIX wants.
  const sources = patterns.toSorted((a, b) => b.length - a.length).map((pattern) => {
    if (options.fixedStrings) return quotePattern(pattern);
    const dialect = { extended: options.extendedRegexp, lines: true, groupsBefore };
    const { source, groups } = translateRegExp(pattern, dialect);
    groupsBefore += groups;
    return source;
  });
  const any = `(?:${sources.join("|")})`;
  if (options.lineRegexp) return LINE_START + any + LINE_END;
  return options.wordRegexp ? `(?<!\\w)${any}(?!\\w)` : any;
}

/** Horspool's search: the byte under the end of the needle says how far the needle may slide. */
function textFinder(needle: Uint8Array): (block: Uint8Array, from: number) => number {
  const last = needle.length - 1;
  const slides = new Int32Array(256).fill(needle.length);
  for (let i = 0; i < last; i++) slides[needle[i]!] = last - i;
  const lastByte = needle[last]!;
  if (last === 0) return (block, from) => block.indexOf(lastByte, from);
  return (block, from) => {
    for (let at = from + last; at < block.length; at += slides[block[at]!]!) {
      if (block[at] !== lastByte) continue;
      let same = 1;
      while (same <= last && block[at - same] === needle[last - same]) same++;
      if (same > last) return at;
    }
    return -1;
  };
}
