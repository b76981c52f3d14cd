/** `fgrep`, the old name of `grep -F`. */
import { launch } from "../lib/processes/launch.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const args = plainArguments({
    summary: "Run grep -F, which looks for plain text",
    operands: "[OPTION]... PATTERN [FILE]...",
  });
  return launch(["/disk/bin/grep.pso", "-F", ...args]);
}, 2);
