/** `egrep`, the old name of `grep -E`. */
import { launch } from "../lib/processes/launch.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const args = plainArguments({
    summary: "Run grep -E, which looks for extended regular expressions",
    operands: "[OPTION]... PATTERN [FILE]...",
  });
  return launch(["/disk/bin/grep.pso", "-E", ...args]);
}, 2);
