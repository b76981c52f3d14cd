/** `ls`: which files to list, and in what order. A file is looked at only if an option needs it. */
import { FileKind, makeStat, type Stat } from "../../../kernel/abi/stat.ts";
import { isSameFile, listFolder, stat } from "../../lib/files/files.ts";
import { compareNames, join } from "../../lib/files/path.ts";
import { compareVersions } from "../../lib/format/versions.ts";
import { Glob } from "../../lib/patterns/glob.ts";
import { Failure } from "../../lib/program/errors.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { attemptEach, main } from "../../lib/program/program.ts";
import { print } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { show } from "./layout.ts";
import { type Item, spell } from "./names.ts";
import { OPTIONS, type Settings, settle } from "./options.ts";

let printedAny = false;

main(() => {
  const call = parseArguments({
    summary: "List files and folders",
    operands: "[FILE]...",
    options: OPTIONS,
  });
  const { operands } = call;
  const settings = settle(call);
  const files: Item[] = [];
  const folders: Item[] = [];
  attemptEach(operands.length > 0 ? operands : ["."], (path) => {
    const item = { name: path, path, stat: statOperand(path, settings) };
    (!settings.directory && item.stat.kind === FileKind.DIRECTORY ? folders : files).push(item);
  });
  show(sorted(files, settings), settings, folders);
  printedAny = files.length > 0;
  const titled = operands.length > 1 || settings.recursive;
  const ignored = ignorer(settings.ignored);

  const list = (folder: Item, above: Stat[]) => {
    if (settings.dereference && above.some((other) => isSameFile(other, folder.stat))) {
      throw new Failure(`${folder.path}: leads back to a folder that holds it`);
    }
    const items = sorted(itemsIn(folder.path, ignored, settings), settings);
    if (titled) print(`${printedAny ? "\n" : ""}${spell(folder.path, settings)}:`);
    printedAny = true;
    show(items, settings);
    attemptEach(settings.recursive ? items : [], (item) => {
      if (item.stat.kind !== FileKind.DIRECTORY || /^\.\.?$/.test(item.name)) return;
      list(item, [...above, folder.stat]);
    });
  };
  attemptEach(sorted(folders, settings), (folder) => list(folder, []));
}, 2);

/** A link to a folder is listed as the folder, unless the link itself is what would be shown. */
function statOperand(path: string, settings: Settings): Stat {
  const own = stat(path, settings.dereference || settings.dereferenceCommandLine);
  if (settings.long || settings.directory || settings.marks === "classify") return own;
  return own.kind === FileKind.SYMLINK && folderBehind(path) || own;
}

function folderBehind(path: string): Stat | undefined {
  const target = makeStat();
  sys.stat(path, target);
  return target.kind === FileKind.DIRECTORY ? target : undefined;
}

/** As in the shell, only a dot matches the dot that starts a name. */
function ignorer(globs: string[]): (name: string) => boolean {
  const patterns = globs.map((glob) => ({ dotted: glob[0] === ".", pattern: new Glob(glob) }));
  return (name) =>
    patterns.some(({ dotted, pattern }) => dotted === (name[0] === ".") && pattern.test(name));
}

function itemsIn(folder: string, ignored: (name: string) => boolean, settings: Settings): Item[] {
  const { long, inode, size, marks, sort, dereference, recursive } = settings;
  const dots = settings.dots === "all" ? [".", ".."] : [];
  const entries = [
    ...dots.map((name) => ({ name, kind: FileKind.DIRECTORY })),
    ...listFolder(folder),
  ];
  const detailed = long || inode || size || marks === "classify" || sort === "time" ||
    sort === "size" || dereference && (recursive || marks !== "none");
  const items: Item[] = [];
  attemptEach(
    entries.filter(({ name }) => (settings.dots || name[0] !== ".") && !ignored(name)),
    ({ name, kind }) => {
      const path = join(folder, name);
      const known = !detailed && kind !== FileKind.UNKNOWN;
      items.push({ name, path, stat: known ? makeStat({ kind }) : stat(path, dereference) });
    },
  );
  return items;
}

function sorted(items: Item[], settings: Settings): Item[] {
  const { sort, time, reverse } = settings;
  if (sort === "none") return items;
  const extension = ({ name }: Item) => /\.[^.]*$/.exec(name)?.[0] ?? "";
  const orders: Record<string, (a: Item, b: Item) => number> = {
    size: (a, b) => b.stat.size - a.stat.size,
    time: (a, b) => Number(b.stat[time] - a.stat[time]),
    extension: (a, b) => compareNames(extension(a), extension(b)),
    version: (a, b) => compareVersions(a.name, b.name),
    width: (a, b) => a.name.length - b.name.length,
  };
  items.sort((a, b) => orders[sort]?.(a, b) || compareNames(a.name, b.name));
  if (reverse) items.reverse();
  if (!settings.groupDirectoriesFirst) return items;
  const isFolder = ({ path, stat: { kind } }: Item) =>
    kind === FileKind.DIRECTORY || kind === FileKind.SYMLINK && folderBehind(path) !== undefined;
  return [...items.filter(isFolder), ...items.filter((item) => !isFolder(item))];
}
