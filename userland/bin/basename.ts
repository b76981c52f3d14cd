/** `basename`. */
import { basename } from "../lib/files/path.ts";
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print the last name of a path",
    operands: "PATH [SUFFIX]",
    count: [1],
    options: {
      multiple: ["a", "take every operand for a path"],
      suffix: ["s=SUFFIX", "like -a, and take SUFFIX off each"],
      zero: ["z", "end each with a NUL, not a newline"],
    },
    optionsFirst: true,
  });
  const several = options.multiple || options.suffix !== undefined;
  if (!several && operands.length > 2) throw new UsageError(`extra operand '${operands[2]}'`);
  const suffix = (several ? options.suffix : operands.splice(1)[0]) ?? "";
  for (const name of operands.map(basename)) {
    const cut = name !== suffix && name.endsWith(suffix) ? suffix.length : 0;
    stdout.write(name.slice(0, name.length - cut) + (options.zero ? "\0" : "\n"));
  }
});
