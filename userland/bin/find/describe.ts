/** The formats of `find -printf`. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { readLink } from "../../lib/files/files.ts";
import { formatMode, ownerName } from "../../lib/files/modes.ts";
import { shownName } from "../../lib/files/names.ts";
import { Visit } from "../../lib/files/walk.ts";
import { padField } from "../../lib/format/columns.ts";
import { formatTime } from "../../lib/format/dates.ts";
import { expandEscapes } from "../../lib/format/escapes.ts";
import { TIMES, typeLetter } from "./plan.ts";

const SECTOR = 512;
const KIBI = 1024;
const PIECE = /%([-+#0 ]*)(\d{0,4})(?:\.(\d{1,4}))?([ACT].|.)|[^%]+/gs;
/** GNU shows ten places of a second. */
const TIME_FORMATS: Record<string, string> = {
  "@": "%s.%10N",
  "+": "%F+%T.%10N",
  "S": "%S.%10N",
  "T": "%T.%10N",
  "": "%a %b %e %T.%10N %Y",
};

const FIELDS: Record<string, (file: Visit) => string | number> = {
  "%": () => "%",
  "p": ({ path }) => path,
  "f": ({ path }) => /[^/]+\/?$/.exec(path)?.[0] ?? path,
  "h": ({ path }) => /^(.*)\/[^/]/s.exec(path)?.[1] ?? (path === "/" ? "" : "."),
  "H": (file) => topOf(file),
  "P": (file) => file.path.slice(topOf(file).length).replace(/^\//, ""),
  "l": ({ path, kind }) => kind === FileKind.SYMLINK ? readLink(path) : "",
  "d": ({ depth }) => depth,
  "y": ({ kind }) => typeLetter(kind),
  "Y": ({ path }) => typeLetter(new Visit(path, true).kind).replace("l", "N"),
  "s": ({ stat }) => stat.size,
  "b": ({ stat }) => Math.ceil(stat.allocated / SECTOR),
  "k": ({ stat }) => Math.ceil(stat.allocated / KIBI),
  "m": ({ stat }) => stat.mode.toString(8),
  "M": ({ stat }) => formatMode(stat),
  "n": ({ stat }) => stat.links,
  "i": ({ stat }) => stat.inode,
  "D": ({ stat }) => stat.device,
  "u": ({ stat }) => ownerName(stat.uid),
  "U": ({ stat }) => stat.uid,
  "g": ({ stat }) => ownerName(stat.gid),
  "G": ({ stat }) => stat.gid,
};

/** What a format makes of a file. `\c` ends it. */
export function describe(format: string, file: Visit): string {
  let result = "";
  for (const [piece, flags = "", width = 0, precision, letters] of format.matchAll(PIECE)) {
    if (letters === undefined) {
      const { text, stop } = expandEscapes(piece, false);
      result += text;
      if (stop) break;
    } else {
      const text = (letters === "m" && flags.includes("#") ? "0" : "") +
        (field(letters, file) ?? piece);
      result += padField(shownName(text).slice(0, Number(precision ?? Infinity)), flags, +width);
    }
  }
  return result;
}

function field(letters: string, file: Visit): string | number | undefined {
  if (!/^([ACT].|[act])$/s.test(letters)) return FIELDS[letters]?.(file);
  const time = TIMES[letters[0]!.toLowerCase().replace("t", "m") as keyof typeof TIMES];
  return formatTime(TIME_FORMATS[letters.slice(1)] ?? `%${letters[1]}`, file.stat[time]);
}

function topOf({ parent, path }: Visit): string {
  return parent ? topOf(parent) : path;
}
