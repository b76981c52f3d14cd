/** `wc`. Each count has a loop of its own, and only those that are asked for run. */
import { FileKind, makeStat } from "../../kernel/abi/stat.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { countNewlines } from "../lib/streams/lines.ts";
import { printPath } from "../lib/files/names.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { type Reader, stdin } from "../lib/streams/reader.ts";
import * as sys from "../lib/sys.ts";

const OPTIONS = {
  lines: ["l", "count newlines"],
  words: ["w", "count words"],
  chars: ["m", "count UTF-8 characters"],
  bytes: ["c", "count bytes"],
} as const;

type Count = keyof typeof OPTIONS;

/** The width of a column when an input's size cannot be known beforehand. */
const STREAM_WIDTH = 7;
const CONTINUATION_MASK = 0xc0;
const CONTINUATION = 0x80;

/** 1 for each byte that belongs in a word: all but white space. */
const IN_WORD = new Uint8Array(256).fill(1);
for (const space of " \t\n\v\f\r") IN_WORD[space.charCodeAt(0)] = 0;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Count lines, words and bytes",
    operands: "[FILE]...",
    options: OPTIONS,
  });
  const asked = (Object.keys(OPTIONS) as Count[]).filter((key) => options[key]);
  const shown: Count[] = asked.length > 0 ? asked : ["lines", "words", "bytes"];
  const width = shown.length === 1 && operands.length <= 1 ? 1 : columnWidth(operands);
  const show = (counts: number[], name: string | undefined) => {
    const figures = counts.map((count) => String(count).padStart(width)).join(" ");
    printPath(name === undefined ? figures : `${figures} ${name}`);
  };
  const totals = shown.map(() => 0);
  eachInput(operands, (input, path) => {
    const found = measure(input, shown);
    const counts = shown.map((key) => found[key]);
    counts.forEach((count, i) => totals[i]! += count);
    show(counts, operands.length > 0 ? path : undefined);
  });
  if (operands.length > 1) show(totals, "total");
});

function measure(input: Reader, wanted: Count[]): Record<Count, number> {
  const counts = { lines: 0, words: 0, chars: 0, bytes: 0 };
  let inWord = 0;
  for (const chunk of input.chunks()) {
    counts.bytes += chunk.length;
    if (wanted.includes("lines")) counts.lines += countNewlines(chunk);
    if (wanted.includes("words")) counts.words += countWordStarts(chunk, inWord);
    if (wanted.includes("chars")) counts.chars += countCharacters(chunk);
    inWord = IN_WORD[chunk.at(-1)!]!;
  }
  return counts;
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

/** No count can be larger than the sum of the sizes, so that sets the width. */
function columnWidth(paths: string[]): number {
  let total = 0;
  let least = 1;
  for (const path of paths.length > 0 ? paths : ["-"]) {
    const file = makeStat();
    if (sys.stat(path === "-" ? stdin.fd : path, file) < 0) continue;
    if (file.kind === FileKind.FILE) total += file.size;
    else least = STREAM_WIDTH;
  }
  return Math.max(least, String(total).length);
}
