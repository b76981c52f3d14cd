/** `fold`. */
import { parsePositive } from "../lib/format/quantities.ts";
import { columnAfter, parseStops } from "../lib/format/tabs.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachLine, writeByteText } from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Break long lines",
    operands: "[FILE]...",
    options: {
      width: ["w#=COUNT", "break at this column, not 80"],
      spaces: ["s", "break after a blank, where there is one"],
      bytes: ["b", "count bytes, not columns"],
    },
  });
  const width = parsePositive(options.width ?? "80", "width");
  const stops = parseStops([]);
  const after = (column: number, unit: string) => {
    if (options.bytes) return column + 1;
    return unit === "\t" ? stops(column)! : unit === "\r" ? 0 : columnAfter(column, unit);
  };
  eachInput(operands, (input) =>
    eachLine(input, (line, ended) => {
      let start = 0;
      for (let at = 0, column = 0, blank = -1; at < line.length;) {
        column = after(column, line[at]!);
        if (column > width && at > start) {
          if (blank >= start) at = blank + 1;
          writeByteText(stdout, `${line.slice(start, at)}\n`);
          [start, column] = [at, 0];
          continue;
        }
        if (options.spaces && " \t".includes(line[at]!)) blank = at;
        at++;
      }
      writeByteText(stdout, line.slice(start) + (ended ? "\n" : ""));
    }));
});
