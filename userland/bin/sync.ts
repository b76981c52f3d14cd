/** `sync`. */
import { check } from "../../kernel/abi/errno.ts";
import { syncFile } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { operands } = parseArguments({
    summary: "Make all writes safe on the disks",
    operands: "[FILE]...",
    options: { fileSystem: ["fd --data", "no different: a whole volume is always synced"] },
    notes: "With files, only the volumes that hold them are synced.",
  });
  if (operands.length === 0) check(sys.sync());
  attemptEach(operands, (path) => syncFile(path));
});
