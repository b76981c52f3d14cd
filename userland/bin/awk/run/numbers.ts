/** The formats of `printf`, taken apart once, and numbers in them. */
import { type Conversion, formatFloat, formatInteger } from "../../../lib/commands/printf.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { remembering } from "./remembering.ts";

/** A width or a precision of NaN is a `*`, to be taken from the arguments. */
export type Piece = string | Conversion;

const PIECE = /%([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?[hlL]*([%aAcdeEfFgGiosuxX])|%|[^%]+/g;
const MAX_DECIMALS = 10_000;

/** What is no conversion stands for itself. */
export const piecesOf = remembering((format): Piece[] =>
  Array.from(format.matchAll(PIECE), ([whole, flags = "", width, precision, letter]) => {
    if (letter === undefined || letter === "%") return letter ?? whole;
    const digits = precision === undefined ? precision : Number(precision);
    return { flags, width: Number(width), precision: digits, letter };
  })
);

/** A number by one conversion, such as `%5d`. */
export function convertNumber(value: number, conversion: Conversion): string {
  const { flags, width, precision, letter } = conversion;
  if (precision! > MAX_DECIMALS) throw new Failure(`a precision of ${precision} is too large`);
  if (!"diouxX".includes(letter)) return formatFloat(value, conversion);
  if (!Number.isFinite(value)) return formatFloat(value, { ...conversion, letter: "f" });
  const whole = Math.trunc(value);
  if (letter === "d" && flags === "" && precision === undefined && Number.isSafeInteger(whole)) {
    return `${whole}`.padStart(width);
  }
  const wraps = whole < 0 && !"di".includes(letter);
  return formatInteger(wraps ? BigInt.asUintN(64, BigInt(whole)) : BigInt(whole), conversion);
}

/** A number as `CONVFMT` or `OFMT` spells it. A whole one is always spelled in full. */
export function formatNumber(value: number, format: string): string {
  if (Number.isInteger(value)) return `${BigInt(value)}`;
  let text = "";
  for (const piece of piecesOf(format)) {
    if (typeof piece === "string") text += piece;
    else if ("cs".includes(piece.letter)) throw new Failure(`'${format}' is no format for numbers`);
    else text += convertNumber(value, piece);
  }
  return text;
}
