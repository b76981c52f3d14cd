/** `echo` as a program, for `xargs`, `find -exec` and the like. The shell has it built in. */
import { echo } from "../lib/echo.ts";
import { plainArguments } from "../lib/options.ts";
import { main } from "../lib/program.ts";
import { stdout } from "../lib/writer.ts";

main(() => {
  stdout.write(echo(plainArguments({
    summary: "Print the arguments",
    operands: "[-n] [-e] [WORD]...",
    notes: "-n leaves out the newline. -e reads escapes such as \\n, \\t, \\0NNN and \\xHH.",
  })));
});
