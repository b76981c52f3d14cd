/**
 * awk's values, and how each becomes another.
 *
 * A value is a number, a byte text, an `Input`, or `undefined`, which is both 0 and "".
 */
import { Failure } from "../../../lib/program/errors.ts";
import { formatNumber } from "./numbers.ts";

/** Text from outside the program. It counts as a number if it looks like one. */
export class Input {
  constructor(readonly text: string) {}
}

export type Value = number | string | Input | undefined;

/** The variables that awk itself reads or sets, but for `NF`. */
export const special = {
  ARGC: 0 as Value,
  ARGIND: 0 as Value,
  CONVFMT: "%.6g" as Value,
  ERRNO: "" as Value,
  FILENAME: "" as Value,
  FNR: 0 as Value,
  FS: " " as Value,
  IGNORECASE: undefined as Value,
  NR: 0 as Value,
  OFMT: "%.6g" as Value,
  OFS: " " as Value,
  ORS: "\n" as Value,
  RLENGTH: -1 as Value,
  RS: "\n" as Value,
  RSTART: 0 as Value,
  RT: "" as Value,
  SUBSEP: "\x1c" as Value,
};

const NUMBER = /^[ \t-\r]*(?:([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)|([-+])(inf|nan)\b)/i;
const ZERO = 0x30;
/** So many digits always fit in a double. */
const EXACT_DIGITS = 15;

export function toNumber(value: Value): number {
  if (typeof value === "number") return value;
  return value === undefined ? 0 : parseNumber(toText(value));
}

/** `format` is for a number that is not whole. */
export function toText(value: Value, format: Value = special.CONVFMT): string {
  if (typeof value === "string") return value;
  if (typeof value === "number") {
    return Number.isSafeInteger(value) ? `${value}` : formatNumber(value, toText(format ?? ""));
  }
  if (value === undefined) return "";
  if (value instanceof Input) return value.text;
  throw new Failure("an array is used as a scalar");
}

export function isTrue(value: Value): boolean {
  const number = numberIn(value);
  return number === undefined ? toText(value) !== "" : number !== 0;
}

/** Below 0, 0 or above, and NaN for numbers that have no order. */
export function compare(a: Value, b: Value): number {
  const x = numberIn(a);
  const y = x === undefined ? x : numberIn(b);
  if (y !== undefined) return x === y ? 0 : x! - y;
  return compareTexts(toText(a), toText(b));
}

export function compareTexts(a: string, b: string): number {
  if (ignoresCase()) [a, b] = [lowerCase(a), lowerCase(b)];
  return a === b ? 0 : a < b ? -1 : 1;
}

export function ignoresCase(): boolean {
  return special.IGNORECASE !== undefined && isTrue(special.IGNORECASE);
}

/** Only ASCII's letters have a case. */
export function lowerCase(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text.toLowerCase();
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The number that a value is, or `undefined` if it is a text. */
export function numberIn(value: Value): number | undefined {
  if (typeof value === "number") return value;
  if (value === undefined) return 0;
  if (typeof value === "string") return undefined;
  const text = toText(value);
  const whole = parseDigits(text);
  if (whole >= 0) return whole;
  const found = NUMBER.exec(text);
  return found && !/[^ \t-\r]/.test(text.slice(found[0].length)) ? valueOf(found) : undefined;
}

/** The number that a text starts with, or 0. */
export function parseNumber(text: string): number {
  const whole = parseDigits(text);
  if (whole >= 0) return whole;
  const found = NUMBER.exec(text);
  return found ? valueOf(found) : 0;
}

/** The quick way, for a text that is a few digits and no more. Any other gives -1. */
export function parseDigits(text: string): number {
  if (text.length === 0 || text.length > EXACT_DIGITS) return -1;
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

function valueOf(found: RegExpExecArray): number {
  if (found[1] !== undefined) return Number(found[1]);
  return found[3]!.toLowerCase() === "inf" ? Number(`${found[2]}Infinity`) : NaN;
}
