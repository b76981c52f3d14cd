/** `pwd`. The kernel has no current folder: there is only the variable `PWD`. */
import { realPath } from "../lib/files/files.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { given } = parseArguments({
    summary: "Print the current folder",
    options: {
      logical: ["L", "as it was reached, which the shell's own pwd prints"],
      physical: ["P", "with every link worked out (the default)"],
    },
  });
  const usual = sys.environment.has("POSIXLY_CORRECT") ? "logical" : "physical";
  const isLogical = (lastGiven(given, "logical", "physical") ?? usual) === "logical";
  print(isLogical ? sys.environment.get("PWD") ?? "/" : realPath("."));
});
