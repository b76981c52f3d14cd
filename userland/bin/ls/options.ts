/** What `ls` can be asked for. */
import type { Options } from "../../lib/program/options.ts";

export const OPTIONS = {
  all: ["a", "list names that start with a dot"],
  almostAll: ["A", "the same, without . and .."],
  long: ["l", "show mode, links, owner, size and time"],
  numericUidGid: ["n", "like -l, with owners as numbers"],
  humanReadable: ["h", "show sizes such as 1.5K"],
  inode: ["i", "show inode numbers"],
  directory: ["d", "list folders themselves, not what is in them"],
  recursive: ["R", "list the folders inside too"],
  classify: ["F", "mark folders with /, links with @ and programs with *"],
  slash: ["p", "mark folders with /"],
  byTime: ["t", "newest first"],
  bySize: ["S", "largest first"],
  reverse: ["r", "reverse the order"],
  onePerLine: ["1", "one name a line, even on a terminal"],
  columns: ["C", "names in columns, even in a pipe"],
} as const;

export type Settings = Options<typeof OPTIONS>;
