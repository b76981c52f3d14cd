/** What `head` and `tail` share: their options, their titles, and cutting an input in two. */
import { printable } from "../../../kernel/abi/text.ts";
import { parseSize } from "../format/quantities.ts";
import { type Arguments, lastGiven } from "../program/options.ts";
import * as sys from "../sys.ts";
import { newlineOf, ZERO_OPTION } from "./byte_text.ts";
import { countNewlines, lineEnd } from "./lines.ts";
import type { Reader } from "./reader.ts";
import { print } from "./writer.ts";

const DEFAULT_LINES = "10";

/** The options that both have. */
export const EXCERPT_OPTIONS = {
  lines: ["n=COUNT", "print COUNT lines, not 10"],
  bytes: ["c=COUNT", "print COUNT bytes; it may end in K, M or G"],
  quiet: ["q --silent", "never print the files' names"],
  verbose: ["v", "always print the files' names"],
  ...ZERO_OPTION,
} as const;

type Call = Omit<Arguments<typeof EXCERPT_OPTIONS>, "given"> & { given: [string, string][] };

/** How much was asked for. */
export interface Amount {
  count: number;
  inLines: boolean;
  sign: string;
  newline: number;
}

/** The program's arguments, with an old form such as `-5c` spelled anew. */
export function excerptArguments(old: RegExp): string[] {
  const [first = "", ...rest] = sys.args.slice(1);
  const [whole, sign = "", digits, unit = "", flags] = old.exec(first) ?? [];
  if (whole === undefined) return sys.args.slice(1);
  const count = sign + (digits || DEFAULT_LINES);
  return [/^l?$/.test(unit) ? `-${flags}n${count}` : `-${flags}c${count}${unit}`, ...rest];
}

/** The amount that `-n` or `-c` gives. */
export function parseAmount({ options, given }: Call): Amount {
  const inLines = lastGiven(given, "lines", "bytes") !== "bytes";
  const spelling = (inLines ? options.lines : options.bytes) ?? DEFAULT_LINES;
  const [, sign = "", size = ""] = /^([-+]?)(.*)/s.exec(spelling)!;
  const count = parseSize(size, `number of ${inLines ? "lines" : "bytes"}`);
  return { count, inLines, sign, newline: newlineOf(options).charCodeAt(0) };
}

/** Gives what prints an input's title, if there are to be titles and it is not the last one shown. */
export function titler({ given, operands }: Call): (input: Reader) => void {
  const asked = lastGiven(given, "quiet", "verbose");
  let last: Reader | undefined;
  return (input) => {
    if (input === last || (asked ? asked === "quiet" : operands.length < 2)) return;
    print(`${last ? "\n" : ""}==> ${printable(input.name)} <==`);
    last = input;
  };
}

/** Hands `use` the first `amount` of an input, and returns what was read beyond that. */
export function takeStart(input: Reader, amount: Amount, use: (bytes: Uint8Array) => void) {
  let left = amount.count;
  for (const chunk of input.chunks(amount.inLines && left > 0 ? Infinity : left)) {
    const count = amount.inLines
      ? countNewlines(chunk, 0, chunk.length, amount.newline)
      : chunk.length;
    const end = count < left ? chunk.length : offsetOf(chunk, left, amount);
    use(chunk.subarray(0, end));
    if (count >= left) return chunk.subarray(end);
    left -= count;
  }
  return new Uint8Array(0);
}

/** Hands `use` all but the last `amount` of an input, and returns that last part in pieces. */
export function takeAllButEnd(input: Reader, amount: Amount, use: (bytes: Uint8Array) => void) {
  const held: { bytes: Uint8Array; count: number }[] = [];
  let total = 0;
  for (const bytes of amount.inLines ? input.blocks(amount.newline) : input.chunks()) {
    const unfinished = Number(bytes.at(-1) !== amount.newline);
    const count = amount.inLines
      ? countNewlines(bytes, 0, bytes.length, amount.newline) + unfinished
      : bytes.length;
    held.push({ bytes, count });
    total += count;
    while (total > amount.count) {
      const oldest = held[0]!;
      const excess = Math.min(total - amount.count, oldest.count);
      const end = excess < oldest.count ? offsetOf(oldest.bytes, excess, amount) : Infinity;
      use(oldest.bytes.subarray(0, end));
      oldest.bytes = oldest.bytes.subarray(end);
      total -= excess;
      if ((oldest.count -= excess) === 0) held.shift();
    }
    // The reader is about to use its buffer again.
    const newest = held.at(-1);
    if (newest) newest.bytes = newest.bytes.slice();
  }
  return held.map(({ bytes }) => bytes);
}

function offsetOf(bytes: Uint8Array, count: number, { inLines, newline }: Amount): number {
  if (!inLines) return count;
  let at = 0;
  while (count-- > 0) at = lineEnd(bytes, at, newline);
  return at;
}
