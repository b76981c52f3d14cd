/** `zcat`, another name for `gzip -cd`. */
import { launch } from "../lib/processes/launch.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const args = plainArguments({
    summary: "Run gzip -cd, which prints what compressed files hold",
    operands: "[OPTION]... [FILE]...",
  });
  return launch(["/disk/bin/gzip.pso", "-cd", ...args]);
});
