/** `rmdir`. */
import { Errno } from "../../kernel/abi/errno.ts";
import { quoted } from "../lib/files/names.ts";
import { dirname } from "../lib/files/path.ts";
import { checkFile } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Remove empty folders",
    operands: "FOLDER...",
    count: [1],
    options: {
      parents: ["p", "remove the folders on the way too"],
      ignoreFailOnNonEmpty: ["", "say nothing of a folder that is not empty"],
      verbose: ["v", "say what is removed"],
    },
  });
  attemptEach(operands, (path) => {
    do {
      if (options.verbose) print(`rmdir: removing directory, ${quoted(path)}`);
      const result = sys.rmdir(path);
      if (result === -Errno.ENOTEMPTY && options.ignoreFailOnNonEmpty) return;
      checkFile(result, path);
      path = dirname(path);
    } while (options.parents && path !== "." && path !== "/");
  });
});
