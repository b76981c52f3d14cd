/** `cat`. With no option, bytes go from the read buffer straight to the write. */
import { type Options, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachLine, visible, writeByteText } from "../lib/streams/byte_text.ts";
import { eachInput, refuseOwnOutput } from "../lib/streams/inputs.ts";
import type { Reader } from "../lib/streams/reader.ts";
import { stdout, writeAll } from "../lib/streams/writer.ts";

const OPTIONS = {
  number: ["n", "number the lines"],
  numberNonblank: ["b", "number the lines that are not empty"],
  squeezeBlank: ["s", "show a run of empty lines as one"],
  showNonprinting: ["v", "show control characters as ^X and high bytes as M-X"],
  showEnds: ["E", "show $ at the end of each line"],
  showTabs: ["T", "show tabs as ^I"],
  showAll: ["A", "the same as -vET"],
  e: ["e", "the same as -vE"],
  t: ["t", "the same as -vT"],
  u: ["u", "write at once, as is always done"],
} as const;

const NUMBER_WIDTH = 6;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print files, one after another",
    operands: "[FILE]...",
    options: OPTIONS,
  });
  const show = given.some(([key]) => key !== "u") ? decorator(options) : copy;
  eachInput(operands, (input) => {
    refuseOwnOutput(input);
    show(input);
  });
});

function copy(input: Reader): void {
  for (const chunk of input.chunks()) writeAll(stdout.fd, chunk, stdout.name);
}

/** Numbering and squeezing carry on from one file to the next, even in the middle of a line. */
function decorator(options: Options<typeof OPTIONS>): (input: Reader) => void {
  const ends = options.showAll || options.showEnds || options.e;
  const tabs = options.showAll || options.showTabs || options.t;
  const controls = options.showAll || options.showNonprinting || options.e || options.t;
  let number = 0;
  let blanks = 0;
  let midLine = false;
  return (input) =>
    eachLine(input, (line, ended) => {
      blanks = line === "" && !midLine ? blanks + 1 : 0;
      if (options.squeezeBlank && blanks > 1) return;
      if (!midLine && (options.numberNonblank ? line !== "" : options.number)) {
        stdout.write(`${String(++number).padStart(NUMBER_WIDTH)}\t`);
      }
      if (controls) line = line.replace(/[^\t -~]/g, visible);
      if (tabs) line = line.replaceAll("\t", visible);
      if (ended && ends) line = `${line.replace(/\r$/, visible)}$`;
      writeByteText(stdout, ended ? `${line}\n` : line);
      midLine = !ended;
    });
}
