/** `od`. Its files are one stream, and the rows of all its types line up. */
import { parseOffset, parsePositive } from "../../lib/format/quantities.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { choose, parseArguments } from "../../lib/program/options.ts";
import { attempt, main } from "../../lib/program/program.ts";
import { byteText } from "../../lib/streams/byte_text.ts";
import { skipBytes } from "../../lib/streams/inputs.ts";
import { openReader, stdin } from "../../lib/streams/reader.ts";
import { dotted, rowsOf } from "../../lib/streams/rows.ts";
import { print } from "../../lib/streams/writer.ts";
import { parseTypes, type Type } from "./types.ts";

const SHORTHANDS: Record<string, string> = {
  ...{ a: "a", b: "o1", c: "c", d: "u2", f: "f4", i: "d4", l: "d8", o: "o2", s: "d2", x: "x2" },
  ...{ D: "u4", F: "f8", O: "o4", X: "x4", h: "x2" },
};
/** The base and the width of an address. */
const RADIXES = { o: [8, 7], d: [10, 7], x: [16, 6], n: [10, 0] } as const;
const MAX_WIDTH = 1024 * 1024;
const BLOCK = 512;

/** Whether any of the files could be read. */
let opened = false;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Show bytes in octal, or as other types",
    operands: "[FILE]... [+OFFSET]",
    options: {
      format: ["t=TYPE", "show values of TYPE; it may be repeated"],
      addressRadix: ["A=d|o|x|n", "show addresses in this base, or not at all"],
      skipBytes: ["j=COUNT", "pass over COUNT bytes"],
      readBytes: ["N=COUNT", "show only COUNT bytes"],
      width: ["w[=COUNT]", "show COUNT bytes in a row, or 32, not 16"],
      outputDuplicates: ["v", "show rows that repeat, and not a *"],
      endian: ["=big|little", "the order of a value's bytes"],
      strings: ["S=LENGTH", "show only texts of at least LENGTH that a NUL ends"],
      ...Object.fromEntries(
        Object.entries(SHORTHANDS).map(([key, type]) => [key, [key, `-t ${type}`]]),
      ) as Record<never, never>,
    },
    notes: `A TYPE is a (names of bytes), c (characters), or one of d (signed), u (unsigned), \
o (octal), x (hexadecimal) and f (floating) with a size in bytes. A z after it adds the row's text.`,
  });
  const spelled = given.map(([key, value]) => key === "format" ? value : SHORTHANDS[key] ?? "");
  const types = spelled.some(Boolean) ? spelled.flatMap(parseTypes) : parseTypes("o2");
  const [base, digits] = RADIXES[choose(options.addressRadix?.[0] ?? "o", ["o", "d", "x", "n"])];
  const address = (at: number) => digits ? at.toString(base).padStart(digits, "0") : "";
  const isOld = given.every(([key]) => key in SHORTHANDS) && operands.length <= 2;
  const start = (isOld ? takeOffset(operands) : undefined) ??
    parseOffset(options.skipBytes ?? "0", "count");
  const limit = options.readBytes === undefined
    ? Infinity
    : parseOffset(options.readBytes, "count");
  const chunks = joined(operands.length > 0 ? operands : ["-"], start, limit);
  if (options.strings !== undefined) {
    return showStrings(chunks, parseOffset(options.strings, "length"), (at) => address(start + at));
  }

  const largest = Math.max(...types.map(({ size }) => size));
  let size = options.width === undefined ? 16 : parsePositive(options.width || "32", "width");
  if (size > MAX_WIDTH) throw new UsageError(`a row can have only ${MAX_WIDTH} bytes`);
  if (size % largest !== 0) size = largest;
  const little = choose(options.endian ?? "little", ["little", "big"]) === "little";
  const columns = Math.max(...types.map((type) => size / type.size * (type.width + 1)));
  const shown = new Uint8Array(size);
  const view = new DataView(shown.buffer);
  const format = (type: Type, row: Uint8Array) => {
    const count = size / type.size;
    let line = "";
    for (let i = 0; i * type.size < row.length; i++) {
      const end = columns - Math.floor(columns * (count - i - 1) / count);
      line += type.show(view, i * type.size, little).padStart(end - line.length);
    }
    return type.withText ? `${line.padEnd(columns)}  >${dotted(row)}<` : line;
  };

  let [at, squeezing] = [start, false];
  for (const row of rowsOf(chunks, size)) {
    const repeats = !options.outputDuplicates && at > start && row.length === size &&
      row.every((byte, i) => byte === shown[i]);
    if (!repeats) {
      shown.fill(0, row.length).set(row);
      types.forEach((type, i) => print((i ? " ".repeat(digits) : address(at)) + format(type, row)));
    } else if (!squeezing) print("*");
    [at, squeezing] = [at + row.length, repeats];
  }
  if (digits && opened) print(address(at));
});

function* joined(paths: string[], skip: number, limit: number): Generator<Uint8Array> {
  for (const path of paths) {
    let input = stdin;
    if (path !== "-" && !attempt(() => input = openReader(path))) continue;
    opened = true;
    skip -= skipBytes(input, skip);
    for (
      let chunk: Uint8Array = new Uint8Array(0);
      limit > 0 && attempt(() => chunk = input.read(limit));
    ) {
      if (chunk.length === 0) break;
      limit -= chunk.length;
      yield chunk;
    }
    if (input !== stdin) input.close();
  }
  if (skip > 0) throw new Failure("cannot skip past the end of the input");
}

/** The old way to skip: a last operand in octal, or with `.` in decimal, and with `b` in blocks. */
function takeOffset(operands: string[]): number | undefined {
  const [, plus, hex, decimal, octal, blocks] =
    /^(\+?)(?:0x([\da-f]+)|(\d+)\.|([0-7]+))(b?)$/i.exec(operands.at(-1) ?? "") ?? [];
  if (plus === undefined || !plus && operands.length < 2) return undefined;
  operands.pop();
  return parseInt(hex ?? decimal ?? octal!, hex ? 16 : decimal ? 10 : 8) * (blocks ? BLOCK : 1);
}

function showStrings(chunks: Iterable<Uint8Array>, least: number, address: (at: number) => string) {
  let [text, at] = ["", 0];
  for (const chunk of chunks) {
    for (const unit of byteText(chunk)) {
      if (unit === "\0" && text.length >= least) {
        print(`${address(at - text.length)} `.trimStart() + text);
      }
      text = unit >= " " && unit <= "~" ? text + unit : "";
      at++;
    }
  }
}
