/** What `head` and `tail` share: their options, their titles, and cutting an input in two. */
import { printable } from "../../../kernel/abi/text.ts";
import { eachInput } from "./inputs.ts";
import { countNewlines, lineEnd } from "./lines.ts";
import type { Arguments } from "../program/options.ts";
import { parseSize } from "../format/quantities.ts";
import { NEWLINE, type Reader } from "./reader.ts";
import * as sys from "../sys.ts";
import { print } from "./writer.ts";

const DEFAULT_LINES = "10";

/** The options that both have. */
export const EXCERPT_OPTIONS = {
  lines: ["n=COUNT", "print COUNT lines, not 10"],
  bytes: ["c=COUNT", "print COUNT bytes; it may end in K, M or G"],
  quiet: ["q", "never print the files' names"],
  verbose: ["v", "always print the files' names"],
} as const;

type Call = Omit<Arguments<typeof EXCERPT_OPTIONS>, "given">;

/** How much was asked for. */
export interface Amount {
  count: number;
  inLines: boolean;
  sign: string;
}

/** The program's arguments, with the old form `-5` as `-n5`. */
export function excerptArguments(): string[] {
  return sys.args.slice(1).map((arg, i) => i === 0 ? arg.replace(/^-(?=\d)/, "-n") : arg);
}

/** The amount that `-n` or `-c` gives. */
export function parseAmount({ options: { lines = DEFAULT_LINES, bytes } }: Call): Amount {
  const [, sign = "", size = ""] = /^([-+]?)(.*)/s.exec(bytes ?? lines)!;
  const inLines = bytes === undefined;
  return { count: parseSize(size, `number of ${inLines ? "lines" : "bytes"}`), inLines, sign };
}

/** Lends `use` each input, after a title if there are several. */
export function eachTitledInput({ options, operands }: Call, use: (input: Reader) => void): void {
  let gap = "";
  eachInput(operands, (input) => {
    if (!options.quiet && (options.verbose || operands.length > 1)) {
      print(`${gap}==> ${printable(input.name)} <==`);
    }
    gap = "\n";
    use(input);
  });
}

/** Hands `use` the first `amount` of an input, and returns what was read beyond that. */
export function takeStart(input: Reader, amount: Amount, use: (bytes: Uint8Array) => void) {
  let left = amount.count;
  for (const chunk of input.chunks(amount.inLines && left > 0 ? Infinity : left)) {
    const count = amount.inLines ? countNewlines(chunk) : chunk.length;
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
  for (const bytes of amount.inLines ? input.blocks() : input.chunks()) {
    const unfinished = Number(bytes.at(-1) !== NEWLINE);
    const count = amount.inLines ? countNewlines(bytes) + unfinished : bytes.length;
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

function offsetOf(bytes: Uint8Array, count: number, { inLines }: Amount): number {
  if (!inLines) return count;
  let at = 0;
  while (count-- > 0) at = lineEnd(bytes, at);
  return at;
}
