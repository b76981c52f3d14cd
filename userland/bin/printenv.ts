/** `printenv`. */
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print variables of the environment, or all of it",
    operands: "[NAME]...",
    options: { null: ["0", "end each with a NUL, not a newline"] },
    optionsFirst: true,
  });
  const lines = operands.length > 0
    ? operands.flatMap((name) => sys.environment.get(name) ?? [])
    : Array.from(sys.environment, (pair) => pair.join("="));
  for (const line of lines) stdout.write(line + (options.null ? "\0" : "\n"));
  return Number(lines.length < operands.length);
}, 2);
