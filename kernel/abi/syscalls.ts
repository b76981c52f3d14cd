/**
 * The system calls. Their numbers and flags are in every `.pso` file, so they never change.
 *
 * A call has up to three numbers, a text, and data that goes either in or out. `file` is a
 * descriptor, or `BY_PATH` with a path in the text and `follow` in `c`.
 *
 * | Call           | a           | b          | c      | text, data               | Result             |
 * | -------------- | ----------- | ---------- | ------ | ------------------------ | ------------------ |
 * | EXIT           | status      |            |        |                          | none               |
 * | RUN            | arguments   | flags      | trace  | path; in: see below      | pid                |
 * | WAIT           | pid, or -1  | no hang    |        | out: status (int32)      | pid                |
 * | KILL           | pid, -group | signal     |        |                          | 0                  |
 * | GETPID, GETPPID|             |            |        |                          | pid                |
 * | SLEEP          | ms          |            |        |                          | 0                  |
 * | CLOCK          | clock       |            |        |                          | ms                 |
 * | CATCH          | signals     |            |        |                          | those that came    |
 * | IGNORE         | mask, or -1 |            |        |                          | the old mask       |
 * | UMASK          | mask, or -1 |            |        |                          | the old mask       |
 * | POWEROFF       |             |            |        |                          | none               |
 * | OPEN           | mode        |            |        | path                     | descriptor         |
 * | CLOSE          | descriptor  |            |        |                          | 0                  |
 * | READ           | descriptor  | position   |        | out: bytes               | count              |
 * | WRITE          | descriptor  | position   |        | in: bytes                | count              |
 * | COPY           | from        | to         |        | out: the one that failed | count              |
 * | SEEK           | descriptor  | position   | whence |                          | position           |
 * | CONTROL        | descriptor  | control    | value  |                          | depends            |
 * | DUP            | descriptor  | new, or -1 |        |                          | descriptor         |
 * | PIPE           |             |            |        | out: two int32           | 0                  |
 * | POLL           | ms, or -1   |            |        | in, out: int32 pairs     | how many are ready |
 * | STAT           | file        |            |        | out: `Stat`              | 0                  |
 * | SET_ATTRIBUTES | file        | which      |        | in: `Stat`               | 0                  |
 * | TRUNCATE       | file        | size       |        |                          | 0                  |
 * | SPACE          | file        |            |        | out: `Space`             | 0                  |
 * | EXTENDED_NAMES | file        |            |        | out: names, NUL-ended    | their size         |
 * | READDIR        | descriptor  | cookie     |        | out: entries             | their size         |
 * | SYNC           | fd, or -1   |            |        |                          | 0                  |
 * | MKDIR          |             |            |        | path                     | 0                  |
 * | RMDIR          |             |            |        | path                     | 0                  |
 * | UNLINK         |             |            |        | path                     | 0                  |
 * | RENAME, LINK   |             |            |        | old path, new path       | 0                  |
 * | REPLACE        |             |            |        | draft's path, path       | 0                  |
 * | SYMLINK        |             |            |        | path, target             | 0                  |
 * | READLINK       |             |            |        | path; out: text          | its size           |
 * | REALPATH       |             |            |        | path; out: text          | its size           |
 * | REFUSE_LINKS   |             |            |        |                          | 0                  |
 *
 * `RUN`'s data is strings, each ended by a NUL: the descriptors to hand down, joined by commas,
 * then the arguments, then the environment.
 */

/** The system call numbers. */
export enum Syscall {
  /** Made by a new process's loader, never by a program: `a` is what `RUN` fails with, or 0. */
  LOADED = 0,
  EXIT = 1,
  RUN = 2,
  WAIT = 3,
  KILL = 4,
  GETPID = 5,
  SLEEP = 6,
  CLOCK = 7,
  CATCH = 8,
  POWEROFF = 9,
  OPEN = 10,
  CLOSE = 11,
  READ = 12,
  WRITE = 13,
  SEEK = 14,
  CONTROL = 15,
  DUP = 16,
  PIPE = 17,
  POLL = 18,
  STAT = 19,
  SET_ATTRIBUTES = 20,
  TRUNCATE = 21,
  SPACE = 22,
  READDIR = 23,
  SYNC = 24,
  MKDIR = 25,
  RMDIR = 26,
  UNLINK = 27,
  RENAME = 28,
  LINK = 29,
  SYMLINK = 30,
  READLINK = 31,
  REALPATH = 32,
  REFUSE_LINKS = 33,
  COPY = 34,
  UMASK = 35,
  GETPPID = 36,
  REPLACE = 37,
  EXTENDED_NAMES = 38,
  IGNORE = 39,
}

