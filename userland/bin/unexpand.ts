/** `unexpand`. */
import { columnAfter, parseStops, tabArguments, TABS_OPTION } from "../lib/format/tabs.ts";
import { allGiven, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachLine, writeByteText } from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Turn spaces into tabs",
    operands: "[FILE]...",
    options: {
      all: ["a", "turn those after text too, as -t also does"],
      firstOnly: ["", "do not"],
      ...TABS_OPTION,
    },
  }, tabArguments());
  const stops = parseStops(allGiven(given, "tabs"));
  const listed = options.tabs !== undefined && !sys.args.some((arg) => /^-\d/.test(arg));
  const all = (options.all || listed) && !options.firstOnly;
  eachInput(operands, (input) =>
    eachLine(input, (line, ended) => {
      let column = 0;
      const text = line.replace(all ? /[ \t]+|[^]/g : /^[ \t]+/, (run, at) => {
        if (!" \t".includes(run[0]!)) return (column = columnAfter(column, run), run);
        let [tabs, left] = ["", ""];
        for (const unit of run) {
          const stop = stops(column);
          column = unit === "\t" && stop ? stop : column + 1;
          const lone = unit === " " && left === "" && stops(column) === undefined;
          [tabs, left] = column === stop && !lone ? [`${tabs}\t`, ""] : [tabs, left + unit];
        }
        // One space between words stays a space, even at a stop.
        return run === " " && at > 0 ? run : tabs + left;
      });
      writeByteText(stdout, ended ? `${text}\n` : text);
    }));
});
