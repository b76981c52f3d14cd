/** `du`. A file with several names is counted once. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { identityOf } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { diskUsage, parseCount } from "../lib/format/quantities.ts";
import { walk } from "../lib/files/walk.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Show the disk space that files take",
    operands: "[FILE]...",
    options: {
      summarize: ["s", "show only a sum for each operand"],
      all: ["a", "show files as well as folders"],
      maxDepth: ["d=DEPTH", "show nothing deeper than this"],
      total: ["c", "end with a grand total"],
      humanReadable: ["h", "show sizes such as 1.5K"],
      kibibytes: ["k", "count in units of 1024 bytes, even with -h"],
      bytes: ["b", "show the files' lengths, in bytes"],
    },
  });
  const shownDepth = options.maxDepth === undefined
    ? Infinity
    : parseCount(options.maxDepth, "depth");
  const deepest = options.summarize ? 0 : shownDepth;
  const human = options.humanReadable && !options.kibibytes;
  const show = (size: number, path: string) => {
    print(`${options.bytes && !human ? size : diskUsage(size, human)}\t${printable(path)}`);
  };
  const seen = new Set<string>();
  /** The grand total, and then the sum so far of each folder that the walk is in. */
  const sums = [0];
  for (const top of operands.length > 0 ? operands : ["."]) {
    walk(top, {
      enter({ stat: file, depth }) {
        if (file.links > 1 || operands.length > 1) {
          if (seen.has(identityOf(file))) return false;
          seen.add(identityOf(file));
        }
        sums[depth + 1] = options.bytes ? file.size : file.allocated;
      },
      leave({ path, stat: file, depth }) {
        sums[depth]! += sums[depth + 1]!;
        const wanted = options.all || depth === 0 || file.kind === FileKind.DIRECTORY;
        if (wanted && depth <= deepest) show(sums[depth + 1]!, path);
      },
    });
  }
  if (options.total) show(sums[0]!, "total");
});