/** In place of a descriptor: the call names its file by path. */
export const BY_PATH = -1;
/** In place of a position: the descriptor's own, which then moves on. */
export const AT_CURSOR = -1;

/** The bits of `open`'s mode. It must have `READ` or `WRITE`. */
export enum Mode {
  READ = 1,
  WRITE = 2,
  CREATE = 4,
  /** With `CREATE`: fail if the name is taken. */
  EXCLUSIVE = 8,
  TRUNCATE = 16,
  APPEND = 32,
  /** Fail with ENOTDIR unless it is a folder. */
  DIRECTORY = 64,
  /** Fail with ELOOP if the last name is a symbolic link. */
  NO_FOLLOW = 128,
}

/** Where `seek` counts from. */
export enum Whence {
  START,
  CURRENT,
  END,
}

/** The bits that say which attributes to set. */
export enum Attribute {
  MODE = 1,
  ACCESSED = 2,
  MODIFIED = 4,
  UID = 8,
  GID = 16,
}

/** The clocks, which count milliseconds with a fraction. */
export enum Clock {
  /** Since 1970. */
  REAL,
  /** Since boot. It never goes back. */
  MONOTONIC,
}

/** The bits of `run`'s flags. */
export enum RunFlag {
  /** The child leads a new process group, which has its pid for a number. */
  NEW_GROUP = 1,
  /** The trace shows, under each call, all that the call caused. */
  DEEP_TRACE = 2,
}

/**
 * Signals have no handlers. One ends its process with status 128 + its number, unless the process
 * catches it. A caught signal makes calls that would block fail with EINTR, until `CATCH` takes it.
 * `KILL` cannot be caught, and `CHILD` does nothing unless it is. Any number up to 30 can be sent.
 */
export enum Signal {
  HANGUP = 1,
  INTERRUPT = 2,
  QUIT = 3,
  ABORT = 6,
  KILL = 9,
  PIPE = 13,
  TERMINATE = 15,
  CHILD = 17,
}

/** A process that a signal ends has this plus the signal for its status. */
export const SIGNALLED = 128;

/** What `poll` asks about and tells. */
export enum Ready {
  /** A read would not block. */
  READ = 1,
  /** A write would get somewhere. */
  WRITE = 2,
  /** The other end has gone. Told whether asked for or not. */
  HANGUP = 4,
  /** The descriptor is not open. */
  INVALID = 8,
}

/** What `control` can do. A device that lacks one gives ENOTTY. */
export enum Control {
  /** Any descriptor: the mode that it was opened with. */
  GET_OPEN_MODE = 1,
  /** Any descriptor: turns `Mode.APPEND` on (1) or off (0). */
  SET_APPEND = 2,
  /** A terminal: makes the caller's process group the one that gets Ctrl+C and the hang-up. */
  TAKE_TERMINAL = 3,
  /** A console or a serial port: its `Terminal` bits. */
  GET_TERMINAL = 4,
  SET_TERMINAL = 5,
  /** A terminal: rows × 65536 + columns. A serial port is one only while `Terminal.TEXT` is set. */
  GET_SIZE = 6,
  /** A serial port: blocks until somebody is at the other end. */
  AWAIT_CARRIER = 7,
}

/** How a terminal treats its bytes. A console starts with all of them, a serial port with none. */
export enum Terminal {
  /** Enter reads as one LF however it was sent, and a written LF also returns the carriage. */
  TEXT = 1,
  /** Input is edited, and read, a line at a time. Ctrl+D ends it. */
  LINES = 2,
  ECHO = 4,
  /** Ctrl+C is a signal rather than a byte. */
  SIGNALS = 8,
  COOKED = TEXT | LINES | ECHO | SIGNALS,
}

/** The global `hornero`: all that a process is given besides the language. */
export interface ProcessGlobal {
  /** The program's name, and then its arguments. */
  readonly args: string[];
  /** `NAME=value` strings. */
  readonly environment: string[];
  /** When this program runs as the WebAssembly interpreter, the module that it is to run. */
  readonly module: Uint8Array<ArrayBuffer> | undefined;
  /** Makes a system call. Once the process has ended, it throws, to unwind the stack. */
  trap(
    call: Syscall,
    a?: number,
    b?: number,
    c?: number,
    text?: string,
    input?: Uint8Array,
    output?: Uint8Array,
  ): number;
  /** Runs a script in this realm, and gives its value. `eval` and `Function` are turned off. */
  evaluate(source: string, fileName: string): unknown;
  /** `new WebAssembly.Module(bytes)`, with the machine code kept for later processes. */
  compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module;
}
