/** How `ls` shows one name. No control character reaches a terminal, whatever the options. */
import { FileKind, makeStat, type Stat } from "../../../kernel/abi/stat.ts";
import { printable } from "../../../kernel/abi/text.ts";
import { readLink } from "../../lib/files/files.ts";
import { isExecutable } from "../../lib/files/modes.ts";
import { quoted, quotedIfNeeded, shownName } from "../../lib/files/names.ts";
import { attempt } from "../../lib/program/program.ts";
import { cEscape, toByteText } from "../../lib/streams/byte_text.ts";
import * as sys from "../../lib/sys.ts";
import type { Settings } from "./options.ts";

/** A file to show. */
export interface Item {
  name: string;
  path: string;
  stat: Stat;
}

const MARKS: Partial<Record<FileKind, string>> = {
  [FileKind.DIRECTORY]: "/",
  [FileKind.SYMLINK]: "@",
  [FileKind.PIPE]: "|",
  [FileKind.SOCKET]: "=",
};

/** The terminal's codes for bold blue, cyan and yellow. */
const COLOURS: Partial<Record<FileKind, string>> = {
  [FileKind.DIRECTORY]: "01;34",
  [FileKind.SYMLINK]: "01;36",
  [FileKind.CHAR_DEVICE]: "01;33",
  [FileKind.BLOCK_DEVICE]: "01;33",
};

/** A name in the style that was asked for. */
export function spell(name: string, { quoting, hideControlChars }: Settings): string {
  if (quoting === "c") return `"${escaped(name, /[^ -~]|["\\]/g)}"`;
  if (quoting === "escape") return escaped(name, /[^!-~]|\\/g);
  if (hideControlChars) name = toByteText(name).replace(/[^ -~]/g, "?");
  if (quoting === "literal") return shownName(name);
  if (quoting === "shell") return quotedIfNeeded(name);
  return quoting === "shell-always" ? quoted(name) : printable(name);
}

/** A name with its colour and its mark, and in the long format with its link's target. */
export function label({ name, path, stat }: Item, settings: Settings): string {
  const colour = settings.coloured && COLOURS[stat.kind];
  let text = colour ? `\x1b[${colour}m${spell(name, settings)}\x1b[0m` : spell(name, settings);
  if (!settings.long || stat.kind !== FileKind.SYMLINK) return text + mark(stat, settings);
  // A link that leads nowhere leaves `target` blank, and so gets no mark.
  const target = makeStat();
  if (settings.marks !== "none" && settings.marks !== "slash") sys.stat(path, target);
  attempt(() => text += ` -> ${spell(readLink(path), settings)}${mark(target, settings)}`);
  return text;
}

/** How many columns an item's label takes. */
export function widthOf({ name, stat }: Item, settings: Settings): number {
  return [...spell(name, settings) + mark(stat, settings)].length;
}

function mark(stat: Stat, { marks }: Settings): string {
  if (marks === "none" || marks === "slash" && stat.kind !== FileKind.DIRECTORY) return "";
  const starred = marks === "classify" && stat.kind === FileKind.FILE && isExecutable(stat);
  return MARKS[stat.kind] ?? (starred ? "*" : "");
}

function escaped(name: string, odd: RegExp): string {
  return toByteText(name).replace(odd, cEscape);
}
