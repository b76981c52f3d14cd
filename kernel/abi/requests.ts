/**
 * The messages that servers answer. A driver and a file server share the first group, so the kernel
 * treats an open file and an open device alike. A failure is a negated errno.
 *
 * | Request        | a      | b        | c     | text, data         | Result                   |
 * | -------------- | ------ | -------- | ----- | ------------------ | ------------------------ |
 * | READ           | handle | position |       | to fill            | count                    |
 * | WRITE          | handle | position |       | to write           | count; extra: the end    |
 * | STAT           | handle |          |       | a `Stat` to fill   | 0                        |
 * | SIZE           | handle |          |       |                    | size                     |
 * | SYNC           | handle |          |       |                    | 0                        |
 * | CLOSE          | handle |          |       |                    | 0                        |
 * | STOP           |        |          |       |                    | 0, once all is on disk   |
 * | OPEN_DEVICE    | minor  | mode     |       |                    | handle                   |
 * | SEEK           | handle | position |       |                    | position                 |
 * | POLL           | handle | events   |       |                    | those that are ready     |
 * | CONTROL        | handle | control  | value |                    | depends on the control   |
 * | WATCH          | handle |          |       |                    | the next signal          |
 * | BLOCK_OPEN     | minor  |          |       |                    | size; extra: `BlockInfo` |
 * | BLOCK_READ     | minor  | position |       | to fill            | count                    |
 * | BLOCK_WRITE    | minor  | position |       | to write           | count                    |
 * | BLOCK_SYNC     | minor  |          |       |                    | 0                        |
 * | OPEN           |        | mode     |       | path               | handle; extra: its kind  |
 * | READDIR        | handle | cookie   |       | entries to fill    | their size               |
 * | TRUNCATE       | handle | size     |       |                    | 0                        |
 * | SET_ATTRIBUTES | handle | which    |       | a `Stat` to take   | 0                        |
 * | SPACE          | handle |          |       | a `Space` to fill  | 0                        |
 * | RESOLVE        |        |          |       | path               | 0; text: with no links   |
 * | READLINK       |        |          |       | path               | 0; text: the target      |
 * | MKDIR          |        |          |       | path               | 0                        |
 * | RMDIR          |        |          |       | path               | 0                        |
 * | UNLINK         |        |          |       | path               | 0                        |
 * | SYMLINK        |        |          |       | path, target       | 0                        |
 * | LINK           |        |          |       | old path, new path | 0                        |
 * | RENAME         |        |          |       | old path, new path | 0                        |
 *
 * A file server takes `BY_PATH` for a handle, with a path in the text. Paths start at the volume's
 * root. Those of `LINK` and `RENAME` come from `RESOLVE`, which without `Walk.FOLLOW` leaves the last
 * name as it is.
 */
import type { Message } from "./ipc/message.ts";

/** What a message to a server asks for. */
export enum Request {
  READ = 1,
  WRITE,
  STAT,
  SIZE,
  SYNC,
  CLOSE,
  STOP,

  OPEN_DEVICE,
  SEEK,
  POLL,
  CONTROL,
  WATCH,

  BLOCK_OPEN,
  BLOCK_READ,
  BLOCK_WRITE,
  BLOCK_SYNC,

  OPEN,
  READDIR,
  TRUNCATE,
  SET_ATTRIBUTES,
  SPACE,
  RESOLVE,
  READLINK,
  MKDIR,
  RMDIR,
  UNLINK,
  SYMLINK,
  LINK,
  RENAME,
  REPLACE,
  EXTENDED_NAMES,
}

/** How a path is to be walked: the bits of `c` in any request that has one. */
export enum Walk {
  /** Follow a symbolic link in the last name too. */
  FOLLOW = 1,
  /** Fail with ELOOP rather than follow any. */
  REFUSE_LINKS = 2,
}

/** In place of a position to write at: the end of the file, wherever that is by then. */
export const AT_END = -1;

/**
 * A file server's result when a path leads off its volume, by `..` or by an absolute link. The text
 * is what is left to walk: absolute, or starting with `..` from the mount point. `extra` counts the
 * links that were followed.
 */
export const ELSEWHERE = -1000;

/** `BLOCK_OPEN` gives the sector size in `extra`, with this bit set if the disk is write-protected. */
export enum BlockInfo {
  READ_ONLY = 1,
}

/** A request as a trace shows it. */
export function describeRequest({ type, a, b, length, text }: Message): string {
  const name = Request[type] ?? String(type);
  if (text) return `${name} ${text.split("\0").map((path) => `"${path}"`).join(" ")}`;
  const subject = `${name} ${name.startsWith("BLOCK") ? "disk" : "handle"} ${a}`;
  if (!/(READ|WRITE)$/.test(name)) return subject;
  return `${subject}, ${length} bytes at ${b === AT_END ? "the end" : b}`;
}
