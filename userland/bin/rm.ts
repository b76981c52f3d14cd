/** `rm`. It removes a link, never what the link leads to. */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { listFolder, statIfExists } from "../lib/files/files.ts";
import { quoted } from "../lib/files/names.ts";
import { refuseVitalFolder, removeOne } from "../lib/files/remove.ts";
import { Visit, walk } from "../lib/files/walk.ts";
import { confirm } from "../lib/program/confirm.ts";
import { Failure, FileError, UsageError } from "../lib/program/errors.ts";
import { choose, lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

/** `-I` asks before removing more operands than this. */
const A_FEW = 3;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Remove files and folders",
    operands: "FILE...",
    options: {
      recursive: ["rR", "remove folders and all that is in them"],
      dir: ["d", "remove empty folders"],
      force: ["f", "never ask, and say nothing of files that do not exist"],
      interactive: ["i [=WHEN]", "ask before each; WHEN is always, once or never"],
      I: ["I", "ask once before removing a tree, or more than three files"],
      oneFileSystem: ["", "leave alone the other volumes within a tree"],
      preserveRoot: [" [=all]", "refuse to remove /, as is always done"],
      verbose: ["v", "say what is removed"],
    },
  });
  const last = lastGiven(given, "force", "interactive", "I");
  const when = last === "interactive"
    ? choose(options.interactive || "always", ["always", "yes", "once", "never", "no", "none"])
    : last === "I" && "once";
  const asks = when === "always" || when === "yes";
  const forced = options.force && !asks && when !== "once";
  if (operands.length === 0 && !forced) throw new UsageError("missing operand");
  if (when === "once" && (options.recursive || operands.length > A_FEW)) {
    if (!confirm("remove", operands.join("' '"))) return;
  }

  /** The folders that hold something that the user chose to keep. */
  const spared = new Set<Visit>();
  const allowed = (action: string, file: Visit) => {
    if (!asks || confirm(action, file.path)) return true;
    for (let above = file.parent; above; above = above.parent) spared.add(above);
    return false;
  };
  const remove = (file: Visit) => {
    if (spared.has(file) || !allowed("remove", file)) return;
    removeOne(file);
    const kind = file.kind === FileKind.DIRECTORY ? "directory " : "";
    if (options.verbose) print(`removed ${kind}${quoted(file.path)}`);
  };
  const enter = (file: Visit) => {
    if (file.kind !== FileKind.DIRECTORY) return true;
    if (options.oneFileSystem && file.parent && file.parent.stat.device !== file.stat.device) {
      throw new Failure(`${file.path}: is on another volume`);
    }
    return !asks || listFolder(file.path).length === 0 || allowed("descend into", file);
  };
  attemptEach(operands, (path) => {
    if (forced && !statIfExists(path, false)) return;
    const top = new Visit(path, false);
    if (top.kind !== FileKind.DIRECTORY) return remove(top);
    if (!options.recursive && !options.dir) throw new FileError(Errno.EISDIR, path);
    refuseVitalFolder(path);
    if (options.recursive) walk(path, { enter, leave: (file, whole) => whole && remove(file) });
    else remove(top);
  });
});
