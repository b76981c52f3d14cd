/** `rev`. A character of UTF-8 stays whole. */
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachLine, writeByteText, ZERO_OPTION } from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print each line backward",
    operands: "[FILE]...",
    options: { zero: ["0", ZERO_OPTION.zeroTerminated[1]] },
  });
  const newline = options.zero ? "\0" : "\n";
  eachInput(operands, (input) =>
    eachLine(input, (line, ended) => {
      const characters = line.match(/[\xc2-\xf4][\x80-\xbf]{1,3}|[^]/g) ?? [];
      writeByteText(stdout, characters.reverse().join("") + (ended ? newline : ""));
    }, newline));
});
