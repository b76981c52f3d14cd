/** How `ls` lays out a list of files. */
import type { Stat } from "../../../kernel/abi/stat.ts";
import { formatMode, ownerName } from "../../lib/files/modes.ts";
import { alignColumns } from "../../lib/format/columns.ts";
import { DAY, formatTime, now } from "../../lib/format/dates.ts";
import { print, stdout } from "../../lib/streams/writer.ts";
import { type Item, label, widthOf } from "./names.ts";
import type { Settings } from "./options.ts";

const GAP = 2;
/** A file older than this shows its year in place of its time of day. */
const HALF_A_YEAR = DAY * 365n / 2n;

/**
 * Prints a folder's items. When they are operands instead, `beside` has the operands that are
 * folders, which count towards the widths of the columns, as they do for GNU.
 */
export function show(items: Item[], settings: Settings, beside?: Item[]): void {
  const { format, end } = settings;
  const prefixes = details([...items, ...beside ?? []], settings)
    .map((prefix) => format === "commas" ? prefix.trimStart().replace(/ +/g, " ") : prefix);
  const cells = items.map((item, i) => prefixes[i] + label(item, settings));
  if ((settings.long || settings.size) && !beside) {
    const total = items.reduce((sum, { stat }) => sum + stat.allocated, 0);
    stdout.write(`total ${settings.blocks.show(total)}${end}`);
  }
  if (format === "long" || format === "single-column" || items.length === 0) {
    return cells.forEach((cell) => stdout.write(cell + end));
  }
  const widths = items.map((item, i) => prefixes[i]!.length + widthOf(item, settings));
  if (format === "commas") printRun(cells, widths, settings.width);
  else if (settings.width === Infinity) print(cells.join(" ".repeat(GAP)));
  else printGrid(cells, widths, settings);
}

/** What goes before each name. */
function details(items: Item[], settings: Settings): string[] {
  const { long, inode, size, timeFormats } = settings;
  const present = long ? now() : 0n;
  const owner = settings.numericUidGid ? String : ownerName;
  const ownerSide = settings.numericUidGid ? ">" : "<";
  const when = (time: bigint) => {
    const recent = time > present - HALF_A_YEAR && time < present + DAY;
    return formatTime(timeFormats.at(recent ? -1 : 0)!, time);
  };
  const all: [shown: boolean, side: string, cell: (file: Stat) => string][] = [
    [inode, ">", (file) => String(file.inode)],
    [size, ">", (file) => settings.blocks.show(file.allocated)],
    [long, "<", formatMode],
    [long, ">", (file) => String(file.links)],
    [long && !settings.g, ownerSide, (file) => owner(file.uid)],
    [long && !settings.o && !settings.noGroup, ownerSide, (file) => owner(file.gid)],
    [long && settings.author, ownerSide, (file) => owner(file.uid)],
    [long, ">", (file) => settings.sizes.show(file.size)],
    [true, "<", (file) => long ? `${when(file[settings.time])} ` : ""],
  ];
  const columns = all.filter(([shown]) => shown);
  const rows = items.map(({ stat }) => columns.map(([, , cell]) => cell(stat)));
  return alignColumns(rows, columns.map(([, side]) => side).join(""));
}

function printRun(cells: string[], widths: number[], screen: number): void {
  let column = -GAP;
  cells.forEach((cell, i) => {
    const fits = (column += GAP + widths[i]!) < screen;
    if (!fits) column = widths[i]!;
    stdout.write(i === 0 ? cell : `,${fits ? " " : "\n"}${cell}`);
  });
  print();
}

/** Prints cells in as many columns as fit. */
function printGrid(cells: string[], widths: number[], settings: Settings): void {
  const { format, width: screen, tab } = settings;
  for (let count = Math.min(cells.length, Math.ceil(screen / (GAP + 1)));; count--) {
    const height = Math.ceil(cells.length / count);
    const columnOf = (i: number) => format === "vertical" ? Math.floor(i / height) : i % count;
    const columns = Array<number>(count).fill(GAP + 1);
    widths.forEach((width, i) => {
      const column = columnOf(i);
      columns[column] = Math.max(columns[column]!, width + (column < count - 1 ? GAP : 0));
    });
    if (count > 1 && columns.reduce((sum, width) => sum + width) >= screen) continue;
    const rows = Array.from({ length: height }, () => ({ text: "", width: 0, next: 0 }));
    cells.forEach((cell, i) => {
      const row = rows[format === "vertical" ? i % height : Math.floor(i / count)]!;
      row.text += filler(row.width, row.next, tab) + cell;
      row.width = row.next + widths[i]!;
      row.next += columns[columnOf(i)]!;
    });
    return rows.forEach(({ text }) => print(text));
  }
}

/** The tabs and spaces from one column of the screen to another. */
function filler(from: number, to: number, tab: number): string {
  if (from >= to) return "";
  const tabbed = tab > 0 && Math.floor(to / tab) > Math.floor((from + 1) / tab);
  return tabbed ? `\t${filler(from + tab - from % tab, to, tab)}` : ` ${filler(from + 1, to, tab)}`;
}
