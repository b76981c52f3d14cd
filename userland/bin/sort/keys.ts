/** The keys that `sort` orders by: which part of a line, and read in which way. */
import { foldCase } from "../../lib/streams/byte_text.ts";
import { Failure } from "../../lib/program/errors.ts";

/** A line's key, worked out once. Two keys of one kind compare with `<`, part by part. */
export type Value = string | number | bigint;

/** One key. */
export interface Key {
  valueOf(line: string): Value;
  reverse: boolean;
}

const SIZE_UNITS = "KMGTPE";
/** A number with more digits than this could be rounded. */
const EXACT_DIGITS = 15;
/** Digits in a version are padded to this many, so that they order as text. */
const VERSION_DIGITS = 24;

/** The key that `-k` describes. One with no letters of its own takes those of the whole call. */
export function parseKey(spelling: string, letters: string, separator: string | undefined): Key {
  const match = /^([1-9]\d*)(?:\.([1-9]\d*))?([bfghnrV]*)(?:,([1-9]\d*)(?:\.(\d+))?([bfghnrV]*))?$/
    .exec(spelling);
  if (!match) throw new Failure(`invalid key: '${spelling}'`);
  const [, firstField, firstByte = "1", firstLetters, lastField, lastByte, lastLetters = ""] =
    match;
  const own = firstLetters + lastLetters;
  const read = reading(own || letters);
  const place = (line: string, field: number, bytes: number, flags: string) => {
    const start = fieldStart(line, field, separator);
    return (flags.includes("b") ? skipBlanks(line, start, true) : start) + bytes;
  };
  return {
    reverse: (own || letters).includes("r"),
    valueOf(line) {
      const start = place(
        line,
        Number(firstField),
        Number(firstByte) - 1,
        own ? firstLetters! : letters,
      );
      if (lastField === undefined) return read(line.slice(start));
      const end = Number(lastByte)
        ? place(line, Number(lastField), Number(lastByte), own ? lastLetters : letters)
        : fieldEnd(line, fieldStart(line, Number(lastField), separator), separator);
      return read(line.slice(start, end));
    },
  };
}

function reading(letters: string): (text: string) => Value {
  if (letters.includes("n")) return number;
  if (letters.includes("h")) return size;
  if (letters.includes("g")) {
    return (text) => Number.isNaN(parseFloat(text)) ? -Infinity : parseFloat(text);
  }
  if (letters.includes("V")) {
    return (text) => text.replace(/\d+/g, (n) => n.padStart(VERSION_DIGITS, "0"));
  }
  return letters.includes("f") ? foldCase : (text) => text;
}

function number(text: string): number | bigint {
  const digits = /^[ \t]*(-?\d*\.?\d*)/.exec(text)![1]!;
  return digits.length > EXACT_DIGITS && !digits.includes(".")
    ? BigInt(digits)
    : Number(digits) || 0;
}

function size(text: string): number {
  const unit = /^[ \t]*-?[\d.]+([kKMGTPE])/.exec(text)?.[1]?.toUpperCase();
  return Number(number(text)) * 1024 ** (unit ? SIZE_UNITS.indexOf(unit) + 1 : 0);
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
  while (at < line.length && (line[at] === " " || line[at] === "\t") === blank) at++;
  return at;
}
