/** `comm`. Disorder can mislead only once a line lacks its pair, so only then is it reported. */
import { Failure } from "../lib/program/errors.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import {
  Lines,
  newlineOf,
  toByteText,
  writeByteText,
  ZERO_OPTION,
} from "../lib/streams/byte_text.ts";
import { openReader, stdin } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Show which lines two sorted files share",
    operands: "FILE FILE",
    count: [2, 2],
    options: {
      1: ["1", "leave out the lines that only the first has"],
      2: ["2", "leave out the lines that only the second has"],
      3: ["3", "leave out the lines that both have"],
      outputDelimiter: ["=TEXT", "part the columns with this, not a tab"],
      total: ["", "end with the count of each column"],
      checkOrder: ["", "stop at any line that is out of order"],
      nocheckOrder: ["", "never say that one is"],
      ...ZERO_OPTION,
    },
  });
  const newline = newlineOf(options);
  const joint = toByteText(options.outputDelimiter ?? "\t") || "\0";
  const shown = [!options[1], !options[2], !options[3]];
  const indents = shown.map((_, column) =>
    joint.repeat(shown.slice(0, column).filter(Boolean).length)
  );
  const checking = lastGiven(given, "checkOrder", "nocheckOrder");
  const counts = [0, 0, 0];
  const disordered = new Set<Lines>();
  const inputs = operands.map((path) =>
    new Lines(path === "-" ? stdin : openReader(path), newline)
  );
  const heads = inputs.map((lines) => lines.next());

  const advance = (side: number) => {
    const [lines, last] = [inputs[side]!, heads[side]!];
    const next = heads[side] = lines.next();
    if (next === undefined || next >= last || disordered.has(lines)) return;
    const message = `${lines.input.name}: is not in sorted order`;
    if (checking === "checkOrder") throw new Failure(message);
    if (checking || counts[0]! + counts[1]! === 0) return;
    warn(message);
    disordered.add(lines);
  };
  for (let [a, b] = heads; a !== undefined || b !== undefined; [a, b] = heads) {
    const column = a === b ? 2 : b === undefined || a !== undefined && a < b ? 0 : 1;
    counts[column]!++;
    if (shown[column]) writeByteText(stdout, indents[column]! + (column === 0 ? a : b) + newline);
    if (column !== 1) advance(0);
    if (column !== 0) advance(1);
  }
  if (options.total) writeByteText(stdout, [...counts, "total"].join(joint) + newline);
  return Number(disordered.size > 0);
});
