/** `cut`. */
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import {
  eachLine,
  newlineOf,
  toByteText,
  writeByteText,
  ZERO_OPTION,
} from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

/** The first place and the one after the last, counted from 0. */
type Range = [start: number, end: number];

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print some columns or fields of each line",
    operands: "[FILE]...",
    options: {
      bytes: ["bc=LIST --characters", "print these bytes, such as 1,3-5,8-"],
      fields: ["f=LIST", "print these fields"],
      delimiter: ["d=BYTE", "what parts the fields, in place of a tab"],
      onlyDelimited: ["s", "leave out lines that have no delimiter"],
      complement: ["", "print all but those listed"],
      outputDelimiter: ["=TEXT", "put this between the parts"],
      n: ["n", "do nothing"],
      ...ZERO_OPTION,
    },
  });
  const byField = options.fields !== undefined;
  if (given.filter(([key]) => key === "bytes" || key === "fields").length !== 1) {
    throw new UsageError("give one of -b, -c and -f");
  }
  if (!byField && (options.delimiter !== undefined || options.onlyDelimited)) {
    throw new UsageError("-d and -s go with -f");
  }
  const delimiter = toByteText(options.delimiter ?? "\t") || "\0";
  if (delimiter.length > 1) throw new UsageError("the delimiter must be one byte");
  const listed = parseRanges(options.fields ?? options.bytes!);
  const ranges = options.complement ? gapsBetween(listed) : listed;
  const joint = options.outputDelimiter === undefined
    ? byField ? delimiter : ""
    : toByteText(options.outputDelimiter) || "\0";
  const newline = newlineOf(options);

  // If newlines part the fields, the whole input is one line.
  const lineEnd = byField && delimiter === newline ? "\0" : newline;
  eachInput(operands, (input) => {
    eachLine(input, (line) => {
      if (lineEnd !== newline && line.endsWith(newline)) line = line.slice(0, -1);
      const fields = byField ? line.split(delimiter) : undefined;
      if (fields?.length === 1) {
        if (!options.onlyDelimited) writeByteText(stdout, line + newline);
        return;
      }
      const parts = ranges.filter(([start]) => start < (fields ?? line).length)
        .map((range) => fields?.slice(...range).join(joint) ?? line.slice(...range));
      writeByteText(stdout, parts.join(joint) + newline);
    }, lineEnd);
  });
});

/** The ranges of a list, in order, with those that overlap made one. */
function parseRanges(list: string): Range[] {
  const ranges = list.split(/[, \t]/).map((item): Range => {
    const [, first, dash, last] = /^(\d*)(-?)(\d*)$/.exec(item) ?? [];
    const [start, end] = [Number(first || 1) - 1, Number(dash ? last || Infinity : first)];
    if (!(first || last) || start < 0 || end <= start) {
      throw new UsageError(`invalid range '${item}'`);
    }
    return [start, end];
  });
  const merged: Range[] = [];
  for (const range of ranges.sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && range[0] < previous[1]) previous[1] = Math.max(previous[1], range[1]);
    else merged.push(range);
  }
  return merged;
}

function gapsBetween(ranges: Range[]): Range[] {
  const starts = [0, ...ranges.map(([, end]) => end)];
  return starts.map((start, i): Range => [start, ranges[i]?.[0] ?? Infinity])
    .filter(([start, end]) => start < end);
}
