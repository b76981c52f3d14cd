/** `install`. A file is made whole under another name, and then takes the old one's place. */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { copyContents, keepAttributes } from "../lib/files/contents.ts";
import { arrival, DESTINATION_OPTIONS, pairUp, withBackup } from "../lib/files/destinations.ts";
import { withDraft } from "../lib/files/drafts.ts";
import { isSameFile, makeFolders, stat, statIfExists } from "../lib/files/files.ts";
import { parseMode, parseOwner } from "../lib/files/modes.ts";
import { quoted } from "../lib/files/names.ts";
import { dirname } from "../lib/files/path.ts";
import { runCommand } from "../lib/processes/processes.ts";
import { checkFile, Failure, FileError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const USUAL_MODE = "755";
const USUAL_MASK = 0o022;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Copy files into place, and set their mode and owner",
    operands: "SOURCE... DESTINATION",
    count: [1],
    options: {
      directory: ["d", "make the operands as folders"],
      D: ["D", "make the folders on the way to the destination"],
      mode: ["m=MODE", "set this mode, not 755"],
      owner: ["o=OWNER", "set the owner"],
      group: ["g=GROUP", "set the group"],
      preserveTimestamps: ["p", "keep the times"],
      compare: ["C", "leave alone a file that is already as it should be"],
      c: ["c", "copy, as is always done"],
      ...DESTINATION_OPTIONS,
    },
  });
  const kind = options.directory ? FileKind.DIRECTORY : FileKind.FILE;
  const wanted = {
    mode: parseMode(options.mode ?? USUAL_MODE)({ kind, mode: 0 }),
    ...options.owner && { uid: parseOwner(options.owner) },
    ...options.group && { gid: parseOwner(options.group) },
  };
  sys.umask(USUAL_MASK);
  const make = (path: string) =>
    makeFolders(path, (made) => {
      if (options.verbose) print(`install: creating directory ${quoted(made)}`);
    });
  if (options.directory) {
    attemptEach(operands, (path) => {
      make(path);
      checkFile(sys.setAttributes(path, wanted), path);
    });
    return;
  }
  if (options.D) make(options.targetDirectory ?? dirname(operands.at(-1)!));
  attemptEach(pairUp(operands, options), ([from, to]) => {
    const [source, old] = [stat(from), statIfExists(to, false)];
    if (source.kind === FileKind.DIRECTORY) throw new FileError(Errno.EISDIR, from);
    if (old?.kind === FileKind.DIRECTORY) throw new FileError(Errno.EISDIR, to);
    if (old && isSameFile(source, old)) {
      throw new Failure(`'${from}' and '${to}' are the same file`);
    }
    const fits = old && Object.entries(wanted).every(([key, it]) => old[key as keyof Stat] === it);
    if (options.compare && fits && runCommand(["/disk/bin/cmp.pso", "-s", "--", from, to]) === 0) {
      return;
    }
    const backup = withBackup(from, to, options, () =>
      withDraft(to, (draft) => {
        stat(dirname(to));
        copyContents(from, draft, source, false);
        if (options.preserveTimestamps) keepAttributes(from, draft, source, ["timestamps"]);
        checkFile(sys.setAttributes(draft, wanted), to);
        checkFile(sys.rename(draft, to), to);
      }));
    if (options.verbose) print(arrival(from, to, backup));
  });
});
