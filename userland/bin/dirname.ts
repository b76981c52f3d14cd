/** `dirname`. */
import { parseArguments } from "../lib/program/options.ts";
import { dirname } from "../lib/files/path.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { operands } = parseArguments({
    summary: "Print a path without its last name",
    operands: "PATH...",
    count: [1],
  });
  for (const path of operands) print(dirname(path));
});
