/** `wc`. Each count has a loop of its own, and only those that are asked for run. */
import { FileKind, makeStat } from "../../kernel/abi/stat.ts";
import { statOpen } from "../lib/files/files.ts";
import { printPath } from "../lib/files/names.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attempt, attemptEach, main } from "../lib/program/program.ts";
import { NAMES_OPTION, namesOf, skipBytes } from "../lib/streams/inputs.ts";
import { countNewlines } from "../lib/streams/lines.ts";
import { type Reader, stdin, withInput } from "../lib/streams/reader.ts";
import * as sys from "../lib/sys.ts";

const COUNTS = {
  lines: ["l", "count newlines"],
  words: ["w", "count words"],
  chars: ["m", "count UTF-8 characters"],
  bytes: ["c", "count bytes"],
  maxLineLength: ["L", "find the width of the widest line"],
} as const;

type Count = keyof typeof COUNTS;

/** The width of a column when an input's size cannot be known beforehand. */
const STREAM_WIDTH = 7;
const CONTINUATION_MASK = 0xc0;
const CONTINUATION = 0x80;
const TAB = 0x09;
const SPACE = 0x20;
const DELETE = 0x7f;
const TAB_STOP = 8;

/** 1 for each byte that belongs in a word: all but white space. */
const IN_WORD = new Uint8Array(256).fill(1);
for (const space of " \t\n\v\f\r") IN_WORD[space.charCodeAt(0)] = 0;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Count lines, words and bytes",
    operands: "[FILE]...",
    options: { ...COUNTS, ...NAMES_OPTION },
  });
  const asked = (Object.keys(COUNTS) as Count[]).filter((key) => options[key]);
  const shown: Count[] = asked.length > 0 ? asked : ["lines", "words", "bytes"];
  const paths = namesOf(options.files0From, operands, "-");
  const named = operands.length > 0 || options.files0From !== undefined;
  const aligned = (shown.length > 1 || paths.length > 1) && options.files0From !== "-";
  const width = aligned ? columnWidth(paths) : 1;
  const show = (counts: number[], name: string | undefined) => {
    const figures = counts.map((count) => String(count).padStart(width)).join(" ");
    printPath(name === undefined ? figures : `${figures} ${name}`);
  };
  const totals = shown.map(() => 0);
  attemptEach(paths, (path) => {
    const found = { lines: 0, words: 0, chars: 0, bytes: 0, maxLineLength: 0 };
    withInput(path, (input) => attempt(() => measure(input, shown, found)));
    shown.forEach((key, i) => {
      totals[i] = key === "maxLineLength"
        ? Math.max(totals[i]!, found[key])
        : totals[i]! + found[key];
    });
    show(shown.map((key) => found[key]), named ? path : undefined);
  });
  if (paths.length > 1) show(totals, "total");
});

function measure(input: Reader, wanted: Count[], counts: Record<Count, number>): void {
  const widths = { line: 0, widest: 0 };
  let inWord = 0;
  // All but a file's last byte can be counted without being read.
  if (wanted.join() === "bytes") {
    counts.bytes = skipBytes(input, Math.max(0, statOpen(input).size - 1));
  }
  for (const chunk of input.chunks()) {
    counts.bytes += chunk.length;
    if (wanted.includes("lines")) counts.lines += countNewlines(chunk);
    if (wanted.includes("words")) counts.words += countWordStarts(chunk, inWord);
    if (wanted.includes("chars")) counts.chars += countCharacters(chunk);
    if (wanted.includes("maxLineLength")) counts.maxLineLength = widen(chunk, widths);
    inWord = IN_WORD[chunk.at(-1)!]!;
  }
}

function countWordStarts(bytes: Uint8Array, before: number): number {
  const inWord = IN_WORD;
  let count = 0;
  for (let at = 0; at < bytes.length; at++) {
    const here = inWord[bytes[at]!]!;
    count += here & ~before;
    before = here;
  }
  return count;
}

function countCharacters(bytes: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) {
    if ((bytes[at]! & CONTINUATION_MASK) !== CONTINUATION) count++;
  }
  return count;
}

/** A character of UTF-8 takes a column, a control takes none, and a tab goes to the next stop. */
function widen(bytes: Uint8Array, widths: { line: number; widest: number }): number {
  let { line, widest } = widths;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (byte >= SPACE) {
      line += Number(byte !== DELETE && (byte & CONTINUATION_MASK) !== CONTINUATION);
    } else if (byte === TAB) line += TAB_STOP - line % TAB_STOP;
    else if ("\n\r\f".includes(String.fromCharCode(byte))) line = 0;
    widest = Math.max(widest, line);
  }
  return Object.assign(widths, { line, widest }).widest;
}

/** No count can be larger than the sum of the sizes, so that sets the width. */
function columnWidth(paths: string[]): number {
  let total = 0;
  let least = 1;
  for (const path of paths) {
    const file = makeStat();
    if (sys.stat(path === "-" ? stdin.fd : path, file) < 0) continue;
    if (file.kind === FileKind.FILE) total += file.size;
    else least = STREAM_WIDTH;
  }
  return Math.max(least, String(total).length);
}
