/** The built-in functions: POSIX's, and those of gawk's that scripts often assume. */
import type { Conversion } from "../../../lib/commands/printf.ts";
import { formatTime, now, SECOND } from "../../../lib/format/dates.ts";
import { fromLocal, midnight, zoneOf } from "../../../lib/format/zones.ts";
import type { Pattern } from "../../../lib/patterns/regexp.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { foldCase, fromByteText, toByteText } from "../../../lib/streams/byte_text.ts";
import { convertNumber, piecesOf } from "./numbers.ts";
import { gensub, match, splitText } from "./patterns.ts";
import { record } from "./record.ts";
import { close, fflush, system } from "./streams.ts";
import { type Key, Table } from "./table.ts";
import { ignoresCase, Input, lowerCase, numberIn, special, toNumber, toText } from "./values.ts";
import type { Value } from "./values.ts";

/**
 * A signature has a letter for each parameter, and after the `:` for the result: `n`umber, `t`ext,
 * `v`alue, `p`attern, `a`rray, `s`eparator of fields, or `e`ither array or value. What follows a
 * `?` may be left out, and a `*` repeats the letter before it.
 */
type BuiltIn = [signature: string, run: (...args: never[]) => Value];

const MAX_CODE_POINT = 0x10ffff;
const DATE_FORMAT = "%a %b %e %H:%M:%S %Z %Y";
/** The bits of a whole number that a double holds. */
const BITS = 53;

/** `sub` and `gsub` change an argument, so the compiler makes them itself. */
export const FUNCTIONS: Record<string, BuiltIn> = {
  atan2: ["nn:n", Math.atan2],
  cos: ["n:n", Math.cos],
  sin: ["n:n", Math.sin],
  exp: ["n:n", Math.exp],
  log: ["n:n", Math.log],
  sqrt: ["n:n", Math.sqrt],
  int: ["n:n", Math.trunc],
  rand: [":n", rand],
  srand: ["?n:n", srand],
  length: ["?e:n", length],
  index: ["tt:n", index],
  match: ["tp?a:n", match],
  split: ["ta?s:n", split],
  sprintf: ["t?v*:t", sprintf],
  substr: ["tn?n:t", substr],
  tolower: ["t:t", lowerCase],
  toupper: ["t:t", foldCase],
  close: ["t:n", close],
  fflush: ["?t:n", fflush],
  system: ["t:n", system],

  gensub: ["ptv?t:t", (p: Pattern, by: string, n: Value, text = record.text(0)) => {
    return gensub(p, by, n, text);
  }],
  asort: ["a?at:n", sorter("@val_type_asc", (table, key) => table.get(key)!.value)],
  asorti: ["a?at:n", sorter("@ind_str_asc", (_, key) => `${key}`)],
  isarray: ["e:n", (value: unknown) => Number(value instanceof Table)],
  strtonum: ["v:n", strtonum],
  systime: [":n", systime],
  mktime: ["t:n", mktime],
  strftime: ["?tnn:t", strftime],
  and: ["nn*:n", bitwise((a, b) => a & b)],
  or: ["nn*:n", bitwise((a, b) => a | b)],
  xor: ["nn*:n", bitwise((a, b) => a ^ b)],
  compl: ["n:n", (value: number) => Number(BigInt.asUintN(BITS, ~bitsOf(value)))],
  lshift: ["nn:n", bitwise((a, b) => a << b % 64n)],
  rshift: ["nn:n", bitwise((a, b) => a >> b)],
};

function sprintf(format: string, ...values: Value[]): string {
  let text = "";
  let used = 0;
  const next = () => {
    if (used === values.length) throw new Failure(`too few values for '${fromByteText(format)}'`);
    return values[used++];
  };
  for (const piece of piecesOf(format)) {
    if (typeof piece === "string") text += piece;
    else {
      const conversion = withStars(piece, next);
      text += convert(next(), conversion);
    }
  }
  return text;
}

