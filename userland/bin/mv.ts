/**
 * `mv`. Between volumes it copies under a spare name, syncs, renames the copy into place, and only
 * then removes the source. So a failure or a power cut at any point leaves a whole copy somewhere.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { copy, type CopyOptions } from "../lib/files/copy.ts";
import {
  DESTINATION_OPTIONS,
  mayReplace,
  noteFilled,
  pairUp,
  REPLACING_OPTIONS,
} from "../lib/files/destinations.ts";
import { checkFile, Failure } from "../lib/program/errors.ts";
import { isSameFile, spareName, stat, statIfExists, syncFile } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { basename, dirname } from "../lib/files/path.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { refuseVitalFolder, removeTree } from "../lib/files/remove.ts";
import * as sys from "../lib/sys.ts";
import { stdout } from "../lib/streams/writer.ts";

const WHOLE_TREE: CopyOptions = {
  recursive: true,
  preserve: true,
  dereference: false,
  interactive: false,
  noClobber: false,
  update: false,
  verbose: false,
};

main(() => {
  const { options, operands } = parseArguments({
    summary: "Move or rename files and folders",
    operands: "SOURCE... DESTINATION",
    count: [1],
    options: {
      force: ["f", "do not ask, even with -i"],
      ...REPLACING_OPTIONS,
      ...DESTINATION_OPTIONS,
    },
  });
  options.interactive &&= !options.force;
  attemptEach(pairUp(operands, options), ([from, to]) => {
    refuseVitalFolder(from);
    const source = stat(from, false);
    const old = statIfExists(to, false);
    if (old && !isChangeOfCase(from, to, source, old)) {
      const behindLink = source.kind === FileKind.SYMLINK ? statIfExists(from) : undefined;
      if (isSameFile(source, old) || behindLink && isSameFile(behindLink, old)) {
        throw new Failure(`'${from}' and '${to}' are the same file`);
      }
      if (!mayReplace(source, old, to, options)) return;
    }
    const result = sys.rename(from, to);
    if (result !== -Errno.EXDEV) checkFile(result, `${from} -> ${to}`);
    else moveBetweenVolumes(from, to);
    if (options.verbose) stdout.write("renamed ");
    noteFilled(from, to, options.verbose);
  });
});

/** On FAT, `readme` and `README` are one file, which may still be renamed from one to the other. */
function isChangeOfCase(from: string, to: string, source: Stat, old: Stat): boolean {
  const [before, after] = [basename(from), basename(to)];
  return isSameFile(source, old) && before !== after &&
    before.toUpperCase() === after.toUpperCase();
}

function moveBetweenVolumes(from: string, to: string): void {
  const spare = spareName(to);
  try {
    if (!copy(from, spare, WHOLE_TREE)) throw new Failure(`${from}: not moved`);
    syncFile(dirname(to));
    checkFile(sys.rename(spare, to), to);
  } catch (error) {
    if (statIfExists(spare, false)) removeTree(spare);
    throw error;
  }
  syncFile(dirname(to));
  removeTree(from);
}
