/** `dirname`. */
import { parseArguments } from "../lib/options.ts";
import { dirname } from "../lib/path.ts";
import { main } from "../lib/program.ts";
import { print } from "../lib/writer.ts";

main(() => {
  const { operands } = parseArguments({
    summary: "Print a path without its last name",
    operands: "PATH...",
    count: [1],
  });
  for (const path of operands) print(dirname(path));
});
