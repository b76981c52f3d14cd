/** Counts and sizes, as people type them and like to read them. */
import { Failure, UsageError } from "../program/errors.ts";
import * as sys from "../sys.ts";

const UNITS = "KMGTPEZY";
const KIBI = 1024;
const KILO = 1000;
const BLOCK = 512;

/** A whole number that is not negative. `what` says in an error what it was meant to be. */
export function parseCount(text: string, what: string): number {
  if (!/^\s*\+?\d+$/.test(text)) throw new Failure(`invalid ${what}: '${text}'`);
  return Number(text);
}

/** A count that may end in `K`, `M`, `G`… (powers of 1024), `kB`, `MB`… (of 1000), `b` or `c`. */
export function parseSize(text: string, what: string): number {
  const [, digits, small, unit, ending] =
    /^\s*(\d+|(?=[a-zA-Z]))(?:([bc])|([kmgtKMGTPEZY])(B|iB)?)?$/.exec(text) ?? [];
  if (digits === undefined) throw new Failure(`invalid ${what}: '${text}'`);
  if (unit === undefined) return Number(digits || 1) * (small === "b" ? BLOCK : 1);
  return Number(digits || 1) *
    (ending === "B" ? KILO : KIBI) ** (UNITS.indexOf(unit.toUpperCase()) + 1);
}

/** A count that is at least 1. */
export function parsePositive(text: string, what: string): number {
  if (parseCount(text, what) === 0) throw new Failure(`invalid ${what}: '${text}'`);
  return Number(text);
}

/** Like `parseSize`, but `0x10` is hexadecimal and `010` octal, as in C. */
export function parseOffset(text: string, what: string): number {
  const decimal = (_: string, hex?: string, octal?: string) =>
    String(parseInt(hex ?? octal!, hex ? 16 : 8));
  return parseSize(text.replace(/^0(?:x([\da-f]+)|([0-7]+))/i, decimal), what);
}

/** Seconds, or a number that ends in `s`, `m`, `h` or `d`, as milliseconds. */
export function parseDuration(text: string): number {
  const [, number, unit] =
    /^\s*\+?((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf(?:inity)?)([smhd]?)$/.exec(text) ?? [];
  if (number === undefined) throw new UsageError(`invalid time '${text}'`);
  const seconds: Record<string, number> = { s: 1, m: 60, h: 60 * 60, d: 24 * 60 * 60 };
  return (number.startsWith("inf") ? Infinity : Number(number)) * seconds[unit || "s"]! * 1000;
}

/** A size such as `1.5K` or `12M`, rounded up as GNU's `-h` does. */
export function humanSize(bytes: number, base: number = KIBI): string {
  if (bytes < base) return String(bytes);
  let unit = 0;
  let value = bytes / base;
  for (; Math.ceil(value) >= base; value /= base) unit++;
  const tenths = Math.ceil(value * 10) / 10;
  const letter = unit === 0 && base === KILO ? "k" : UNITS[unit]!;
  return (tenths < 10 ? tenths.toFixed(1) : Math.ceil(value)) + letter;
}

/** The options that say how to show sizes. */
export const SCALE_OPTIONS = {
  humanReadable: ["h", "show sizes such as 1.5K"],
  si: ["", "the same, in powers of 1000"],
  kibibytes: ["k", "count blocks of 1024 bytes"],
  blockSize: ["B=SIZE", "count blocks of this size"],
} as const;

/** A way to show sizes. `unit` is 0 if it is chosen for each. */
export interface Scale {
  unit: number;
  show(bytes: number): string;
}

/** What the last of the options that set a scale asks for, if any was given. */
export function scaleGiven(given: [PropertyKey, string][]): Scale | undefined {
  const spellings = given.map(([key, value]) => {
    const fixed = {
      humanReadable: "human-readable",
      si: "si",
      kibibytes: "1K",
      m: "1M",
      bytes: "1",
    };
    return key === "blockSize" ? value : fixed[key as keyof typeof fixed];
  });
  const last = spellings.findLast((spelling) => spelling !== undefined) ??
    sys.environment.get("BLOCK_SIZE");
  return last === undefined ? undefined : parseScale(last);
}

/** Reads a block size. One with no digits, such as `M`, is also shown after each figure. */
export function parseScale(spelling: string): Scale {
  if (spelling === "si" || spelling === "human-readable") {
    return { unit: 0, show: (bytes) => humanSize(bytes, spelling === "si" ? KILO : KIBI) };
  }
  const unit = parseSize(spelling, "block size");
  if (unit === 0) throw new Failure(`invalid block size: '${spelling}'`);
  const suffix = /\d/.test(spelling) ? "" : spelling.replace(/^./, (it) => it.toUpperCase());
  return { unit, show: (bytes) => Math.ceil(bytes / unit) + suffix.replace("KB", "kB") };
}
