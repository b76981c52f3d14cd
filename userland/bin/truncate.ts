/** `truncate`. */
import { checkFile, UsageError } from "../lib/program/errors.ts";
import { openWriter, stat, statIfExists } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { parseSize } from "../lib/format/quantities.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Shorten or lengthen files",
    operands: "FILE...",
    count: [1],
    options: {
      size: ["s=SIZE", "the new size, such as 10M, or a change, such as +1K"],
      noCreate: ["c", "make no file"],
    },
  });
  if (options.size === undefined) throw new UsageError("missing -s SIZE");
  const [, sign, digits = ""] = /^([-+]?)(.*)/s.exec(options.size)!;
  const amount = parseSize(digits, "size") * (sign === "-" ? -1 : 1);
  attemptEach(operands, (path) => {
    if (!statIfExists(path)) {
      if (options.noCreate) return;
      openWriter(path, true).close();
    }
    checkFile(sys.truncate(path, Math.max(0, amount + (sign ? stat(path).size : 0))), path);
  });
});
