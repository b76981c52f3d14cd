/** `sort`. All the lines are held in memory, and nothing is written until all have been read. */
import { eachLine, fromByteText, toByteText, writeByteText } from "../../lib/streams/byte_text.ts";
import { Failure } from "../../lib/program/errors.ts";
import { openWriter } from "../../lib/files/files.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { main, warn } from "../../lib/program/program.ts";
import { withInput } from "../../lib/streams/reader.ts";
import { stdout } from "../../lib/streams/writer.ts";
import { type Key, parseKey, type Value } from "./keys.ts";

const OPTIONS = {
  reverse: ["r", "reverse the order"],
  numericSort: ["n", "order by the number at the start"],
  generalNumericSort: ["g", "the same, reading 1e3 too"],
  humanNumericSort: ["h", "the same, reading 2K and 1G too"],
  versionSort: ["V", "order the numbers within text by value"],
  ignoreCase: ["f", "take capitals and small letters for the same"],
  ignoreLeadingBlanks: ["b", "pass over blanks at the start of a key"],
  key: ["k=FROM[,TO]", "order by fields, such as 2,2n or 1.3; may be repeated"],
  fieldSeparator: ["t=BYTE", "what parts the fields, in place of blanks"],
  unique: ["u", "print only the first of lines with equal keys"],
  stable: ["s", "keep lines with equal keys in their order"],
  check: ["c", "only say whether the input is in order"],
  output: ["o=FILE", "write to FILE, which may be an input"],
} as const;

/** Bounds on the input, which keep a process well inside its memory. */
const MAX_BYTES = 64 * 1024 * 1024;
const MAX_LINES = 3_000_000;

interface Row {
  line: string;
  values: Value[];
}

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Sort lines",
    operands: "[FILE]...",
    options: OPTIONS,
  });
  const separator = options.fieldSeparator && toByteText(options.fieldSeparator);
  if (separator !== undefined && separator.length !== 1) throw new Failure("-t takes one byte");
  const letters = given.map(([key]) => OPTIONS[key][0]).filter((flag) => /^[bfghnrV]$/.test(flag))
    .join("");
  const spellings = given.filter(([key]) => key === "key").map(([, spelling]) => spelling);
  const keys = (spellings.length > 0 ? spellings : ["1"]).map((key) =>
    parseKey(key, letters, separator)
  );
  const rows = readLines(operands).map((line) => ({
    line,
    values: keys.map((key) => key.valueOf(line)),
  }));

  const tieBreak = options.stable || options.unique ? 0 : options.reverse ? -1 : 1;
  const order = (a: Row, b: Row) => compareKeys(a, b, keys) || tieBreak * compare(a.line, b.line);
  if (options.check) {
    const worst = options.unique ? -1 : 0;
    const at = rows.findIndex((row, i) => i > 0 && order(rows[i - 1]!, row) > worst);
    if (at >= 0) warn(`${operands[0] ?? "-"}:${at + 1}: disorder: ${fromByteText(rows[at]!.line)}`);
    return Number(at >= 0);
  }
  rows.sort(order);
  const output = options.output === undefined ? stdout : openWriter(options.output);
  rows.forEach((row, i) => {
    if (!options.unique || i === 0 || order(rows[i - 1]!, row) !== 0) {
      writeByteText(output, `${row.line}\n`);
    }
  });
  output.close();
}, 2);

function readLines(paths: string[]): string[] {
  const lines: string[] = [];
  let size = 0;
  for (const path of paths.length > 0 ? paths : ["-"]) {
    withInput(path, (input) => {
      eachLine(input, (line) => {
        if (lines.push(line) <= MAX_LINES && (size += line.length) <= MAX_BYTES) return;
        throw new Failure(
          `${input.name}: cannot sort more than ${MAX_LINES} lines or ${MAX_BYTES >> 20} MiB`,
        );
      });
    });
  }
  return lines;
}

function compareKeys(a: Row, b: Row, keys: Key[]): number {
  for (let i = 0; i < keys.length; i++) {
    const order = compare(a.values[i]!, b.values[i]!);
    if (order !== 0) return keys[i]!.reverse ? -order : order;
  }
  return 0;
}

function compare(a: Value, b: Value): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
