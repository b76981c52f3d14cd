/** The types of `od -t`: how many bytes make a value, and how it is shown. */
import { formatDecimal } from "../../lib/format/decimal.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { cEscape } from "../../lib/streams/byte_text.ts";

export interface Type {
  size: number;
  /** The most characters that a value takes. */
  width: number;
  /** Whether the row's text follows. */
  withText: boolean;
  show(view: DataView, at: number, littleEndian: boolean): string;
}

const NAMES = `nul soh stx etx eot enq ack bel bs ht nl vt ff cr so si dle dc1 dc2 dc3 dc4 nak syn
  etb can em sub esc fs gs rs us sp`.split(/\s+/);
const DELETE = 0x7f;
const BASES: Record<string, number> = { d: 10, u: 10, o: 8, x: 16 };
const SIZES: Record<string, number> = { "C": 1, "S": 2, "I": 4, "L": 8, "F": 4, "D": 8 };
/** By size: the width, the digits that always survive, and the smallest normal number. */
const FLOATS: Record<number, [number, number, number]> = {
  4: [15, 6, 2 ** -126],
  8: [24, 15, 2 ** -1022],
};

/** Reads types such as `x1z` or `cd2`. */
export function parseTypes(text: string): Type[] {
  const found = [...text.matchAll(/([ac]|[doux](?:\d+|[CSIL])?|f(?:\d+|[FD])?)(z?)/gy)];
  const types = found.map(([, spelling, z]) => {
    const [letter, size] = [spelling![0]!, spelling!.slice(1)];
    const type = typeOf(letter, size ? SIZES[size] ?? Number(size) : letter === "f" ? 8 : 4);
    return type && { ...type, withText: z !== "" };
  });
  if (found.map(([whole]) => whole).join("") !== text || types.includes(undefined)) {
    throw new UsageError(`invalid type '${text}'`);
  }
  return types as Type[];
}

function typeOf(letter: string, size: number): Omit<Type, "withText"> | undefined {
  if (letter === "a" || letter === "c") {
    const texts = Array.from(
      { length: 256 },
      (_, byte) => (letter === "a" ? named : escaped)(byte),
    );
    return { size: 1, width: 3, show: (view, at) => texts[view.getUint8(at)]! };
  }
  if (letter === "f") {
    const get = size === 4 ? "getFloat32" : "getFloat64";
    const show: Type["show"] = (view, at, little) => shortest(view[get](at, little), size);
    return FLOATS[size] && { size, width: FLOATS[size][0], show };
  }
  if (![1, 2, 4, 8].includes(size)) return undefined;
  const [base, bits] = [BASES[letter]!, BigInt(size * 8)];
  const width = (letter === "d" ? -(1n << bits - 1n) : (1n << bits) - 1n).toString(base).length;
  const get = `get${size === 8 ? "Big" : ""}${
    letter === "d" ? "Int" : "Uint"
  }${bits}` as "getInt16";
  const digits = base === 10 ? 0 : width;
  return {
    size,
    width,
    show: (view, at, little) => view[get](at, little).toString(base).padStart(digits, "0"),
  };
}

function named(byte: number): string {
  const code = byte & DELETE;
  return NAMES[code] ?? (code === DELETE ? "del" : String.fromCharCode(code));
}

function escaped(byte: number): string {
  const unit = String.fromCharCode(byte);
  return byte === 0 ? "\\0" : /[ -~]/.test(unit) ? unit : cEscape(unit).replace(/^\\(?=\d)/, "");
}

/** With the fewest digits that read back as the same number. */
function shortest(value: number, size: number): string {
  if (value < 0 || Object.is(value, -0)) return `-${shortest(-value, size)}`;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : "inf";
  const [, safe, smallest] = FLOATS[size]!;
  for (let digits = value < smallest ? 1 : safe;; digits++) {
    const text = formatDecimal(value, "g", digits);
    if ((size === 4 ? Math.fround(Number(text)) : Number(text)) === value) return text;
  }
}
