/** `xxd`. Like Vim's, it takes an option's name after a single dash too. */
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { rewrite } from "../../lib/files/drafts.ts";
import { closing, openFile, statOpen } from "../../lib/files/files.ts";
import { parseOffset } from "../../lib/format/quantities.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { type Options, parseArguments } from "../../lib/program/options.ts";
import { main } from "../../lib/program/program.ts";
import { skipBytes } from "../../lib/streams/inputs.ts";
import { type Reader, withInput } from "../../lib/streams/reader.ts";
import { dotted, rowsOf } from "../../lib/streams/rows.ts";
import { stdout, Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { revertPlain, revertRows } from "./revert.ts";

const OPTIONS = {
  cols: ["c=COUNT", "show COUNT bytes in a row"],
  groupsize: ["g=COUNT", "put a space after each COUNT bytes"],
  len: ["l=COUNT", "show only COUNT bytes"],
  seek: ["s=OFFSET", "start at OFFSET, which counts from the end if it is negative"],
  offset: ["o=COUNT", "add COUNT to each address"],
  autoskip: ["a", "show a * for rows of zeros"],
  bits: ["b", "show bits"],
  e: ["e", "show each group as a little-endian number"],
  d: ["d", "show addresses in decimal"],
  uppercase: ["u", "use capitals for digits"],
  plain: ["p --ps", "show only the digits"],
  include: ["i", "write an array for C"],
  name: ["n=NAME", "with -i, call it NAME"],
  capitalize: ["C", "with -i, call it in capitals"],
  revert: ["r", "turn a dump back into bytes, and patch OUTPUT with them"],
} as const;
const LONG_NAMES =
  /^-(?=(cols|groupsize|len|seek|offset|autoskip|bits|plain|ps|include|name|revert)$)/;
const [MAX_COLUMNS, MAX_PLAIN_COLUMNS] = [256, 1024 * 1024];

type Settings = Options<typeof OPTIONS>;

main(() => {
  const { options, operands: [path = "-", target = "-"] } = parseArguments({
    summary: "Make a hexadecimal dump, or turn one back into bytes",
    operands: "[FILE [OUTPUT]]",
    count: [0, 2],
    options: OPTIONS,
  }, sys.args.slice(1).map((arg) => arg.replace(LONG_NAMES, "--")));
  const usual = options.plain ? 30 : options.include ? 12 : options.bits ? 6 : 16;
  const columns = number(options.cols) || usual;
  const most = options.plain || options.include ? MAX_PLAIN_COLUMNS : MAX_COLUMNS;
  if (columns < 0 || columns > most) throw new UsageError(`a row has from 1 to ${most} bytes`);

  withInput(path, (input) => {
    const fill = (output: Writer) => {
      if (!options.revert) dump(input, output, columns, options);
      else if (options.plain) revertPlain(input, output, number(options.seek));
      else revertRows(input, output, columns, number(options.seek));
    };
    if (target === "-") fill(stdout);
    else if (!options.revert) rewrite(target, fill);
    else closing(new Writer(openFile(target, Mode.WRITE | Mode.CREATE), target), fill);
  });
}, 2);

function number(text = "0"): number {
  return parseOffset(text.replace(/^\+?-?/, ""), "count") * (text.includes("-") ? -1 : 1);
}

function dump(input: Reader, output: Writer, columns: number, options: Settings): void {
  const seek = number(options.seek);
  const start = seek < 0 ? statOpen(input).size + seek : seek;
  if (start < 0) throw new UsageError(`${input.name}: cannot start before its start`);
  skipBytes(input, start);
  const rows = rowsOf(input.chunks(options.len ? number(options.len) : Infinity), columns);
  const digits = Array.from({ length: 256 }, (_, byte) => {
    const text = byte.toString(options.bits ? 2 : 16).padStart(options.bits ? 8 : 2, "0");
    return options.uppercase ? text.toUpperCase() : text;
  });
  if (options.include) return writeArray(rows, digits, output, input, options);
  if (options.plain) {
    const isOneLine = options.cols === "0";
    for (const row of rows) output.write(spell(row, digits) + (isOneLine ? "" : "\n"));
    return output.write(isOneLine ? "\n" : "");
  }

  const usual = options.bits ? "1" : options.e ? "4" : "2";
  const group = Math.min(number(options.groupsize ?? usual) || columns, columns);
  const groupWidth = group * digits[0]!.length;
  const width = Math.ceil((groupWidth + 1) * columns / group);
  let at = start + number(options.offset);
  /** The rows of zeros that have just passed: how many, and the second and the last of them. */
  let [zeros, second, last] = [0, "", ""];
  const endZeros = (hidden: number) => output.write(hidden > 1 ? "*\n" : hidden > 0 ? second : "");
  for (const row of rows) {
    let cells = "";
    for (let i = 0; i < row.length; i += group) {
      const bytes = row.subarray(i, i + group);
      cells += options.e
        ? spell(bytes.toReversed(), digits).padStart(groupWidth)
        : spell(bytes, digits);
      cells += " ";
    }
    const address = at.toString(options.d ? 10 : 16).padStart(8, "0");
    const line = `${address}: ${cells.padEnd(width)} ${dotted(row)}\n`;
    at += row.length;
    if (!options.autoskip || row.length < columns || row.some(Boolean)) {
      if (zeros > 1) endZeros(zeros - 1);
      zeros = 0;
    } else if (++zeros === 2) second = line;
    if (zeros < 2) output.write(line);
    last = line;
  }
  if (zeros < 2) return;
  endZeros(zeros - 2);
  output.write(last);
}

function spell(bytes: Uint8Array, digits: string[]): string {
  let text = "";
  for (let at = 0; at < bytes.length; at++) text += digits[bytes[at]!];
  return text;
}

function writeArray(
  rows: Iterable<Uint8Array>,
  digits: string[],
  output: Writer,
  input: Reader,
  { name = input.fd === 0 ? "" : input.name, capitalize, uppercase }: Settings,
): void {
  const cased = (text: string) => capitalize ? text.toUpperCase() : text;
  const array = name.replace(/\W/g, "_").replace(/^(?=\d)/, "__");
  if (name) output.write(`unsigned char ${cased(array)}[] = {\n`);
  let size = 0;
  for (const row of rows) {
    const cells = Array.from(row, (byte) => (uppercase ? "0X" : "0x") + digits[byte]);
    output.write(`${size > 0 ? ",\n" : ""}  ${cells.join(", ")}`);
    size += row.length;
  }
  if (size > 0) output.write("\n");
  if (name) output.write(`};\nunsigned int ${cased(`${array}_len`)} = ${size};\n`);
}
