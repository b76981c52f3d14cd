/** What `ls` can be asked for, and what comes of options that override each other. */
import { Control } from "../../../kernel/abi/syscalls.ts";
import { isWanted } from "../../lib/files/names.ts";
import { timeStyle } from "../../lib/format/dates.ts";
import { parseCount, parseScale, SCALE_OPTIONS, scaleGiven } from "../../lib/format/quantities.ts";
import { allGiven, type Arguments, choose, lastGiven } from "../../lib/program/options.ts";
import { stdout } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";

export const OPTIONS = {
  all: ["a", "list names that start with a dot"],
  almostAll: ["A", "the same, without . and .."],
  ignore: ["I=GLOB", "do not list such names"],
  hide: ["=GLOB", "the same, unless -a or -A is given"],
  ignoreBackups: ["B", "do not list names that end with ~"],
  directory: ["d", "list folders themselves, not what is in them"],
  recursive: ["R", "list the folders inside too"],
  dereference: ["L", "show what links lead to"],
  dereferenceCommandLine: ["H", "do that for operands only"],
  long: ["l", "show mode, links, owner, size and time"],
  numericUidGid: ["n", "like -l, with owners as numbers"],
  g: ["g", "like -l, without the owner"],
  o: ["o", "like -l, without the group"],
  noGroup: ["G", "show no group"],
  author: ["", "show the owner again"],
  fullTime: ["", "like -l --time-style=full-iso"],
  timeStyle: ["=STYLE", "full-iso, long-iso, iso, locale or +FORMAT"],
  u: ["u", "use the time of access"],
  c: ["c", "use the time of the last change of any kind"],
  time: ["=WHICH", "the same, for atime, ctime or mtime"],
  inode: ["i", "show inode numbers"],
  size: ["s", "show the space that each takes"],
  ...SCALE_OPTIONS,
  blockSize: ["=SIZE", SCALE_OPTIONS.blockSize[1]],
  classify: ["F [=WHEN]", "mark folders with /, links with @ and programs with *"],
  fileType: ["", "the same, without the *"],
  slash: ["p", "mark folders with /"],
  indicatorStyle: ["=STYLE", "none, slash, file-type or classify"],
  color: ["[=WHEN]", "always, never, or auto, as by default"],
  escape: ["b", "show odd characters as C does"],
  quoteName: ["Q", "the same, in double quotes"],
  hideControlChars: ["q", "show them as ?"],
  literal: ["N --show-control-chars", "give a pipe the exact names"],
  quotingStyle: ["=STYLE", "literal, escape, c, shell or shell-always"],
  byTime: ["t", "newest first"],
  bySize: ["S", "largest first"],
  X: ["X", "sort by extension"],
  v: ["v", "sort the numbers within names by value"],
  U: ["U", "do not sort"],
  f: ["f", "the same as -aU"],
  sort: ["=HOW", "none, size, time, version, extension or width"],
  reverse: ["r", "reverse the order"],
  groupDirectoriesFirst: ["", "list folders before files"],
  onePerLine: ["1", "one name a line, even on a terminal"],
  columns: ["C", "names down columns, even in a pipe"],
  x: ["x", "names across columns"],
  m: ["m", "names with commas between"],
  format: ["=HOW", "long, single-column, vertical, across or commas"],
  zero: ["", "end each exact name with a NUL"],
  width: ["w=COUNT", "the screen's width; 0 for no limit"],
  tabsize: ["T=COUNT", "the width of a tab; 0 for no tabs"],
} as const;

const DEFAULT_WIDTH = 80;
const COLUMNS_MASK = 0xffff;

/** The settings that a command line comes to. */
export type Settings = ReturnType<typeof settle>;

/** Works out the settings. */
export function settle({ options, given }: Arguments<typeof OPTIONS>) {
  given = given.filter(([key, when]) => key !== "classify" || isWanted(when || "always"));
  /** The word of the last of some flags, or the value of the option that takes those words. */
  const pick = (flags: Record<string, string>, worded = "", ...more: string[]) => {
    const [key, value = ""] = given.findLast(([key]) => key in flags || key === worded) ?? [];
    return key && (flags[key] ?? choose(value, [...new Set([...Object.values(flags), ...more])]));
  };
  const screen = sys.control(stdout.fd, Control.GET_SIZE);
  const longs = { long: "long", numericUidGid: "long", g: "long", o: "long", fullTime: "long" };
  const shorts = { columns: "vertical", x: "across", m: "commas" };
  // `-1` does not undo `-l`.
  const unlisted = pick(
    { ...longs, ...shorts },
    "format",
    "single-column",
    "horizontal",
    "verbose",
  );
  const long = unlisted === "long" || unlisted === "verbose";
  const single = lastGiven(given, "onePerLine", "zero", "columns", "x", "m", "format");
  const format = long
    ? "long"
    : single === "onePerLine" || single === "zero"
    ? "single-column"
    : unlisted;
  const time = pick({ u: "atime", c: "ctime" }, "time", "access", "use", "status", "mtime");
  const sorts = {
    byTime: "time",
    bySize: "size",
    X: "extension",
    v: "version",
    U: "none",
    f: "none",
  };
  const marks = pick(
    { classify: "classify", fileType: "file-type", slash: "slash" },
    "indicatorStyle",
    "none",
  );
  const quotings = { escape: "escape", quoteName: "c", literal: "literal", zero: "literal" };
  const scale = scaleGiven(given.filter(([key]) => key !== "kibibytes" && key !== "m"));
  const dots = pick({ all: "all", f: "all", almostAll: "almost" });
  const columns = /^\d+$/.exec(sys.environment.get("COLUMNS") ?? "")?.[0] ?? DEFAULT_WIDTH;
  const style = options.timeStyle ??
    (options.fullTime ? "full-iso" : sys.environment.get("TIME_STYLE"));
  return {
    ...options,
    long,
    format: format ?? (screen < 0 ? "single-column" : "vertical"),
    time:
      (!time || time === "mtime"
        ? "modified"
        : /^(ctime|status)/.test(time)
        ? "changed"
        : "accessed") as
          | "modified"
          | "changed"
          | "accessed",
    sort: pick(sorts, "sort", "width") ?? (time && !long ? "time" : "name"),
    marks: marks ?? "none",
    quoting: pick(quotings, "quotingStyle", "shell", "shell-always"),
    coloured: options.color === undefined ? screen >= 0 : isWanted(options.color || "always"),
    sizes: scale ?? parseScale("1"),
    blocks: scale ?? parseScale("1K"),
    dots,
    ignored: [
      ...allGiven(given, "ignore"),
      ...options.ignoreBackups ? ["*~", ".*~"] : [],
      ...dots ? [] : allGiven(given, "hide"),
    ],
    timeFormats: timeFormats(style ?? "locale"),
    width: options.width === undefined
      ? screen > 0 && screen & COLUMNS_MASK || Number(columns) || Infinity
      : parseCount(options.width, "width") || Infinity,
    tab: parseCount(
      options.tabsize ?? (screen < 0 && options.color === undefined ? "8" : "0"),
      "tab size",
    ),
    end: options.zero ? "\0" : "\n",
  };
}

/** The format for a time long ago, and then that for a recent one if it differs. */
function timeFormats(style: string): string[] {
  if (style === "locale" || style.startsWith("posix-")) return ["%b %e  %Y", "%b %e %R"];
  return timeStyle(style, "%F \n%m-%d %R").split("\n");
}
