/** `expand`. */
import { columnAfter, parseStops, tabArguments, TABS_OPTION } from "../lib/format/tabs.ts";
import { allGiven, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachLine, writeByteText } from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Turn tabs into spaces",
    operands: "[FILE]...",
    options: { initial: ["i", "turn only those before any text"], ...TABS_OPTION },
  }, tabArguments());
  const stops = parseStops(allGiven(given, "tabs"));
  eachInput(operands, (input) =>
    eachLine(input, (line, ended) => {
      const end = options.initial ? line.search(/[^ \t]|$/) : line.lastIndexOf("\t") + 1;
      let [text, column] = ["", 0];
      for (const unit of line.slice(0, end)) {
        const next = unit === "\t" ? stops(column) ?? column + 1 : columnAfter(column, unit);
        text += unit === "\t" ? " ".repeat(next - column) : unit;
        column = next;
      }
      writeByteText(stdout, text + line.slice(end) + (ended ? "\n" : ""));
    }));
});
