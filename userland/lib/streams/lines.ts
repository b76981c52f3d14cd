/** Finding and counting lines in bytes, without decoding them. */
import { NEWLINE } from "./reader.ts";

const LOW_BITS = 0x7f7f7f7f;
const ONE_IN_EACH_BYTE = 0x01010101;
const WORD = 4;
/** Below this, setting up to go a word at a time costs more than it saves. */
const SHORT_RUN = 256;

/** Where the line that holds byte `at` starts. */
export function lineStart(bytes: Uint8Array, at: number, newline = NEWLINE): number {
  while (at > 0 && bytes[at - 1] !== newline) at--;
  return at;
}

/** Where the line that holds byte `at` ends: after its newline, if it has one. */
export function lineEnd(bytes: Uint8Array, at: number, newline = NEWLINE): number {
  while (at < bytes.length && bytes[at++] !== newline);
  return at;
}

/** How many newlines there are from `at` up to `end`. */
export function countNewlines(
  bytes: Uint8Array,
  at = 0,
  end = bytes.length,
  newline = NEWLINE,
): number {
  let count = 0;
  if (end - at >= SHORT_RUN) {
    for (; (bytes.byteOffset + at) % WORD !== 0; at++) if (bytes[at] === newline) count++;
    const words = new Int32Array(bytes.buffer, bytes.byteOffset + at, (end - at) >> 2);
    count += countInWords(words, newline * ONE_IN_EACH_BYTE);
    at += words.byteLength;
  }
  for (; at < end; at++) if (bytes[at] === newline) count++;
  return count;
}

function countInWords(words: Int32Array, fourNewlines: number): number {
  let count = 0;
  for (let i = 0; i < words.length; i++) {
    // Newlines become zeros. Only a zero byte has its top bit clear both before and after the add.
    const word = words[i]! ^ fourNewlines;
    const marks = ~((word & LOW_BITS) + LOW_BITS | word | LOW_BITS) >>> 7;
    count += Math.imul(marks, ONE_IN_EACH_BYTE) >>> 24;
  }
  return count;
}
