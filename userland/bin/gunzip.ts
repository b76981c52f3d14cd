/** `gunzip`, another name for `gzip -d`. */
import { launch } from "../lib/processes/launch.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const args = plainArguments({
    summary: "Run gzip -d, which expands compressed files",
    operands: "[OPTION]... [FILE]...",
  });
  return launch(["/disk/bin/gzip.pso", "-d", ...args]);
});
