/** `truncate`. */
import { Errno } from "../../kernel/abi/errno.ts";
import { openWriter, spaceOf, stat, statIfExists } from "../lib/files/files.ts";
import { parseSize } from "../lib/format/quantities.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

const CHANGES: Record<string, (size: number, amount: number) => number> = {
  "": (_, amount) => amount,
  "+": (size, amount) => size + amount,
  "-": (size, amount) => Math.max(0, size - amount),
  "<": Math.min,
  ">": Math.max,
  "/": (size, amount) => Math.floor(size / amount) * amount,
  "%": (size, amount) => Math.ceil(size / amount) * amount,
};

main(() => {
  const { options, operands } = parseArguments({
    summary: "Shorten or lengthen files",
    operands: "FILE...",
    count: [1],
    options: {
      size: ["s=SIZE", "the new size, such as 10M, or a change, such as +1K"],
      reference: ["r=FILE", "start from the size of FILE"],
      ioBlocks: ["o", "SIZE counts the volume's blocks"],
      noCreate: ["c", "make no file"],
    },
    notes: "SIZE may start with + or -, < (at most), > (at least), or / or % (round down or up).",
  });
  const { size, reference } = options;
  if (size === undefined && reference === undefined) throw new UsageError("missing -s SIZE");
  const [, sign = "", digits = ""] = /^\s*([-+<>/%]?)(.*)/s.exec(size ?? "+0")!;
  const amount = parseSize(digits, "size");
  if (reference !== undefined && sign === "") throw new UsageError("with -r, SIZE is a change");
  if (amount === 0 && /[/%]/.test(sign)) throw new Failure("cannot round to a multiple of 0");
  const model = reference === undefined ? undefined : stat(reference);
  attemptEach(operands, (path) => {
    if (!statIfExists(path)) {
      if (options.noCreate) return;
      openWriter(path, true).close();
    }
    const unit = options.ioBlocks ? spaceOf(path).blockSize : 1;
    const wanted = CHANGES[sign]!((model ?? stat(path)).size, amount * unit);
    checkFile(Number.isSafeInteger(wanted) ? sys.truncate(path, wanted) : -Errno.EFBIG, path);
  });
});
