/** `which`. */
import { printPath } from "../lib/files/names.ts";
import { findProgram, programFolders } from "../lib/processes/processes.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print the file that a command would run",
    operands: "NAME...",
    options: {
      all: ["a", "print each that is on PATH"],
      silent: ["s", "print nothing, and give only the status"],
    },
  });
  const found = operands.map((name) => {
    const paths = options.all && !name.includes("/") ? programFolders() : [undefined];
    return paths.flatMap((path) => findProgram(name, path) ?? []);
  });
  if (!options.silent) found.flat().forEach((file) => printPath(file));
  return Number(found.length === 0 || found.some((files) => files.length === 0));
}, 2);