function withStars(conversion: Conversion, next: () => Value): Conversion {
  let { flags, width, precision, letter } = conversion;
  if (!Number.isNaN(width) && !Number.isNaN(precision)) return conversion;
  if (Number.isNaN(width)) width = Math.trunc(toNumber(next()));
  if (Number.isNaN(precision)) precision = Math.trunc(toNumber(next()));
  if (width < 0) flags += "-";
  return {
    flags,
    width: Math.abs(width),
    precision: precision! >= 0 ? precision : undefined,
    letter,
  };
}

function convert(value: Value, conversion: Conversion): string {
  const { flags, width, precision, letter } = conversion;
  if (letter !== "s" && letter !== "c") return convertNumber(toNumber(value), conversion);
  const text = letter === "s" ? toText(value).slice(0, precision) : character(value);
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
}

/** A code that is too large for a byte gives a character in UTF-8. */
function character(value: Value): string {
  const code = numberIn(value);
  if (code === undefined) return toText(value)[0] ?? "\0";
  if (code < 0x100 || !(code <= MAX_CODE_POINT)) return String.fromCharCode(code & 0xff);
  return toByteText(String.fromCodePoint(Math.trunc(code)));
}

function length(value: Value | Table): number {
  return value instanceof Table ? value.size : toText(value).length;
}

function index(text: string, part: string): number {
  return (ignoresCase() ? lowerCase(text).indexOf(lowerCase(part)) : text.indexOf(part)) + 1;
}

function substr(text: string, start: number, count = Infinity): string {
  const first = Math.max(Math.trunc(start) || 0, 1) - 1;
  return count >= 1 ? text.slice(first, first + Math.trunc(count)) : "";
}

function split(text: string, into: Table, by: string | Pattern = toText(special.FS)): number {
  return into.fill(splitText(text, by).map((field) => new Input(field)));
}

function sorter(usual: string, pick: (table: Table, key: Key) => Value) {
  return (table: Table, into = table, order = usual): number => {
    return into.fill(table.subscripts(order).map((key) => pick(table, key)));
  };
}

function strtonum(value: Value): number {
  const [, hex, octal] = /^\s*0(?:x([\da-f]+)|([0-7]+)(?![\d.e]))/i.exec(toText(value)) ?? [];
  return hex || octal ? parseInt(hex ?? octal!, hex ? 16 : 8) : toNumber(value);
}

function bitwise(combine: (a: bigint, b: bigint) => bigint) {
  return (...values: number[]): number => {
    return Number(BigInt.asUintN(64, values.map(bitsOf).reduce(combine)));
  };
}

function bitsOf(value: number): bigint {
  if (!(value >= 0 && value < Infinity)) throw new Failure(`cannot take the bits of ${value}`);
  return BigInt(Math.trunc(value));
}

let seed = 1;
let state = seed;

/** A counter that steps by the golden ratio, mixed as MurmurHash3 ends. */
function rand(): number {
  let bits = state = state + 0x9e3779b9 | 0;
  bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
  bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
  return ((bits ^ bits >>> 16) >>> 0) / 2 ** 32;
}

function srand(next: number = systime()): number {
  const previous = seed;
  state = seed = Math.trunc(next);
  return previous;
}

function systime(): number {
  return Number(now() / SECOND);
}

function mktime(text: string): number {
  const [year, month, day, hour, minute, second] = text.trim().split(/\s+/).map(Number);
  const local = midnight(year!, month!, day!) + (hour! * 60 + minute!) * 60 + second!;
  return Number.isNaN(local) ? -1 : fromLocal(local, zoneOf()) ?? -1;
}

function strftime(format = DATE_FORMAT, seconds: number = systime(), inUtc = 0): string {
  if (!Number.isFinite(seconds)) return "";
  return formatTime(format, BigInt(Math.trunc(seconds)) * SECOND, inUtc ? zoneOf("UTC") : zoneOf());
}
