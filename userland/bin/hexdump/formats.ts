/** The formats of `hexdump`, such as `8/2 " %04x" "\n"`. Each shows one block of the input. */
import { printf } from "../../lib/commands/printf.ts";
import { padField } from "../../lib/format/columns.ts";
import { expandEscapes } from "../../lib/format/escapes.ts";
import { Failure } from "../../lib/program/errors.ts";
import { byteText, cEscape } from "../../lib/streams/byte_text.ts";

/** `count` times, a text with conversions in it. */
interface Unit {
  count: number | undefined;
  pieces: (string | Conversion)[];
}

interface Conversion {
  /** How many bytes it takes. */
  size: number;
  width: number;
  /** It shows where the input ended, and its unit comes only then. */
  final: boolean;
  show(block: DataView, at: number, address: number): string;
}

/** One format. */
export type Format = Unit[];

const UNIT = /\s*(\d+)?\s*(?:\/\s*(\d+))?\s*"((?:\\[^]|[^"\\])*)"\s*/gy;
const PIECE = /%([-+ #0]*)(\d*)(?:\.(\d+))?(_[aA][dox]|_[cpu]|[^])|[^%]+/g;
const BASES: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };
const CONTROLS =
  "nul soh stx etx eot enq ack bel bs ht lf vt ff cr so si dle dc1 dc2 dc3 dc4 nak " +
  "syn etb can em sub esc fs gs rs us";
const USUAL_INTEGER = 4;
const DOUBLE = 8;

/** Reads a format. */
export function parseFormat(text: string): Format {
  const units = [...text.matchAll(UNIT)];
  if (units.map(([whole]) => whole).join("") !== text) throw new Failure(`invalid format: ${text}`);
  return units.map(([, count, size, body]) => ({
    count: count === undefined ? count : Number(count),
    pieces: Array.from(body!.matchAll(PIECE), ([piece, flags = "", width, precision, kind]) => {
      if (kind === undefined || kind === "%") return kind ?? expandEscapes(piece, false).text;
      return conversion(kind, Number(size), flags, Number(width), precision);
    }),
  }));
}

/** How many bytes a format takes. */
export function sizeOf(format: Format): number {
  return format.reduce((sum, unit) => sum + (unit.count ?? 1) * unitSize(unit), 0);
}

/** A last unit that has no count is repeated to fill the block. */
export function stretch(format: Format, block: number): void {
  const last = format.at(-1);
  if (!last || last.count !== undefined || unitSize(last) === 0) return;
  last.count = 1 + Math.floor((block - sizeOf(format)) / unitSize(last));
}

/** A block as a format shows it. What lies past `filled` bytes is blank. */
export function showBlock(
  format: Format,
  block: DataView,
  filled: number,
  address: number,
): string {
  let text = "";
  let at = 0;
  for (const unit of format) {
    if (isFinal(unit)) break;
    const { count = 1, pieces } = unit;
    for (let done = 0; done < count; done++) {
      for (const piece of pieces) {
        if (typeof piece === "string") text += piece;
        else {
          const past = at >= filled && filled < block.byteLength;
          text += past ? " ".repeat(piece.width) : piece.show(block, at, address + at);
          at += piece.size;
        }
      }
    }
    const last = pieces.at(-1);
    if (count > 1 && typeof last === "string" && /\s$/.test(last)) text = text.slice(0, -1);
  }
  return text;
}

/** What some formats show once the input has ended. */
export function showEnd(formats: Format[], address: number): string {
  const nothing = new DataView(new ArrayBuffer(0));
  return (formats.flat().findLast(isFinal)?.pieces ?? [])
    .map((piece) =>
      typeof piece === "string" ? piece : piece.final ? piece.show(nothing, 0, address) : ""
    )
    .join("");
}

function isFinal({ pieces }: Unit): boolean {
  return pieces.some((piece) => typeof piece !== "string" && piece.final);
}

function unitSize({ pieces }: Unit): number {
  return pieces.reduce((sum, piece) => sum + (typeof piece === "string" ? 0 : piece.size), 0);
}

function conversion(kind: string, given: number, flags: string, width: number, precision?: string) {
  const letter = kind.at(-1)!;
  const make = (size: number, show: Conversion["show"]): Conversion => {
    return {
      size,
      width,
      final: kind.startsWith("_A"),
      show: (...at) => padField(show(...at), flags, width),
    };
  };
  const integer = (value: number | bigint) => {
    const digits = value.toString(BASES[letter]).padStart(flags.includes("0") ? width : 0, "0");
    const prefix = flags.includes("#") && value ? { o: "0", x: "0x", X: "0x" }[letter] ?? "" : "";
    const text = prefix + digits.padStart(Number(precision ?? 0), "0").replace(/^(0+)-/, "-$1");
    return letter === "X" ? text.toUpperCase() : text;
  };
  if (/^_a/i.test(kind)) return make(0, (_, __, address) => integer(address));
  if (/^(c|_.)$/.test(kind) && !(given > 1)) {
    return make(1, (block, at) => character(kind, block.getUint8(at)));
  }
  const size = given || (kind in BASES ? USUAL_INTEGER : kind === "s" ? Number(precision) : DOUBLE);
  if (kind in BASES && [1, 2, USUAL_INTEGER, DOUBLE].includes(size)) {
    const signed = kind === "d" || kind === "i";
    return make(size, (block, at) => integer(integerAt(block, at, size, signed)));
  }
  if (/[efg]/i.test(kind) && (size === DOUBLE || size === DOUBLE / 2)) {
    return make(size, (block, at) => {
      const value = size === DOUBLE ? block.getFloat64(at, true) : block.getFloat32(at, true);
      return printf([`%.${precision ?? 6}${kind}`, String(value)]).text;
    });
  }
  if (kind !== "s" || !size) throw new Failure(`invalid conversion or size: %${kind}`);
  return make(
    size,
    (block, at) => byteText(new Uint8Array(block.buffer, at, size)).split("\0")[0]!,
  );
}

function integerAt(block: DataView, at: number, size: number, signed: boolean): number | bigint {
  if (size === 1) return signed ? block.getInt8(at) : block.getUint8(at);
  if (size === 2) return signed ? block.getInt16(at, true) : block.getUint16(at, true);
  if (size === DOUBLE) return signed ? block.getBigInt64(at, true) : block.getBigUint64(at, true);
  return signed ? block.getInt32(at, true) : block.getUint32(at, true);
}

function character(kind: string, byte: number): string {
  const unit = String.fromCharCode(byte);
  if (kind === "c" || unit >= " " && unit <= "~") return unit;
  if (kind === "_p") return ".";
  if (kind === "_u") {
    return CONTROLS.split(" ")[byte] ?? (unit === "\x7f" ? "del" : byte.toString(16));
  }
  return byte === 0 ? "\\0" : cEscape(unit).replace(/\\(?=\d)/, "");
}
