/** `join`. Only the lines that share one key are held at a time. */
import { parsePositive } from "../lib/format/quantities.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { allGiven, choose, lastGiven, parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import { foldCase, Lines, newlineOf, toByteText } from "../lib/streams/byte_text.ts";
import { writeByteText, ZERO_OPTION } from "../lib/streams/byte_text.ts";
import { openReader, stdin } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

interface Line {
  fields: string[];
  key: string;
}

/** A field of one of the files, both counted from 0, or `undefined` for the key. */
type Column = [file: number, field: number] | undefined;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Join the lines of two sorted files that have the same key",
    operands: "FILE1 FILE2",
    count: [2, 2],
    options: {
      "1": ["1=FIELD", "the key of FILE1 is FIELD, not its first"],
      "2": ["2=FIELD", "likewise for FILE2"],
      j: ["j=FIELD", "likewise for both"],
      a: ["a=1|2", "also print the lines of that file that have no partner"],
      v: ["v=1|2", "print only those"],
      t: ["t=BYTE", "BYTE parts the fields, not blanks"],
      o: ["o=LIST", "print these fields, such as 0,1.3,2.1, where 0 is the key; or auto"],
      e: ["e=TEXT", "print TEXT for a field that is empty or missing"],
      ignoreCase: ["i", "take capitals and small letters as equal"],
      header: ["", "join the first lines whatever their keys"],
      checkOrder: ["", "stop at any line that is out of order"],
      nocheckOrder: ["", "never look at the order"],
      ...ZERO_OPTION,
    },
  });
  if (operands.every((path) => path === "-")) throw new UsageError("both files are standard input");
  const newline = newlineOf(options);
  const tab = options.t === "\\0" ? "\0" : options.t && toByteText(options.t);
  if (tab && tab.length > 1) throw new UsageError(`'${options.t}' is more than one byte`);
  const lonely = [...allGiven(given, "a"), ...allGiven(given, "v")]
    .map((number) => Number(choose(number, ["1", "2"])) - 1);
  const checking = lastGiven(given, "checkOrder", "nocheckOrder");
  const filler = toByteText(options.e ?? "");
  let [sawLonely, status] = [false, 0];

  const files = operands.map((path, i) => {
    const lines = new Lines(path === "-" ? stdin : openReader(path), newline);
    const chosen = [...allGiven(given, i === 0 ? "1" : "2"), ...allGiven(given, "j")];
    if (new Set(chosen).size > 1) throw new UsageError("a file can have only one key");
    const field = parsePositive(chosen[0] ?? "1", "field") - 1;
    return { lines, field, number: 0, line: undefined as Line | undefined, isDisordered: false };
  });
  /** Reads a file's next line, and gives the one that it had. */
  const advance = (i: number): Line | undefined => {
    const file = files[i]!;
    const [previous, text] = [file.line, file.lines.next()];
    file.line = undefined;
    if (text === undefined) return previous;
    const fields = split(text, tab);
    const key = fields[file.field] ?? "";
    file.line = { fields, key: options.ignoreCase ? foldCase(key) : key };
    const isChecked = checking ? checking === "checkOrder" : sawLonely && !file.isDisordered;
    if (++file.number > (options.header ? 2 : 1) && isChecked && file.line.key < previous!.key) {
      const message = `${file.lines.input.name}:${file.number}: is not sorted`;
      if (checking) throw new Failure(message);
      warn(message);
      [file.isDisordered, status] = [true, 1];
    }
    return previous;
  };
  files.forEach((_, i) => advance(i));

  const others = (lines: (Line | undefined)[]): Column[] =>
    lines.flatMap((line, i) => {
      return line?.fields.flatMap((_, at): Column[] => at === files[i]!.field ? [] : [[i, at]]) ??
        [];
    });
  const lists = allGiven(given, "o");
  const columns = options.o === "auto"
    ? [undefined, ...others(files.map(({ line }) => line))]
    : options.o === undefined
    ? undefined
    : lists.join().split(/[, \t]/).map(parseColumn);
  const show = (...lines: (Line | undefined)[]) => {
    const keyed = lines[0] ? 0 : 1;
    const texts = (columns ?? [undefined, ...others(lines)]).map((column) => {
      const [file, field] = column ?? [keyed, files[keyed]!.field];
      return lines[file]?.fields[field] || filler;
    });
    writeByteText(stdout, texts.join(tab === "" ? "\n" : tab ?? " ") + newline);
  };

  const [left, right] = [files[0]!, files[1]!];
  if (options.header && (left.line || right.line)) show(advance(0), advance(1));
  while (left.line || right.line) {
    const [a, b] = [left.line?.key, right.line?.key];
    if (a === b) {
      const [firsts, seconds] = files.map((file, i) => {
        const group = [];
        while (file.line?.key === a) group.push(advance(i));
        return group;
      });
      if (options.v !== undefined) continue;
      for (const first of firsts!) for (const second of seconds!) show(first, second);
    } else {
      const i = b === undefined || a !== undefined && a < b ? 0 : 1;
      if (lonely.includes(i)) show(...i === 0 ? [left.line] : [undefined, right.line]);
      advance(i);
      sawLonely ||= a !== undefined && b !== undefined;
    }
  }
  return status;
});

function split(text: string, tab: string | undefined): string[] {
  if (tab === undefined) text = text.replace(/^[ \t\n]+/, "");
  return text === "" ? [] : tab === "" ? [text] : text.split(tab ?? /[ \t\n]+/);
}

function parseColumn(text: string): Column {
  const [whole, file, field] = /^(?:0|([12])\.(\d+))$/.exec(text) ?? [];
  if (!whole) throw new UsageError(`'${text}' is not 0 or FILE.FIELD`);
  return field ? [Number(file) - 1, parsePositive(field, "field") - 1] : undefined;
}
