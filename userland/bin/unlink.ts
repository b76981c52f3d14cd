/** `unlink`. */
import { checkFile } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { operands: [path = ""] } = parseArguments({
    summary: "Remove one name of a file",
    operands: "FILE",
    count: [1, 1],
  });
  checkFile(sys.unlink(path), path);
});
