/** `hexdump`, in the two layouts that people use: 16-bit words, and bytes with their text. */
import { byteText } from "../lib/streams/byte_text.ts";
import { eachInput, skipBytes } from "../lib/streams/inputs.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { parseSize } from "../lib/format/quantities.ts";
import { print } from "../lib/streams/writer.ts";

const ROW = 16;
const HALF_ROW = 8;
const WORDS_WIDTH = 47;
const BYTES_WIDTH = 60;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Show bytes in hexadecimal",
    operands: "[FILE]...",
    options: {
      canonical: ["C", "show single bytes, and their text"],
      length: ["n=COUNT", "show only COUNT bytes"],
      skip: ["s=COUNT", "pass over COUNT bytes of the first file"],
      noSqueezing: ["v", "show rows that repeat, and not a *"],
    },
  });
  const amount = (text: string) =>
    /^0x[\da-f]+$/i.test(text) ? Number(text) : parseSize(text, "count");
  const start = amount(options.skip ?? "0");
  const end = start + (options.length === undefined ? Infinity : amount(options.length));
  const address = (at: number) => hex(at, options.canonical ? 8 : 7);

  let [row, previous] = [new Uint8Array(ROW), new Uint8Array(ROW)];
  let position = start;
  let filled = 0;
  let squeezing = false;
  const endRow = () => {
    const at = position - filled;
    const repeats = !options.noSqueezing && at > start && filled === ROW &&
      isSameRow(row, previous);
    if (!repeats) {
      print((options.canonical ? asBytes : asWords)(address(at), row.subarray(0, filled)));
    } else if (!squeezing) print("*");
    squeezing = repeats;
    [row, previous] = [previous, row];
    filled = 0;
  };
  let skip = start;
  eachInput(operands, (input) => {
    skipBytes(input, skip);
    skip = 0;
    for (const chunk of input.chunks(end - position)) {
      for (let at = 0; at < chunk.length; at++) {
        row[filled++] = chunk[at]!;
        position++;
        if (filled === ROW) endRow();
      }
    }
  });
  if (filled > 0) endRow();
  if (position > 0) print(address(position));
});

function isSameRow(a: Uint8Array, b: Uint8Array): boolean {
  for (let i = 0; i < ROW; i++) if (a[i] !== b[i]) return false;
  return true;
}

function asWords(line: string, bytes: Uint8Array): string {
  for (let i = 0; i < bytes.length; i += 2) {
    line += ` ${hex((bytes[i + 1] ?? 0) << 8 | bytes[i]!, 4)}`;
  }
  return line.padEnd(WORDS_WIDTH);
}

function asBytes(line: string, bytes: Uint8Array): string {
  bytes.forEach((byte, i) => line += (i % HALF_ROW ? " " : "  ") + hex(byte, 2));
  return `${line.padEnd(BYTES_WIDTH)}|${byteText(bytes).replace(/[^ -~]/g, ".")}|`;
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}
