/** `hexdump`. Each of its layouts is a few formats, such as a user could give with `-e`. */
import { readText } from "../../lib/files/files.ts";
import { parseOffset } from "../../lib/format/quantities.ts";
import { Failure } from "../../lib/program/errors.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { main } from "../../lib/program/program.ts";
import { toByteText, writeByteText } from "../../lib/streams/byte_text.ts";
import { eachInput, skipBytes } from "../../lib/streams/inputs.ts";
import { print, stdout } from "../../lib/streams/writer.ts";
import { parseFormat, showBlock, showEnd, sizeOf, stretch } from "./formats.ts";

const END = '"%07_Ax\\n"';
const row = (body: string) => [END, `"%07_ax" ${body} "\\n"`];
const LAYOUTS: Record<string, string[]> = {
  canonical: ['"%08_Ax\\n"', '"%08_ax " 8/1 " %02x" " " 8/1 " %02x"', '"  |" 16/1 "%_p" "|\\n"'],
  oneByteOctal: row('16/1 " %03o"'),
  oneByteChar: row('16/1 " %3_c"'),
  twoBytesDecimal: row('8/2 "   %05u"'),
  twoBytesOctal: row('8/2 "  %06o"'),
  twoBytesHex: row('8/2 "    %04x"'),
};
const USUAL = row('8/2 " %04x"');
const MAX_BLOCK = 1024 * 1024;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Show bytes in hexadecimal",
    operands: "[FILE]...",
    options: {
      canonical: ["C", "show single bytes, and their text"],
      oneByteOctal: ["b", "show bytes in octal"],
      oneByteChar: ["c", "show bytes as characters"],
      twoBytesDecimal: ["d", "show pairs in decimal"],
      twoBytesOctal: ["o", "show pairs in octal"],
      twoBytesHex: ["x", "show pairs in hexadecimal"],
      format: ["e=FORMAT", "show them in this way"],
      formatFile: ["f=FILE", "the same, for each line of FILE"],
      length: ["n=COUNT", "show only COUNT bytes"],
      skip: ["s=COUNT", "pass over COUNT bytes"],
      noSqueezing: ["v", "show rows that repeat, and not a *"],
    },
    notes:
      'A FORMAT is units such as 8/2 "%04x ": a count, a size and a text as for printf, which ' +
      "may also have %_ax for the address, %_Ax for the last, and %_c, %_p or %_u for a character.",
  });
  const spellings = given.flatMap(([key, value]) => {
    if (key === "formatFile") {
      return readText(value).split("\n").filter((it) => /^\s*[^\s#]/.test(it));
    }
    return key === "format" ? [value] : LAYOUTS[key] ?? [];
  });
  const formats = (spellings.length > 0 ? spellings : USUAL).map(toByteText).map(parseFormat);
  const size = Math.max(...formats.map(sizeOf));
  if (size === 0 || size > MAX_BLOCK) throw new Failure("the formats must take 1 byte to 1 MiB");
  for (const format of formats) stretch(format, size);

  let [block, previous] = [new Uint8Array(size), new Uint8Array(size)];
  let skip = parseOffset(options.skip ?? "0", "count");
  let left = options.length === undefined ? Infinity : parseOffset(options.length, "count");
  let [position, filled, shownAny, squeezing] = [0, 0, false, false];
  const endBlock = () => {
    const repeats = !options.noSqueezing && shownAny && filled === size && isSame(block, previous);
    if (!repeats) {
      const view = new DataView(block.fill(0, filled).buffer);
      for (const format of formats) {
        writeByteText(stdout, showBlock(format, view, filled, position - filled));
      }
    } else if (!squeezing) print("*");
    [block, previous, filled, shownAny, squeezing] = [previous, block, 0, true, repeats];
  };
  eachInput(operands, (input) => {
    const skipped = skipBytes(input, skip);
    position += skipped;
    skip -= skipped;
    for (const chunk of input.chunks(left)) {
      left -= chunk.length;
      for (let at = 0; at < chunk.length; at++) {
        block[filled++] = chunk[at]!;
        position++;
        if (filled === size) endBlock();
      }
    }
  });
  if (filled > 0) endBlock();
  if (position > 0) writeByteText(stdout, showEnd(formats, position));
});

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
