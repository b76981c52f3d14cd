/** `pwd`. The kernel has no current folder: there is only the variable `PWD`. */
import { realPath } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options } = parseArguments({
    summary: "Print the current folder",
    options: { physical: ["P", "with every link worked out"] },
  });
  print(options.physical ? realPath(".") : sys.environment.get("PWD") ?? "/");
});
