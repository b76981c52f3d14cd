/** `rm`. It removes a link, never what the link leads to. */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { confirm } from "../lib/program/confirm.ts";
import { FileError, UsageError } from "../lib/program/errors.ts";
import { stat, statIfExists } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { refuseVitalFolder, removeOne, removeTree } from "../lib/files/remove.ts";
import type { Visit } from "../lib/files/walk.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Remove files and folders",
    operands: "FILE...",
    options: {
      recursive: ["rR", "remove folders and all that is in them"],
      dir: ["d", "remove empty folders"],
      force: ["f", "never ask, and say nothing of files that do not exist"],
      interactive: ["i", "ask before each"],
      verbose: ["v", "say what is removed"],
    },
  });
  if (operands.length === 0 && !options.force) throw new UsageError("missing operand");
  const remove = (file: Omit<Visit, "depth">) => {
    if (options.interactive && !options.force && !confirm("remove", file.path)) return;
    removeOne(file);
    const kind = file.stat.kind === FileKind.DIRECTORY ? "directory " : "";
    if (options.verbose) print(`removed ${kind}'${printable(file.path)}'`);
  };
  attemptEach(operands, (path) => {
    const found = options.force ? statIfExists(path, false) : stat(path, false);
    if (found === undefined) return;
    if (found.kind === FileKind.DIRECTORY) {
      if (!options.recursive && !options.dir) throw new FileError(Errno.EISDIR, path);
      refuseVitalFolder(path);
    }
    if (options.recursive) removeTree(path, remove);
    else remove({ path, stat: found });
  });
});
