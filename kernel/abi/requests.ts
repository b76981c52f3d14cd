/**
 * The messages that servers answer. A driver, a file server and the kernel share the first group, so
 * a process treats all that it has open alike. A failure is a negated errno.
 *
 * | Request        | a       | b        | c      | text, data         | Result                    |
 * | -------------- | ------- | -------- | ------ | ------------------ | ------------------------- |
 * | READ           | opening | position |        | to fill            | count                     |
 * | WRITE          | opening | position |        | to write           | count                     |
 * | SEEK           | opening | offset   | whence |                    | position                  |
 * | POLL           | opening | events   |        |                    | those that are ready      |
 * | CONTROL        | opening | control  | value  |                    | depends on the control    |
 * | SYNC           | opening |          |        |                    | 0                         |
 * | CLOSE          | opening |          |        |                    | 0                         |
 * | STOP           |         |          |        |                    | 0, once all is on disk    |
 * | OPEN_DEVICE    | minor   | mode     | kind   | its name           | opening                   |
 * | WATCH          | opening |          |        |                    | the next signal           |
 * | BLOCK_OPEN     | minor   |          |        |                    | size; extra: `BlockInfo`  |
 * | BLOCK_READ     | minor   | position |        | to fill            | count                     |
 * | BLOCK_WRITE    | minor   | position |        | to write           | count                     |
 * | BLOCK_SYNC     | minor   |          |        |                    | 0                         |
 * | READDIR        | opening | cookie   |        | entries to fill    | their size                |
 * | STAT           | file    |          | walk   | a `Stat` to fill   | its size                  |
 * | SPACE          | file    |          | walk   | a `Space` to fill  | its size                  |
 * | EXTENDED_NAMES | file    |          | walk   | names to fill      | their size                |
 * | SET_ATTRIBUTES | file    | which    | walk   | a `Stat` to take   | 0                         |
 * | TRUNCATE       | file    | size     | walk   |                    | 0                         |
 * | OPEN           | umask   | mode     | walk   | path               | opening                   |
 * | MKDIR          | umask   |          | walk   | path               | 0                         |
 * | RESOLVE        |         |          | walk   | path               | 0; text: with no links    |
 * | READLINK       |         |          | walk   | path               | 0; text: the target       |
 * | RMDIR, UNLINK  |         |          | walk   | path               | 0                         |
 * | SYMLINK        |         |          | walk   | path, target       | 0                         |
 * | LINK, RENAME   |         |          |        | old path, new path | 0                         |
 * | REPLACE        |         |          |        | draft's path, path | 0                         |
 * | TRACED         | event   | start    | time   | a call; to fill    | the size of strace's text |
 *
 * A `file` is an opening, or `BY_PATH` with a path in the text. Paths start at the volume's root. A
 * pair of them comes from `RESOLVE`, which without `Walk.FOLLOW` leaves the last name as it is.
 * `POLL` never waits: if nothing is ready, the server wakes the opening's waiters once something is.
 */
import type { Channel } from "./ipc/channel.ts";
import type { Message } from "./ipc/message.ts";
import type { Opening } from "./ipc/opening.ts";

/** What a message to a server asks for. The kernel takes system calls too, which come below these. */
export enum Request {
  READ = 100,
  WRITE,
  SEEK,
  POLL,
  CONTROL,
  SYNC,
  CLOSE,
  STOP,
  OPEN_DEVICE,
  WATCH,
  BLOCK_OPEN,
  BLOCK_READ,
  BLOCK_WRITE,
  BLOCK_SYNC,
  READDIR,
  STAT,
  SPACE,
  EXTENDED_NAMES,
  SET_ATTRIBUTES,
  TRUNCATE,
  OPEN,
  MKDIR,
  RESOLVE,
  READLINK,
  RMDIR,
  UNLINK,
  SYMLINK,
  LINK,
  RENAME,
  REPLACE,
  TRACED,
}

/** How a path is to be walked. */
export enum Walk {
  /** Follow a symbolic link in the last name too. */
  FOLLOW = 1,
  /** Fail with ELOOP rather than follow any. */
  REFUSE_LINKS = 2,
}

/**
 * The result when a path leads off a volume, by `..` or by an absolute link, or from the kernel's tree
 * onto one. The text is what is left to walk: absolute, or starting with `..` from the mount point.
 * `extra` counts the links that were followed.
 */
export const ELSEWHERE = -1000;
/** The kernel's result when a path, such as `/dev/stdin`, names the sender's descriptor `extra`. */
export const DESCRIPTOR = -1001;
/** The kernel's result of `RESOLVE` for a name that a folder of its tree lacks. */
export const MISSING = 1;

/** `BLOCK_OPEN` gives the sector size in `extra`, with this bit set if the disk is write-protected. */
export enum BlockInfo {
  READ_ONLY = 1,
}

/**
 * A request as its server has read it. Each field is read once, here, since a server trusts nothing
 * in a process's message. The numbers may be anything, even NaN, so whoever uses one checks it.
 */
export class Received {
  readonly type: number;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly text: string;
  readonly data: Uint8Array;
  /** What `a` stands for, if it is an opening. */
  readonly opening: Opening | undefined;

  constructor(readonly message: Message, { openings }: Channel) {
    this.type = message.type;
    this.a = message.a;
    this.b = message.b;
    this.c = message.c;
    this.text = message.text;
    this.data = message.data;
    this.opening = openings.find(this.a);
  }

  /** The request as a trace shows it. */
  toString(): string {
    const { type, a, b, data, text, opening } = this;
    const name = Request[type] ?? String(type);
    if (text) return `${name} ${text.split("\0").map((path) => `"${path}"`).join(" ")}`;
    const subject = `${name} ${name.startsWith("BLOCK") ? "disk" : "handle"} ${
      opening?.handle ?? a
    }`;
    if (!/(READ|WRITE)$/.test(name)) return subject;
    return `${subject}, ${data.length} bytes at ${opening?.start(b) ?? b}`;
  }
}
