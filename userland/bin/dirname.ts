/** `dirname`. */
import { dirname } from "../lib/files/path.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print a path without its last name",
    operands: "PATH...",
    count: [1],
    options: { zero: ["z", "end each with a NUL, not a newline"] },
  });
  for (const path of operands) stdout.write(dirname(path) + (options.zero ? "\0" : "\n"));
});
