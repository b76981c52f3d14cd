/** `touch`. */
import type { Attributes } from "../../kernel/abi/stat.ts";
import { parseTime } from "../lib/format/dates.ts";
import { checkFile } from "../lib/program/errors.ts";
import { openWriter, stat, statIfExists } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Make files, or set their times",
    operands: "FILE...",
    count: [1],
    options: {
      noCreate: ["c", "make no file"],
      access: ["a", "set only the time of access"],
      modify: ["m", "set only the time of modification"],
      date: ["d=TIME", "use YYYY-MM-DD [HH:MM[:SS]] or @SECONDS, not now"],
      stamp: ["t=STAMP", "use YYYYMMDDhhmm[.ss]"],
      reference: ["r=FILE", "use this file's times"],
    },
  });
  const stamp = options.stamp
    ?.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)/, "$1-$2-$3 $4:$5").replace(".", ":");
  const time = parseTime(options.date ?? stamp ?? "now");
  const { accessed, modified } = options.reference === undefined
    ? { accessed: time, modified: time }
    : stat(options.reference);
  const times: Attributes = {};
  if (options.access || !options.modify) times.accessed = accessed;
  if (options.modify || !options.access) times.modified = modified;

  attemptEach(operands, (path) => {
    if (!statIfExists(path)) {
      if (options.noCreate) return;
      openWriter(path, true).close();
    }
    checkFile(sys.setAttributes(path, times), path);
  });
});
