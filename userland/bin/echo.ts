/** `echo` as a program, for `xargs`, `find -exec` and the like. The shell has it built in. */
import { echo } from "../lib/commands/echo.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const args = plainArguments({
    summary: "Print the arguments",
    operands: "[-n] [-e] [WORD]...",
    notes: "-n leaves out the newline. -e reads escapes such as \\n, \\t, \\0NNN and \\xHH.",
  });
  stdout.write(echo(args, sys.environment.has("POSIXLY_CORRECT")));
});
