/**
 * `sort`. Lines are gathered in memory. When there are too many, they are sorted and put aside in a
 * file with no name, which so cannot be left behind. At the end those runs are merged.
 */
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { rewrite, withDraft } from "../../lib/files/drafts.ts";
import { statIfExists } from "../../lib/files/files.ts";
import { join } from "../../lib/files/path.ts";
import { parseSize } from "../../lib/format/quantities.ts";
import { checkFile, Failure, UsageError } from "../../lib/program/errors.ts";
import {
  allGiven,
  type Arguments,
  choose,
  chooseFrom,
  parseArguments,
} from "../../lib/program/options.ts";
import { main, warn } from "../../lib/program/program.ts";
import {
  eachLine,
  fromByteText,
  Lines,
  newlineOf,
  toByteText,
  writeByteText,
  ZERO_OPTION,
} from "../../lib/streams/byte_text.ts";
import { NAMES_OPTION, namesOf } from "../../lib/streams/inputs.ts";
import { openReader, Reader, stdin, withInput } from "../../lib/streams/reader.ts";
import { stdout, Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { parseKey } from "./keys.ts";
import { Order, type Row, type Run } from "./order.ts";

const OPTIONS = {
  reverse: ["r", "reverse the order"],
  numericSort: ["n", "order by the number at the start"],
  generalNumericSort: ["g", "the same, reading 1e3 and inf too"],
  humanNumericSort: ["h", "the same, reading 2K and 1G too"],
  monthSort: ["M", "order by the name of a month"],
  versionSort: ["V", "order the numbers within text by value"],
  randomSort: ["R", "shuffle, but keep equal keys together"],
  sort: ["=HOW", "numeric, general-numeric, human-numeric, month, version or random"],
  ignoreCase: ["f", "take capitals and small letters for the same"],
  ignoreLeadingBlanks: ["b", "pass over blanks at the start of a key"],
  dictionaryOrder: ["d", "heed only letters, digits and blanks"],
  ignoreNonprinting: ["i", "heed only what can be printed"],
  key: ["k=FROM[,TO]", "order by fields, such as 2,2n or 1.3; may be repeated"],
  fieldSeparator: ["t=BYTE", "what parts the fields, in place of blanks"],
  unique: ["u", "print only the first of lines with equal keys"],
  stable: ["s", "keep lines with equal keys in their order"],
  merge: ["m", "merge files that are in order already"],
  check: ["c [=HOW]", "only say whether the input is in order"],
  C: ["C", "the same, by the status alone, as is --check=quiet"],
  output: ["o=FILE", "write to FILE, which may be an input"],
  bufferSize: ["S=SIZE", "hold no more than this in memory; a bare number is K"],
  temporaryDirectory: ["T=FOLDER", "put the rest here, not in $TMPDIR or /tmp"],
  parallel: ["=COUNT", "do nothing"],
  ...ZERO_OPTION,
  ...NAMES_OPTION,
} as const;

const WAYS = {
  "numeric": "n",
  "general-numeric": "g",
  "human-numeric": "h",
  "month": "M",
  "version": "V",
  "random": "R",
};
/** A bound that keeps a process well inside its memory, and about what each row and value adds. */
const MOST_HELD = 160 * 1024 * 1024;
const LEAST_HELD = 64 * 1024;
const ROW_SIZE = 96;
const VALUE_SIZE = 64;
/** Each run that is being merged takes a descriptor and a buffer. */
const MOST_RUNS = 32;

main(() => {
  const call = parseArguments(
    { summary: "Sort lines", operands: "[FILE]...", options: OPTIONS },
    withNewKeys(sys.args.slice(1)),
  );
  const { options } = call;
  const order = orderOf(call);
  const newline = newlineOf(options);
  const paths = namesOf(options.files0From, call.operands, "-");
  const linesOf = (path: string) => new Lines(path === "-" ? stdin : openReader(path), newline);
  if (options.C || options.check !== undefined) {
    if (paths.length > 1 || options.output) throw new UsageError("-c takes one file, and no -o");
    const how = choose(options.check || "diagnose-first", ["diagnose-first", "quiet", "silent"]);
    const disorder = findDisorder(order.runOf(linesOf(paths[0]!)), order, options.unique);
    if (disorder && !options.C && how === "diagnose-first") warn(`${paths[0]}:${disorder}`);
    return Number(disorder !== undefined);
  }

  const write = (run: Run, output: Writer) => {
    for (let row, previous; (row = run()); previous = row) {
      if (options.unique && previous && order.compare(previous, row) === 0) continue;
      writeByteText(output, row.line, newline);
    }
  };
  const putAside = (run: Run): Run => {
    const folder = options.temporaryDirectory ?? (sys.environment.get("TMPDIR") || "/tmp");
    const output = namelessFile(folder);
    write(run, output);
    output.flush();
    checkFile(sys.seek(output.fd, 0), folder);
    return order.runOf(new Lines(new Reader(output.fd, folder), newline));
  };
  const runs: Run[] = [];
  const addRun = (run: Run) => {
    if (runs.push(run) === MOST_RUNS) runs.push(putAside(order.merged(runs.splice(0))));
  };
  const room = roomOf(options.bufferSize);
  const rows: Row[] = [];
  let held = 0;
  const gather = (line: string) => {
    rows.push(order.rowOf(line));
    if ((held += line.length + ROW_SIZE + VALUE_SIZE * order.keys.length) < room) return;
    addRun(putAside(order.sorted(rows.splice(0))));
    held = 0;
  };
  for (const path of paths) {
    if (options.merge) addRun(order.runOf(linesOf(path)));
    else withInput(path, (input) => eachLine(input, gather, newline));
  }
  const all = order.merged([...runs, order.sorted(rows)]);
  if (options.output === undefined) write(all, stdout);
  else rewrite(options.output, (output) => write(all, output), !options.merge);
}, 2);

/** The old form `+1 -3` counts fields and bytes from 0, and is `-k2,3`. */
function withNewKeys(args: string[]): string[] {
  for (let at = 0; at < args.length && args[at] !== "--"; at++) {
    if (args[at]![0] !== "+" || statIfExists(args[at]!)) continue;
    const [start, end] = [args[at], args[at + 1]].map((arg, i) => {
      return arg?.[0] === "+-"[i] ? /^.(\d+)(?:\.(\d+))?([a-zMRV]*)$/.exec(arg!) : null;
    });
    if (!start) continue;
    const [, field = "", byte = 0, letters] = end ?? [];
    const to = end ? `,${Math.max(+field + Number(+byte > 0), 1)}.${byte}${letters}` : "";
    args.splice(at, end ? 2 : 1, `-k${+start[1]! + 1}.${+(start[2] ?? 0) + 1}${start[3]}${to}`);
  }
  return args;
}

function orderOf({ options, given }: Arguments<typeof OPTIONS>): Order {
  const separators = new Set(allGiven(given, "fieldSeparator"));
  const [separator] = [...separators].map((it) => it === "\\0" ? "\0" : toByteText(it));
  if (separators.size > 1 || separator !== undefined && separator.length !== 1) {
    throw new Failure("-t takes one byte");
  }
  const letters = given.map(([key, value]) =>
    key === "sort" ? chooseFrom(value, WAYS) : OPTIONS[key][0]
  )
    .filter((flag) => /^[bdfgiMhnRrV]$/.test(flag)).join("");
  const spellings = allGiven(given, "key");
  if (spellings.length === 0 && /[^r]/.test(letters)) spellings.push("1");
  const keys = spellings.flatMap((key) => parseKey(key, letters, separator));
  const keysOnly = keys.length > 0 && (options.stable || options.unique);
  return new Order(keys, keysOnly ? 0 : options.reverse ? -1 : 1);
}

function roomOf(size: string | undefined): number {
  if (size === undefined || /^\d+%$/.test(size)) return MOST_HELD;
  const asked = parseSize(size.replace(/b$/, "c").replace(/\d$/, "$&K"), "size");
  return Math.min(Math.max(asked, LEAST_HELD), MOST_HELD);
}

function findDisorder(run: Run, order: Order, strictly: boolean): string | undefined {
  for (let row, previous, number = 1; (row = run()); previous = row, number++) {
    if (previous && order.compare(previous, row) > (strictly ? -1 : 0)) {
      return `${number}: disorder: ${fromByteText(row.line)}`;
    }
  }
}

function namelessFile(folder: string): Writer {
  let fd = -1;
  withDraft(join(folder, "run"), (draft) => {
    fd = checkFile(sys.open(draft, Mode.READ | Mode.WRITE | Mode.CREATE | Mode.EXCLUSIVE), folder);
  });
  return new Writer(fd, folder);
}
