/** `ln`. */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { canonicalPath } from "../lib/files/canonical.ts";
import { DESTINATION_OPTIONS, linkOver, pairUp, withBackup } from "../lib/files/destinations.ts";
import { realPath, stat, statIfExists } from "../lib/files/files.ts";
import { quoted } from "../lib/files/names.ts";
import { dirname, relative } from "../lib/files/path.ts";
import { confirm } from "../lib/program/confirm.ts";
import { checkFile, FileError, UsageError } from "../lib/program/errors.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Make hard or symbolic links",
    operands: "TARGET... [NAME]",
    count: [1],
    options: {
      symbolic: ["s", "make symbolic links"],
      relative: ["r", "with -s, spell each target from where its link is"],
      force: ["f", "replace a file that has the name"],
      interactive: ["i", "ask before replacing it"],
      noDereference: ["n", "take a link to a folder for a file"],
      logical: ["L", "make a hard link to what a symbolic one leads to"],
      physical: ["P", "undo -L"],
      ...DESTINATION_OPTIONS,
    },
  });
  if (options.relative && !options.symbolic) throw new UsageError("-r goes with -s");
  if (operands.length === 1 && !options.noTargetDirectory) options.targetDirectory ??= ".";
  const link = options.symbolic ? sys.symlink : sys.link;
  const onClash = lastGiven(given, "force", "interactive");
  const follows = !options.symbolic && lastGiven(given, "logical", "physical") === "logical";

  attemptEach(pairUp(operands, options, !options.noDereference), ([named, path]) => {
    if (!options.symbolic) stat(named, false);
    const target = options.relative
      ? relative(canonicalPath(dirname(path), "any"), canonicalPath(named, "any"))
      : follows
      ? realPath(named)
      : named;
    const old = statIfExists(path, false);
    if (old?.kind === FileKind.DIRECTORY) throw new FileError(Errno.EEXIST, path);
    if (old && onClash === "interactive" && !confirm("replace", path)) return;
    const backup = withBackup(named, path, options, () => {
      if (onClash) linkOver(link, target, path);
      else checkFile(link(target, path), path);
    });
    const arrow = options.symbolic ? "->" : "=>";
    const kept = backup ? `${quoted(backup)} ~ ` : "";
    if (options.verbose) print(`${kept}${quoted(path)} ${arrow} ${quoted(target)}`);
  });
});
