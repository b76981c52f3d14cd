/** The numbers and records of `wasi_snapshot_preview1`, under the specification's own names. */
import { i64, layout, u16, u32, u64, u8 } from "../../kernel/abi/data/layout.ts";
import { FileKind } from "../../kernel/abi/stat.ts";

/** What a descriptor may be used for. The field has 64 bits, of which only these are defined. */
export enum Right {
  FD_DATASYNC = 1 << 0,
  FD_READ = 1 << 1,
  FD_SEEK = 1 << 2,
  FD_FDSTAT_SET_FLAGS = 1 << 3,
  FD_SYNC = 1 << 4,
  FD_TELL = 1 << 5,
  FD_WRITE = 1 << 6,
  FD_ADVISE = 1 << 7,
  FD_ALLOCATE = 1 << 8,
  PATH_CREATE_DIRECTORY = 1 << 9,
  PATH_CREATE_FILE = 1 << 10,
  PATH_LINK_SOURCE = 1 << 11,
  PATH_LINK_TARGET = 1 << 12,
  PATH_OPEN = 1 << 13,
  FD_READDIR = 1 << 14,
  PATH_READLINK = 1 << 15,
  PATH_RENAME_SOURCE = 1 << 16,
  PATH_RENAME_TARGET = 1 << 17,
  PATH_FILESTAT_GET = 1 << 18,
  PATH_FILESTAT_SET_SIZE = 1 << 19,
  PATH_FILESTAT_SET_TIMES = 1 << 20,
  FD_FILESTAT_GET = 1 << 21,
  FD_FILESTAT_SET_SIZE = 1 << 22,
  FD_FILESTAT_SET_TIMES = 1 << 23,
  PATH_SYMLINK = 1 << 24,
  PATH_REMOVE_DIRECTORY = 1 << 25,
  PATH_UNLINK_FILE = 1 << 26,
  POLL_FD_READWRITE = 1 << 27,
  SOCK_SHUTDOWN = 1 << 28,
  SOCK_ACCEPT = 1 << 29,
  ALL = (1 << 30) - 1,
}

/** How a descriptor reads and writes. */
export enum FdFlag {
  APPEND = 1,
  DSYNC = 2,
  NONBLOCK = 4,
  RSYNC = 8,
  SYNC = 16,
  ALL = 31,
}

/** How `path_open` opens. */
export enum OpenFlag {
  CREAT = 1,
  DIRECTORY = 2,
  EXCL = 4,
  TRUNC = 8,
  ALL = 15,
}

/** Which times to set, and whether to the present. */
export enum TimeFlag {
  ATIM = 1,
  ATIM_NOW = 2,
  MTIM = 4,
  MTIM_NOW = 8,
  ALL = 15,
}

/** The clocks. */
export enum ClockId {
  REALTIME,
  MONOTONIC,
  PROCESS_CPUTIME,
  THREAD_CPUTIME,
}

/** What `poll_oneoff` can wait for. */
export enum EventType {
  CLOCK,
  FD_READ,
  FD_WRITE,
}

/** The only lookup flag. */
export const SYMLINK_FOLLOW = 1;
/** The only flag of a clock subscription: its timeout is a reading of the clock, not a delay. */
export const ABSOLUTE_TIME = 1;
/** The only flag of a descriptor's event. */
export const HANGUP = 1;
/** The highest number that `fd_advise` takes. */
export const LAST_ADVICE = 5;

/** The `filetype` of each kind of file. The specification has none for a pipe. */
export const FILETYPES: Record<FileKind, number> = {
  [FileKind.UNKNOWN]: 0,
  [FileKind.PIPE]: 0,
  [FileKind.BLOCK_DEVICE]: 1,
  [FileKind.CHAR_DEVICE]: 2,
  [FileKind.DIRECTORY]: 3,
  [FileKind.FILE]: 4,
  [FileKind.SOCKET]: 6,
  [FileKind.SYMLINK]: 7,
};

/** One buffer of a scattered read or a gathered write. */
export const Iovec = layout(8, { address: u32(0), length: u32(4) });

/** What `fd_fdstat_get` tells. */
export const Fdstat = layout(24, {
  filetype: u8(0),
  flags: u16(2),
  rights: u64(8),
  inheriting: u64(16),
});

/** A file's attributes. */
export const Filestat = layout(64, {
  device: u64(0),
  inode: u64(8),
  filetype: u8(16),
  links: u64(24),
  size: u64(32),
  accessed: i64(40),
  modified: i64(48),
  changed: i64(56),
});

/** A folder that the program is given. Its tag, at offset 0, is always 0. */
export const Prestat = layout(8, { nameLength: u32(4) });

/** What comes before each name in a listing. */
export const Dirent = layout(24, {
  next: u64(0),
  inode: u64(8),
  nameLength: u32(16),
  filetype: u8(20),
});

/** One thing to wait for. `source` is a clock or a descriptor, and only a clock has the rest. */
export const Subscription = layout(48, {
  userdata: i64(0),
  type: u8(8),
  source: u32(16),
  timeout: i64(24),
  flags: u16(40),
});

/** One thing that has happened. */
export const Event = layout(32, {
  userdata: i64(0),
  error: u16(8),
  type: u8(10),
  available: u64(16),
  flags: u16(24),
});
