/** `link`. */
import { checkFile } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { operands: [file = "", name = ""] } = parseArguments({
    summary: "Give a file a second name",
    operands: "FILE NAME",
    count: [2, 2],
  });
  checkFile(sys.link(file, name), `${name} => ${file}`);
});
