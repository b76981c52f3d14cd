/** `ls`: which files to list, and in what order. A file is looked at only if an option needs it. */
import { FileKind, makeStat } from "../../../kernel/abi/stat.ts";
import { printable } from "../../../kernel/abi/text.ts";
import { listFolder, stat } from "../../lib/files/files.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { compareNames, join } from "../../lib/files/path.ts";
import { attemptEach, main } from "../../lib/program/program.ts";
import * as sys from "../../lib/sys.ts";
import { print } from "../../lib/streams/writer.ts";
import { type Item, show } from "./layout.ts";
import { OPTIONS, type Settings } from "./options.ts";

let printedAny = false;

main(() => {
  const { options, operands } = parseArguments({
    summary: "List files and folders",
    operands: "[FILE]...",
    options: OPTIONS,
  });
  options.long ||= options.numericUidGid;
  const files: Item[] = [];
  const folders: Item[] = [];
  attemptEach(operands.length > 0 ? operands : ["."], (path) => {
    const item = { name: path, path, stat: stat(path, false) };
    (!options.directory && opensAsFolder(item, options) ? folders : files).push(item);
  });
  show(sorted(files, options), options, folders);
  printedAny = files.length > 0;
  const titled = operands.length > 1 || options.recursive;
  attemptEach(sorted(folders, options), ({ path }) => list(path, titled, options));
}, 2);

/** A link to a folder is listed as the folder, unless the link itself is what would be shown. */
function opensAsFolder(item: Item, { long, classify }: Settings): boolean {
  const target = { ...item.stat };
  if (target.kind === FileKind.SYMLINK && !long && !classify) sys.stat(item.path, target);
  return target.kind === FileKind.DIRECTORY;
}

function list(folder: string, titled: boolean, options: Settings): void {
  const entries = listFolder(folder)
    .filter(({ name }) => options.all || options.almostAll || !name.startsWith("."));
  const dots = options.all ? [".", ".."].map((name) => ({ name, kind: FileKind.DIRECTORY })) : [];
  const detailed = options.long || options.inode || options.classify || options.byTime ||
    options.bySize;
  const items: Item[] = [];
  attemptEach([...dots, ...entries], ({ name, kind }) => {
    const path = join(folder, name);
    const known = !detailed && kind !== FileKind.UNKNOWN;
    items.push({ name, path, stat: known ? makeStat({ kind }) : stat(path, false) });
  });
  if (titled) print(`${printedAny ? "\n" : ""}${printable(folder)}:`);
  printedAny = true;
  show(sorted(items, options), options);
  if (!options.recursive) return;
  attemptEach(items, ({ name, path, stat }) => {
    if (stat.kind === FileKind.DIRECTORY && !/^\.\.?$/.test(name)) list(path, true, options);
  });
}

function sorted(items: Item[], { bySize, byTime, reverse }: Settings): Item[] {
  items.sort((a, b) => {
    if (bySize && a.stat.size !== b.stat.size) return b.stat.size - a.stat.size;
    return byTime && Number(b.stat.modified - a.stat.modified) || compareNames(a.name, b.name);
  });
  return reverse ? items.reverse() : items;
}
