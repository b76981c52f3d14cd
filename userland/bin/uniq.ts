/** `uniq`. */
import { rewrite } from "../lib/files/drafts.ts";
import { statIfExists } from "../lib/files/files.ts";
import { parseCount } from "../lib/format/quantities.ts";
import { UsageError } from "../lib/program/errors.ts";
import { choose, type Options, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import {
  eachLine,
  foldCase,
  newlineOf,
  writeByteText,
  ZERO_OPTION,
} from "../lib/streams/byte_text.ts";
import { type Reader, withInput } from "../lib/streams/reader.ts";
import { stdout, type Writer } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const COUNT_WIDTH = 7;

const OPTIONS = {
  count: ["c", "say how many times each came"],
  repeated: ["d", "print only those that came more than once"],
  allRepeated: ["D [=HOW]", "print all of those; an empty line may prepend or separate each run"],
  group: ["[=HOW]", "print all, with an empty line to separate, prepend, append or both"],
  unique: ["u", "print only those that came once"],
  ignoreCase: ["i", "take capitals and small letters for the same"],
  skipFields: ["f#=COUNT", "do not compare the first COUNT fields"],
  skipChars: ["s=COUNT", "nor the next COUNT bytes"],
  checkChars: ["w=COUNT", "compare no more than COUNT bytes"],
  ...ZERO_OPTION,
} as const;

main(() => {
  const { options, operands: [from = "-", to = "-"] } = parseArguments({
    summary: "Merge neighbouring lines that are the same",
    operands: "[INPUT [OUTPUT]]",
    count: [0, 2],
    options: OPTIONS,
  }, sys.args.slice(1).map((arg) => /^\+\d+$/.test(arg) && !statIfExists(arg) ? `-s${arg}` : arg));
  const { count, repeated, unique, allRepeated, group } = options;
  const all = (group ?? allRepeated) !== undefined;
  if (all && count || group !== undefined && (repeated || unique || allRepeated !== undefined)) {
    throw new UsageError("-D does not go with -c, nor --group with -c, -d, -D or -u");
  }
  const gaps = group === undefined
    ? choose(allRepeated || "none", ["none", "prepend", "separate"])
    : choose(group || "separate", ["separate", "prepend", "append", "both"]);
  const keyOf = keyMaker(options);
  const newline = newlineOf(options);

  const merge = (input: Reader, output: Writer) => {
    const put = (line: string) => writeByteText(output, line + newline);
    let [held, key, times, runs] = ["", "", 0, 0];
    /** Prints the line that is held. It is the `last` of its run, or with `all` any of them. */
    const release = (last: boolean) => {
      const once = last && times === 1;
      if (once ? repeated || allRepeated !== undefined : last && unique) return;
      if (times === 1 && gaps !== "none" && (runs++ > 0 || gaps === "prepend" || gaps === "both")) {
        put("");
      }
      put(count ? `${String(times).padStart(COUNT_WIDTH)} ${held}` : held);
    };
    eachLine(input, (line) => {
      const next = keyOf(line);
      const same = times > 0 && next === key;
      if (times > 0 && (all || !same)) release(!same);
      if (all || !same) [held, key] = [line, next];
      times = same ? times + 1 : 1;
    }, newline);
    if (times > 0) release(true);
    if (times > 0 && (gaps === "append" || gaps === "both")) put("");
  };
  withInput(from, (input) => {
    if (to === "-") merge(input, stdout);
    else rewrite(to, (output) => merge(input, output));
  });
});

function keyMaker(options: Options<typeof OPTIONS>): (line: string) => string {
  const fieldCount = parseCount(options.skipFields ?? "0", "number of fields");
  const fields = new RegExp(`^(?:[ \\t\\n]*[^ \\t\\n]*){${Math.min(fieldCount, 2 ** 30)}}`);
  const start = parseCount(options.skipChars ?? "0", "number of bytes");
  const end = start +
    (options.checkChars ? parseCount(options.checkChars, "number of bytes") : Infinity);
  return (line) => {
    const part = (fieldCount ? line.replace(fields, "") : line).slice(start, end);
    return options.ignoreCase ? foldCase(part) : part;
  };
}
