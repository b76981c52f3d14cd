/**
 * Finding the next line that matches, in a block of many.
 *
 * Plain text is found far quicker than a pattern. So where every match must hold some, that is
 * sought first, and the pattern sees only the lines that have it.
 */
import type { Pattern } from "../../lib/patterns/regexp.ts";
import { bytesOf } from "../../lib/streams/byte_text.ts";
import { lineEnd, lineStart } from "../../lib/streams/lines.ts";

/** Gives a place in the first line that matches at or after `from`, a line's start, or -1. */
export type Search = (block: Uint8Array, from: number) => number;

/** A shorter needle is in too many lines to be of help. */
const SHORTEST_HELPFUL = 3;

/** The search for a pattern, among lines that `newline` ends. */
export function searchFor(pattern: Pattern, newline: number): Search {
  const { needle, plain } = pattern;
  const within = (block: Uint8Array, from: number, end: number) =>
    pattern.locate(block, from, block[end - 1] === newline ? end - 1 : end);
  if (needle.length < (plain ? 1 : SHORTEST_HELPFUL)) {
    return (block, from) => within(block, from, block.length);
  }
  const find = textFinder(bytesOf(needle));
  if (plain) return find;
  return (block, from) => {
    for (let found; (found = find(block, from)) >= 0;) {
      from = lineEnd(block, found, newline);
      if (within(block, lineStart(block, found, newline), from) >= 0) return found;
    }
    return -1;
  };
}

/** Horspool's search: the byte under the end of the needle says how far the needle may slide. */
function textFinder(needle: Uint8Array): Search {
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
