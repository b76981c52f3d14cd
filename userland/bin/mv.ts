/**
 * `mv`. Between volumes it copies under a spare name, syncs, renames the copy into place, and only
 * then removes the source. So a failure or a power cut at any point leaves a whole copy somewhere.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { EVERYTHING } from "../lib/files/contents.ts";
import { copy, type CopyOptions } from "../lib/files/copy.ts";
import {
  arrival,
  backupKind,
  DESTINATION_OPTIONS,
  mayReplace,
  noteFilled,
  pairUp,
  REPLACING_OPTIONS,
  withBackup,
} from "../lib/files/destinations.ts";
import { withDraft } from "../lib/files/drafts.ts";
import { isSameFile, stat, statIfExists, syncFile } from "../lib/files/files.ts";
import { basename, dirname } from "../lib/files/path.ts";
import { refuseVitalFolder, removeTree } from "../lib/files/remove.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { heedSignals } from "../lib/program/signals.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const WHOLE_TREE: CopyOptions = {
  recursive: true,
  following: "none",
  kept: EVERYTHING,
  interactive: false,
  noClobber: false,
  update: false,
  stripTrailingSlashes: false,
  backup: undefined,
  suffix: undefined,
  targetDirectory: undefined,
  noTargetDirectory: true,
  verbose: false,
};

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Move or rename files and folders",
    operands: "SOURCE... DESTINATION",
    count: [1],
    options: {
      force: ["f", "undo -i and -n"],
      ...REPLACING_OPTIONS,
      ...DESTINATION_OPTIONS,
    },
  });
  const onClash = lastGiven(given, "force", "interactive", "noClobber");
  options.interactive = onClash === "interactive";
  options.noClobber = onClash === "noClobber";
  if (options.noClobber && backupKind(options)) throw new UsageError("give -b or -n");
  attemptEach(pairUp(operands, options), ([from, to]) => {
    refuseVitalFolder(from);
    const source = stat(from, false);
    const old = statIfExists(to, false);
    if (old && !isChangeOfCase(from, to, source, old)) {
      if (options.noClobber) return;
      const behindLink = source.kind === FileKind.SYMLINK ? statIfExists(from) : undefined;
      if (isSameFile(source, old) || behindLink && isSameFile(behindLink, old)) {
        throw new Failure(`'${from}' and '${to}' are the same file`);
      }
      // A backup takes a file of any kind out of the way.
      const inTheWay = backupKind(options) ? { ...old, kind: source.kind } : old;
      if (!mayReplace(source, inTheWay, to, options)) return;
    }
    let between = false;
    const backup = withBackup(from, to, options, () => {
      const result = sys.rename(from, to);
      between = result === -Errno.EXDEV;
      if (between) copySafely(from, to);
      else checkFile(result, `${from} -> ${to}`);
    });
    noteFilled(to);
    if (between && !removeTree(from)) return;
    if (options.verbose) print(`renamed ${arrival(from, to, backup)}`);
  });
});

/** On FAT, `readme` and `README` are one file, which may still be renamed from one to the other. */
function isChangeOfCase(from: string, to: string, source: Stat, old: Stat): boolean {
  const [before, after] = [basename(from), basename(to)];
  return isSameFile(source, old) && before !== after &&
    before.toUpperCase() === after.toUpperCase();
}

function copySafely(from: string, to: string): void {
  withDraft(to, (draft) => {
    if (!copy(from, draft, WHOLE_TREE)) throw new Failure(`${from}: not moved`);
    syncFile(dirname(to));
    heedSignals();
    checkFile(sys.rename(draft, to), to);
  });
  syncFile(dirname(to));
}
