/** The keys that `sort` orders by: which part of a line, and read in which way. */
import { MONTHS } from "../../lib/format/dates.ts";
import { compareVersions } from "../../lib/format/versions.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { foldCase } from "../../lib/streams/byte_text.ts";

/** A line's key, worked out once. */
export type Value = string | number;

/** One key. */
export interface Key {
  /** Its part of a line. */
  textOf(line: string): string;
  read(text: string): Value;
  compare(a: Value, b: Value): number;
  /** Set once two texts may have equal values and yet differ. It says how they do. */
  settle?: (a: string, b: string) => number;
  /** -1 to reverse it. */
  sign: number;
}

type Reading = Pick<Key, "read"> & Partial<Pick<Key, "compare">>;

const SIZE_UNITS = "KMGTPEZY";
/** A number with more digits than this could be rounded. */
const EXACT_DIGITS = 15;
const NUMBER = /^[ \t\n]*(-?\d*\.?\d*)/;
const FLOAT = /^\s*([-+]?)(?:(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(inf)|nan)/i;
const PLACE = String.raw`(\d+)(?:\.(\d+))?([bdfgiMhnRrV]*)`;

/** The keys that `-k` describes. One with no letters of its own takes those of the whole call. */
export function parseKey(spelling: string, letters: string, separator: string | undefined): Key[] {
  const [whole, firstField, firstByte = 1, firstOwn = "", lastField, lastByte = 0, lastOwn = ""] =
    new RegExp(`^${PLACE}(?:,${PLACE})?$`).exec(spelling) ?? [];
  if (!whole || [firstField, firstByte, lastField].some((count) => Number(count) === 0)) {
    throw new Failure(`invalid key: '${spelling}'`);
  }
  const [startLetters, endLetters] = firstOwn || lastOwn ? [firstOwn, lastOwn] : [letters, letters];
  const all = startLetters + endLetters;
  const place = (field: number, bytes: number, skips: boolean) => (line: string) => {
    const start = fieldStart(line, field, separator);
    return (skips ? skipBlanks(line, start, true) : start) + bytes;
  };
  const start = place(Number(firstField), Number(firstByte) - 1, startLetters.includes("b"));
  const last = place(
    Number(lastField),
    Number(lastByte),
    +lastByte > 0 && endLetters.includes("b"),
  );
  const end = +lastByte > 0 ? last : (line: string) => fieldEnd(line, last(line), separator);
  const dropped = all.includes("d") ? /[^\w \t\n]|_/g : all.includes("i") && /[^ -~]/g;
  const folds = all.includes("f");
  const textOf = (line: string) => {
    const part = line.slice(start(line), lastField === undefined ? undefined : end(line));
    const kept = dropped ? part.replace(dropped, "") : part;
    return folds ? foldCase(kept) : kept;
  };
  const kinds = new Set(all.match(/[ghMn]|[VRdi]/g)?.map((it) => /[VRdi]/.test(it) ? "text" : it));
  if (kinds.size > 1) throw new UsageError(`the ways to order in '${all}' do not go together`);
  return readings(all).map((way) => ({
    textOf,
    compare,
    sign: all.includes("r") ? -1 : 1,
    ...way,
  }));
}

/** Orders two strings, or two numbers. */
export function compare(a: Value | bigint, b: Value | bigint): number {
  return a < b ? -1 : a === b ? 0 : 1;
}

function readings(letters: string): Reading[] {
  const text = { read: (text: string) => text };
  if (letters.includes("n")) return [{ read: number }];
  if (letters.includes("h")) return [{ read: unit }, { read: number }];
  if (letters.includes("g")) return [{ read: floatRank }, { read: (text) => float(text) || 0 }];
  if (letters.includes("M")) return [{ read: month }];
  if (letters.includes("R")) return [{ read: hasher(Math.random() * 2 ** 32) }, text];
  if (!letters.includes("V")) return [text];
  return [{ ...text, compare: (a, b) => compareVersions(String(a), String(b)) }];
}

function number(this: Key, text: string): number {
  const digits = NUMBER.exec(text)![1]!;
  if (digits.length > EXACT_DIGITS) this.settle = compareExactly;
  return Number(digits) || 0;
}

function compareExactly(a: string, b: string): number {
  const scaled = (text: string) => {
    const [whole = "", fraction = ""] = NUMBER.exec(text)![1]!.split(".");
    return BigInt(whole + fraction.padEnd(a.length + b.length + 1, "0"));
  };
  return compare(scaled(a), scaled(b));
}

/** The unit decides before the number does, so 2000K comes before 1M. */
function unit(text: string): number {
  const [digits, number = ""] = NUMBER.exec(text)!;
  const letter = text[digits.length]?.replace("k", "K") ?? "none";
  return (SIZE_UNITS.indexOf(letter) + 1) * Math.sign(Number(number)) || 0;
}

function float(text: string): number | undefined {
  const [whole, sign, digits, infinity] = FLOAT.exec(text) ?? [];
  return whole === undefined
    ? whole
    : (infinity ? Infinity : Number(digits)) * (sign === "-" ? -1 : 1);
}

/** What is no number comes first, and then NaN. */
function floatRank(text: string): number {
  const value = float(text);
  return value === undefined ? 0 : Number.isNaN(value) ? 1 : 2;
}

function month(text: string): number {
  const name = foldCase(text.trimStart().slice(0, 3));
  return MONTHS.toUpperCase().split(" ").findIndex((month) => month.slice(0, 3) === name);
}

/** Equal texts get the same number, and so stay together. */
function hasher(seed: number): (text: string) => number {
  const mix = (hash: number) => Math.imul(hash ^ hash >>> 15, 0x85ebca6b);
  return (text) => {
    let hash = seed;
    for (let at = 0; at < text.length; at++) hash = mix(hash ^ text.charCodeAt(at));
    return mix(mix(hash));
  };
}

/** With no separator, a field is the blanks before it and then what is not blank. */
function fieldStart(line: string, field: number, separator: string | undefined): number {
  let at = 0;
  while (--field > 0 && at < line.length) at = fieldEnd(line, at, separator) + (separator ? 1 : 0);
  return at;
}

function fieldEnd(line: string, start: number, separator: string | undefined): number {
  if (separator === undefined) return skipBlanks(line, skipBlanks(line, start, true), false);
  const end = line.indexOf(separator, start);
  return end < 0 ? line.length : end;
}

/** Passes over blanks, or over what is not. */
function skipBlanks(line: string, at: number, blank: boolean): number {
  while (
    at < line.length && (line[at] === " " || line[at] === "\t" || line[at] === "\n") === blank
  ) at++;
  return at;
}
