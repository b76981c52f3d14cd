/** `diff`: which files are compared with which. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { isSameFile, listFolder, readLink, statIfExists, statOpen } from "../../lib/files/files.ts";
import { printPath, quotedIfNeeded } from "../../lib/files/names.ts";
import { basename, compareNames, join } from "../../lib/files/path.ts";
import { Failure, FileError, UsageError } from "../../lib/program/errors.ts";
import { attempt, main } from "../../lib/program/program.ts";
import { stdin } from "../../lib/streams/reader.ts";
import { print } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { compareFiles, type File, quotedName } from "./files.ts";
import { both, type Pair } from "./lines.ts";
import { parseSettings } from "./options.ts";

const [DIFFERENT, TROUBLE] = [1, 2];
const KIND_NAMES: Record<number, string> = {
  [FileKind.FILE]: "regular file",
  [FileKind.DIRECTORY]: "directory",
  [FileKind.SYMLINK]: "symbolic link",
  [FileKind.PIPE]: "fifo",
  [FileKind.CHAR_DEVICE]: "character special file",
  [FileKind.BLOCK_DEVICE]: "block special file",
  [FileKind.SOCKET]: "socket",
};

main(() => {
  const settings = parseSettings();
  const { operands, fromFile, toFile } = settings;
  const switches = sys.args.slice(1);
  for (const operand of operands) switches.splice(switches.lastIndexOf(operand), 1);
  let status = 0;

  if (fromFile !== undefined && toFile !== undefined) throw new UsageError("one file is enough");
  if ((fromFile ?? toFile) !== undefined) {
    for (const path of operands) compare([fromFile ?? path, toFile ?? path], []);
  } else if (operands.length === 2) compare(operands as Pair<string>, []);
  else throw new UsageError(operands[2] ? `extra operand '${operands[2]}'` : "missing operand");
  return status;

  /** `above` has the pairs of folders that these paths were found in. */
  function compare(paths: Pair<string>, above: Pair<File>[]): void {
    const worked = attempt(() => {
      if (differ(both(paths, look), above)) status ||= DIFFERENT;
    });
    if (!worked) status = TROUBLE;
  }

  function look(path: string): File {
    return {
      path,
      stat: path === "-" ? statOpen(stdin) : statIfExists(path, !settings.noDereference),
    };
  }

  function mayLack(side: number): boolean {
    return settings.newFile || settings.unidirectionalNewFile && side === 0;
  }

  function differ(files: Pair<File>, above: Pair<File>[]): boolean {
    const isTop = above.length === 0;
    const missing = files.find(({ stat }, side) =>
      !stat && !(mayLack(side) && files[1 - side]!.stat)
    );
    if (missing) throw new FileError(Errno.ENOENT, missing.path);
    const [a, b] = files;
    const [first, second] = both(files, (file, side) => (file.stat ?? files[1 - side]!.stat!).kind);
    if (first === FileKind.DIRECTORY && second === first) {
      if (isTop || settings.recursive) return compareFolders(files, above);
      printPath(`Common subdirectories: ${a.path} and ${b.path}`);
      return false;
    }
    if (isTop && [first, second].includes(FileKind.DIRECTORY)) {
      const [folder, file] = first === FileKind.DIRECTORY ? [a, b] : [b, a];
      if (file.path === "-") throw new Failure("cannot compare standard input with a folder");
      const inside = look(join(folder.path, basename(file.path)));
      if (inside.stat?.kind === FileKind.DIRECTORY) throw new FileError(Errno.EISDIR, inside.path);
      return differ(folder === a ? [inside, b] : [a, inside], above);
    }
    const areLinks = [first, second].includes(FileKind.SYMLINK);
    let isDifferent = false;
    if (areLinks && a.stat?.kind === b.stat?.kind) {
      isDifferent = readLink(a.path) !== readLink(b.path);
      if (isDifferent) printPath(`Symbolic links ${a.path} and ${b.path} differ`);
    } else if (areLinks || !isTop && (first !== FileKind.FILE || second !== first)) {
      const [one, other] = both([first, second], (kind, side) => {
        const isEmpty = kind === FileKind.FILE && files[side].stat?.size === 0;
        return `${files[side].path} is a ${isEmpty ? "regular empty file" : KIND_NAMES[kind]}`;
      });
      printPath(`File ${one} while file ${other}`);
      return true;
    } else if (a.path !== "-" || b.path !== "-") {
      const names = both(files, ({ path }, side) => settings.labels[side] ?? quotedName(path));
      const announce = () =>
        isTop || print(["diff", ...switches.map(quotedIfNeeded), ...names].join(" "));
      isDifferent = compareFiles(files, settings, announce);
    }
    if (!isDifferent && settings.reportIdenticalFiles) {
      const names = both(files, ({ path }, side) => settings.labels[side] ?? path);
      printPath(`Files ${names.join(" and ")} are identical`);
    }
    return isDifferent;
  }

  function compareFolders(folders: Pair<File>, above: Pair<File>[]): boolean {
    const loops = folders.every(({ stat }, side) => {
      return !stat || above.some((pair) => pair[side]!.stat && isSameFile(pair[side]!.stat, stat));
    });
    if (loops) throw new Failure(`${folders[0].path}: leads back to a folder that holds it`);
    const listings = both(folders, ({ path, stat }) => {
      return new Set(stat ? listFolder(path).map(({ name }) => name) : []);
    });
    const start = above.length === 0 && settings.startingFile || "";
    let isDifferent = false;
    for (const name of [...listings[0].union(listings[1])].sort(compareNames)) {
      if (compareNames(name, start) < 0 || settings.excluded.some((it) => it.test(name))) continue;
      const lacking = listings.findIndex((names, side) => !names.has(name) && !mayLack(side));
      if (lacking < 0) compare(both(folders, ({ path }) => join(path, name)), [...above, folders]);
      else {
        printPath(`Only in ${folders[1 - lacking]!.path}: ${name}`);
        isDifferent = true;
      }
    }
    return isDifferent;
  }
}, TROUBLE);
