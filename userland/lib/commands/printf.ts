/** `printf`, for the program and for the shell's built-in. Widths and precisions count bytes. */
import { decodeText, encodeText, textSize } from "../../../kernel/abi/text.ts";
import { formatDecimal, formatHexadecimal } from "../format/decimal.ts";
import { escapedLetter, expandEscapes } from "../format/escapes.ts";

/** What a built-in's work came to: its output, and a line for each thing that went wrong. */
export interface Outcome {
  text: string;
  problems: string[];
  /** The call itself was wrong, and not just a value. */
  isMisuse?: boolean;
}

const PIECE = /%%|%(?:([1-9]\d*)\$)?([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?[hlLjzt]*(.?)|[^%]+/gs;
const INTEGER = /^\s*([-+]?)(0[xX][\da-fA-F]+|0[0-7]*|\d+)/;
const PLAIN_INTEGER = /^-?[1-9]\d{0,15}$/;
const FLOAT =
  /^\s*([-+]?)(?:(0x[\da-f]+\.?[\da-f]*(?:p[-+]?\d+)?|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(inf(?:inity)?)|nan)/i;
const BASES: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16 };
const INTEGER_BITS = 64;
const DEFAULT_PRECISION = 6;
const MAX_WIDTH = 16 * 1024 * 1024;
const MAX_DECIMALS = 10_000;

/** One `%` of a format. */
export interface Conversion {
  flags: string;
  width: number;
  precision: number | undefined;
  letter: string;
}

/** What `printf` makes of a format and its values. The format is used again while values remain. */
export function printf(args: string[]): Outcome {
  const [format, ...values] = args[0] === "--" ? args.slice(1) : args;
  if (format === undefined) return { text: "", problems: ["missing operand"], isMisuse: true };
  const run = new Run(values);
  while (run.apply(format) && run.used > 0 && run.used < values.length);
  return { text: run.text, problems: run.problems, isMisuse: run.isMisuse };
}

class Run {
  text = "";
  problems: string[] = [];
  isMisuse = false;
  used = 0;

  constructor(readonly values: string[]) {}

  /** Goes through the format once. False if nothing more is to be printed. */
  apply(format: string): boolean {
    const usedBefore = this.used;
    for (const [piece, position, flags = "", width, precision, letter] of format.matchAll(PIECE)) {
      if (letter === undefined) {
        const { text, stop } = expandEscapes(piece === "%%" ? "%" : piece, false);
        this.text += text;
        if (stop) return false;
        continue;
      }
      const columns = this.#size(width!);
      const digits = precision === undefined ? -1 : this.#size(precision);
      const mostDigits = /[aefg]/i.test(letter) ? MAX_DECIMALS : MAX_WIDTH;
      this.isMisuse = !/[sbcqdiuoxXaAeEfFgG]/.test(letter);
      if (this.isMisuse) return this.#refuse(`${piece}: invalid conversion`);
      if (Math.abs(columns) > MAX_WIDTH || digits > mostDigits) {
        return this.#refuse(`${piece}: too wide`);
      }
      const index = position ? usedBefore + Number(position) - 1 : this.used;
      this.used = Math.max(this.used, index + 1);
      const going = this.#convert(this.values[index] ?? "", {
        flags: columns < 0 ? `${flags}-` : flags,
        width: Math.abs(columns),
        precision: digits < 0 ? undefined : digits,
        letter,
      });
      if (!going) return false;
    }
    return true;
  }

  #convert(value: string, conversion: Conversion): boolean {
    const { letter, precision } = conversion;
    if (letter === "q") value = quoteForShell(value);
    if ("sbcq".includes(letter)) {
      const { text, stop } = letter === "b" ? expandEscapes(value, true) : { text: value };
      const size = letter === "c" ? 1 : precision;
      const cut = size === undefined ? text : decodeText(encodeText(text).subarray(0, size));
      this.text += pad("", letter === "c" && cut === "" ? "\0" : cut, conversion, false);
      return !stop;
    }
    this.text += letter.toLowerCase() in BASES
      ? formatInteger(this.#integer(value, "di".includes(letter)), conversion)
      : formatFloat(this.#float(value), conversion);
    return true;
  }

  #size(spelling: string): number {
    return Number(
      spelling === "*" ? this.#integer(this.values[this.used++] ?? "", true) : spelling,
    );
  }

  #integer(value: string, signed: boolean): bigint {
    if (/^['"]/.test(value)) return BigInt(encodeText(value)[1] ?? 0);
    if (signed && PLAIN_INTEGER.test(value)) return BigInt(value);
    const [, sign, digits = "0"] = this.#match(INTEGER, value);
    const number = BigInt(digits.replace(/^0(?=\d)/, "0o")) * (sign === "-" ? -1n : 1n);
    const limit = 1n << BigInt(signed ? INTEGER_BITS - 1 : INTEGER_BITS);
    if (number >= -limit && number < limit) {
      return signed ? number : BigInt.asUintN(INTEGER_BITS, number);
    }
    this.#refuse(`'${value}': out of range`);
    return signed && number < 0n ? -limit : limit - 1n;
  }

  #float(value: string): number {
    if (/^['"]/.test(value)) return Number(this.#integer(value, true));
    const [whole, sign, digits, infinite] = this.#match(FLOAT, value);
    if (!whole) return 0;
    return (infinite ? Infinity : parseReal(digits ?? "nan")) * (sign === "-" ? -1 : 1);
  }

  /** As in C, a value that only starts with a number is reported, and that start is used. */
  #match(pattern: RegExp, value: string): string[] {
    const match = pattern.exec(value) ?? [""];
    if (match[0] !== value) this.#refuse(`'${value}': not a number`);
    return match;
  }

  #refuse(problem: string): false {
    this.problems.push(problem);
    return false;
  }
}

