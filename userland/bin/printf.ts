/** `printf` as a program. The shell has it built in. */
import { plainArguments } from "../lib/program/options.ts";
import { printf } from "../lib/commands/printf.ts";
import { main, warn } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { text, problems } = printf(plainArguments({
    summary: "Print values in a format",
    operands: "FORMAT [VALUE]...",
    notes:
      "FORMAT has escapes such as \\n and \\u00f1, and %s %c %d %u %o %x %e %f %g %a as in C. " +
      "%b reads escapes in a value, %q quotes it for the shell, and %2$s takes the second. " +
      "The format is used again while values remain.",
  }));
  stdout.write(text);
  problems.forEach(warn);
  return problems.length > 0 ? 1 : 0;
});
