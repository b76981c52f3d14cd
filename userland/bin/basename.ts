/** `basename`. */
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { basename } from "../lib/files/path.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print the last name of a path",
    operands: "PATH [SUFFIX]",
    count: [1],
    options: {
      multiple: ["a", "take every operand for a path"],
      suffix: ["s=SUFFIX", "like -a, and take SUFFIX off each"],
    },
    optionsFirst: true,
  });
  const several = options.multiple || options.suffix !== undefined;
  if (!several && operands.length > 2) throw new UsageError(`extra operand '${operands[2]}'`);
  const suffix = (several ? options.suffix : operands.splice(1)[0]) ?? "";
  for (const name of operands.map(basename)) {
    print(
      name !== suffix && name.endsWith(suffix) ? name.slice(0, name.length - suffix.length) : name,
    );
  }
});
