/** How `ls` shows a list of files. Every name goes through `printable`. */
import { FileKind, makeStat, type Stat } from "../../../kernel/abi/stat.ts";
import { Control } from "../../../kernel/abi/syscalls.ts";
import { printable } from "../../../kernel/abi/text.ts";
import { alignColumns } from "../../lib/format/columns.ts";
import { DAY, formatTime, now } from "../../lib/format/dates.ts";
import { readLink } from "../../lib/files/files.ts";
import { formatMode, isExecutable, ownerName } from "../../lib/files/modes.ts";
import { attempt } from "../../lib/program/program.ts";
import { diskUsage, humanSize } from "../../lib/format/quantities.ts";
import * as sys from "../../lib/sys.ts";
import { print, stdout } from "../../lib/streams/writer.ts";
import type { Settings } from "./options.ts";

/** A file to show. */
export interface Item {
  name: string;
  path: string;
  stat: Stat;
}

const DEFAULT_WIDTH = 80;
const COLUMNS_MASK = 0xffff;
const GAP = 2;
/** A file older than this shows its year in place of its time of day. */
const HALF_A_YEAR = DAY * 365n / 2n;

const MARKS: Partial<Record<FileKind, string>> = {
  [FileKind.DIRECTORY]: "/",
  [FileKind.SYMLINK]: "@",
  [FileKind.PIPE]: "|",
  [FileKind.SOCKET]: "=",
};

/** The terminal's codes for bold blue, cyan and yellow. */
const COLOURS: Partial<Record<FileKind, string>> = {
  [FileKind.DIRECTORY]: "1;34",
  [FileKind.SYMLINK]: "1;36",
  [FileKind.CHAR_DEVICE]: "1;33",
  [FileKind.BLOCK_DEVICE]: "1;33",
};

/**
 * Prints a folder's items. When they are operands instead, `beside` has the operands that are
 * folders, which count towards the widths of the columns, as they do for GNU.
 */
export function show(items: Item[], options: Settings, beside?: Item[]): void {
  const size = sys.control(stdout.fd, Control.GET_SIZE);
  const paint = (text: string, { stat }: Item) => {
    return size > 0 && COLOURS[stat.kind] ? `\x1b[${COLOURS[stat.kind]}m${text}\x1b[0m` : text;
  };
  const prefixes = details([...items, ...beside ?? []], options);
  const names = items.map((item) => label(item, options));
  const lines = items.map((item, i) => prefixes[i] + paint(names[i]!, item));
  if (options.long && !beside) {
    const total = items.reduce((sum, { stat }) => sum + stat.allocated, 0);
    print(`total ${diskUsage(total, options.humanReadable)}`);
  }
  if (options.long || options.onePerLine || size < 0 && !options.columns) {
    return lines.forEach((line) => print(line));
  }
  const widths = names.map((name, i) => prefixes[i]!.length + [...name].length);
  printGrid(lines, widths, size > 0 && size & COLUMNS_MASK || DEFAULT_WIDTH);
}

/** What goes before each name. */
function details(items: Item[], options: Settings): string[] {
  const present = options.long ? now() : 0n;
  const owner = options.numericUidGid ? String : ownerName;
  const rows = items.map(({ stat }) => {
    const inode = options.inode ? [String(stat.inode)] : [];
    if (!options.long) return [...inode, ""];
    const recent = stat.modified > present - HALF_A_YEAR && stat.modified < present + DAY;
    const time = formatTime(recent ? "%b %e %R" : "%b %e  %Y", stat.modified);
    const size = options.humanReadable ? humanSize(stat.size) : String(stat.size);
    const owners = [owner(stat.uid), owner(stat.gid)];
    return [...inode, formatMode(stat), String(stat.links), ...owners, size, time, ""];
  });
  return alignColumns(rows, `${options.inode ? ">" : ""}${options.long ? "<><<><" : ""}<`);
}

function label({ name, path, stat }: Item, options: Settings): string {
  if (!options.long || stat.kind !== FileKind.SYMLINK) return printable(name) + mark(stat, options);
  // A link that leads nowhere leaves `target` blank, and so gets no mark.
  const target = makeStat();
  if (options.classify) sys.stat(path, target);
  let text = printable(name);
  attempt(() => text += ` -> ${printable(readLink(path))}${mark(target, options)}`);
  return text;
}

function mark(stat: Stat, { classify, slash }: Settings): string {
  if (!classify) return slash && stat.kind === FileKind.DIRECTORY ? "/" : "";
  return MARKS[stat.kind] ?? (stat.kind === FileKind.FILE && isExecutable(stat) ? "*" : "");
}

/** Prints cells down as many columns as fit. */
function printGrid(cells: string[], widths: number[], screen: number): void {
  for (let count = Math.min(cells.length, Math.ceil(screen / (GAP + 1))); count > 0; count--) {
    const height = Math.ceil(cells.length / count);
    const columns: number[] = [];
    widths.forEach((width, i) => {
      const column = Math.floor(i / height);
      columns[column] = Math.max(columns[column] ?? 0, width + GAP);
    });
    if (count > 1 && columns.reduce((sum, width) => sum + width) - GAP >= screen) continue;
    for (let row = 0; row < height; row++) {
      let line = "";
      for (let i = row, column = 0; i < cells.length; i += height, column++) {
        line += cells[i] +
          " ".repeat(i + height < cells.length ? columns[column]! - widths[i]! : 0);
      }
      print(line);
    }
    return;
  }
}
