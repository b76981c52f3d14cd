/** `rmdir`. */
import { checkFile } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { dirname } from "../lib/files/path.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Remove empty folders",
    operands: "FOLDER...",
    count: [1],
    options: { parents: ["p", "remove the folders on the way too"] },
  });
  attemptEach(operands, (path) => {
    do {
      checkFile(sys.rmdir(path), path);
      path = dirname(path);
    } while (options.parents && path !== "." && path !== "/");
  });
});