/** `Number` reads all of C's forms but a hexadecimal one with a fraction or an exponent. */
function parseReal(digits: string): number {
  const [, whole, fraction = "", power = "0"] = /^0x(\w+?)(?:\.(\w*?))?(?:p(.+))?$/i.exec(digits) ??
    [];
  if (whole === undefined) return Number(digits);
  return parseInt(whole + fraction, 16) / 16 ** fraction.length * 2 ** Number(power);
}

/** A text as the shell would read it back, with no more quotes than it needs. */
function quoteForShell(text: string): string {
  if (/^[\w%+,./:@\]-][\w%+,./:@\]#~{}-]*$/.test(text)) return text;
  if (/^[\w%+,./:@\] '-]*$/.test(text) && text.includes("'")) return `"${text}"`;
  const escaped = (run: string) =>
    Array.from(encodeText(run), (byte) => {
      const letter = [..."abfnrtv"].find((one) => escapedLetter(one)!.charCodeAt(0) === byte);
      return `\\${letter ?? byte.toString(8).padStart(3, "0")}`;
    }).join("");
  const quoted = text.replaceAll("'", "'\\''").replace(/[^ -~]+/g, (run) => `'$'${escaped(run)}''`);
  return /[^ -~]$/.test(text) ? `'${quoted.slice(0, -1)}` : `'${quoted}'`;
}

/** A whole number by `%d`, `%o`, `%x` or their kin. */
export function formatInteger(value: bigint, conversion: Conversion): string {
  const { flags, precision, letter } = conversion;
  const magnitude = (value < 0n ? -value : value).toString(BASES[letter.toLowerCase()]);
  let digits = precision === 0 && value === 0n ? "" : magnitude.padStart(precision ?? 0, "0");
  let prefix = "di".includes(letter) ? signOf(value < 0n, flags) : "";
  if (flags.includes("#")) {
    if (letter === "o" && !digits.startsWith("0")) digits = `0${digits}`;
    if ("xX".includes(letter) && value !== 0n) prefix = "0x";
  }
  const text = pad(prefix, digits, conversion, precision === undefined);
  return letter === "X" ? text.toUpperCase() : text;
}

/** A real number by `%f`, `%e`, `%g` or `%a`. */
export function formatFloat(value: number, conversion: Conversion): string {
  const { flags, precision, letter } = conversion;
  const finite = Number.isFinite(value);
  const notFinite = Number.isNaN(value) ? "nan" : "inf";
  const form = letter.toLowerCase();
  const [size, keepsPoint] = [Math.abs(value), flags.includes("#")];
  let prefix = signOf(value < 0 || Object.is(value, -0), flags);
  let digits = notFinite;
  if (finite && form === "a") {
    [prefix, digits] = [`${prefix}0x`, formatHexadecimal(size, precision)];
  } else if (finite) digits = formatDecimal(size, form, precision ?? DEFAULT_PRECISION, keepsPoint);
  const text = pad(prefix, digits, conversion, finite);
  return letter === form ? text : text.toUpperCase();
}

function signOf(negative: boolean, flags: string): string {
  return negative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

function pad(prefix: string, body: string, { flags, width }: Conversion, zeros: boolean): string {
  const missing = Math.max(0, width - prefix.length - textSize(body));
  if (flags.includes("-")) return prefix + body + " ".repeat(missing);
  if (zeros && flags.includes("0")) return prefix + "0".repeat(missing) + body;
  return " ".repeat(missing) + prefix + body;
}
