/** `pwd`. The kernel has no current folder: there is only the variable `PWD`. */
import { realPath } from "../lib/files.ts";
import { parseArguments } from "../lib/options.ts";
import { main } from "../lib/program.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/writer.ts";

main(() => {
  const { options } = parseArguments({
    summary: "Print the current folder",
    options: { physical: ["P", "with every link worked out"] },
  });
  print(options.physical ? realPath(".") : sys.environment.get("PWD") ?? "/");
});
