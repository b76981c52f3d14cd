/** `df`. */
import { alignColumns } from "../lib/format/columns.ts";
import { checkFile } from "../lib/program/errors.ts";
import { realPath } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { join } from "../lib/files/path.ts";
import { readTable } from "../lib/processes/proc.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { diskUsage } from "../lib/format/quantities.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Show the free space on volumes",
    operands: "[FILE]...",
    options: {
      humanReadable: ["h", "show sizes such as 1.5M"],
      kibibytes: ["k", "count in units of 1024 bytes, even with -h"],
      inodes: ["i", "count files, not bytes"],
      printType: ["T", "show the kind of file system"],
    },
  });
  const human = options.humanReadable && !options.kibibytes;
  const mounts = readTable("mounts");
  const headings = options.inodes
    ? ["Inodes", "IUsed", "IFree", "IUse%"]
    : [human ? "Size" : "1K-blocks", "Used", human ? "Avail" : "Available", "Use%"];
  const rows = [["Filesystem", "Type", ...headings, "Mounted on"]];

  attemptEach(operands.length > 0 ? operands : mounts.map(({ PATH }) => PATH), (path) => {
    const real = join(realPath(path), "");
    const mount = mounts.filter(({ PATH }) => real.startsWith(join(PATH, "")))
      .sort((a, b) => b.PATH.length - a.PATH.length)[0];
    const space = { size: 0, free: 0, files: 0, freeFiles: 0 };
    checkFile(sys.space(path, space), path);
    const [all, free] = options.inodes ? [space.files, space.freeFiles] : [space.size, space.free];
    const amounts = [all, all - free, free]
      .map((amount) => options.inodes ? String(amount) : diskUsage(amount, human));
    const share = all === 0 ? "-" : `${Math.ceil((all - free) * 100 / all)}%`;
    rows.push([mount?.DEVICE ?? "-", mount?.TYPE ?? "-", ...amounts, share, mount?.PATH ?? "/"]);
  });
  if (rows.length === 1) return;
  const shown = options.printType ? rows : rows.map((row) => row.toSpliced(1, 1));
  for (const line of alignColumns(shown, options.printType ? "<<>>>><" : "<>>>><")) print(line);
});
