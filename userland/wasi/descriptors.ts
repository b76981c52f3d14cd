/**
 * What WASI knows about each descriptor that the kernel does not: rights, flags, a folder's path.
 *
 * A WASI descriptor has the same number as the kernel's, so `pso_*` calls and the C library can
 * share one. Rights only ever shrink.
 */
import { check } from "../../kernel/abi/errno.ts";
import { FileKind, makeStat, type Stat } from "../../kernel/abi/stat.ts";
import { Control, Mode } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import { Code, fail } from "./errors.ts";
import { FdFlag, Right } from "./preview1.ts";

/** The descriptor of the first folder that a program is given. Those below are its streams. */
export const FIRST_PREOPEN = 3;

/** The rights that change a file's contents. */
export const WRITING = Right.FD_WRITE | Right.FD_ALLOCATE | Right.FD_FILESTAT_SET_SIZE;
const SEEKING = Right.FD_SEEK | Right.FD_TELL;
const ANY_FILE = Right.FD_DATASYNC | Right.FD_SYNC | Right.FD_FDSTAT_SET_FLAGS |
  Right.FD_FILESTAT_GET | Right.FD_FILESTAT_SET_TIMES;
const CONTENTS = Right.FD_READ | WRITING | SEEKING | Right.FD_ADVISE | Right.POLL_FD_READWRITE;
const FOLDER = Right.ALL & ~(CONTENTS | Right.SOCK_SHUTDOWN | Right.SOCK_ACCEPT);

/** An open file. */
export interface Descriptor {
  /** What it was when it was opened. Only `kind`, `device` and `inode` stay true. */
  readonly file: Stat;
  /** Whether it has a position. */
  readonly seekable: boolean;
  rights: number;
  /** The most that a descriptor opened through this one may have. */
  inheriting: number;
  flags: number;
  /** Where a folder is, with no link in the path. */
  path?: string;
  /** The name under which the program was given this folder. */
  preopen?: string;
  /** Whether no other process has it, and so none can see its position. */
  own?: boolean;
  /** Whether a write has failed with EPIPE. */
  broken?: boolean;
}

/** An open folder. */
export type Folder = Descriptor & { path: string };

/** The attributes of a file, given by descriptor or path. A last link is not followed. */
export function statOf(file: number | string): Stat {
  const stat = makeStat();
  check(sys.stat(file, stat, false));
  return stat;
}

/** A process's descriptors. */
export class Descriptors {
  readonly #open = new Map<number, Descriptor>();
  readonly #confined: boolean;

  /** A confined program cannot use a descriptor that it inherited, other than its streams. */
  constructor(confined: boolean) {
    this.#confined = confined;
  }

  /** The descriptor, which must have all of `rights`. */
  get(fd: number, rights = 0): Descriptor {
    const descriptor = this.#open.get(fd) ?? this.#adopt(fd);
    const missing = rights & ~descriptor.rights;
    if (missing === 0) return descriptor;
    // Where no descriptor of this kind could have the right, POSIX's error says more.
    if (descriptor.file.kind === FileKind.DIRECTORY) {
      if (missing & CONTENTS) fail(Code.EISDIR);
    } else if (missing & FOLDER & ~ANY_FILE) fail(Code.ENOTDIR);
    else if (missing & SEEKING && !descriptor.seekable) fail(Code.ESPIPE);
    return fail(Code.ENOTCAPABLE);
  }

  /** The same, for rights that only a folder has. */
  folder(fd: number, rights: number): Folder {
    return this.get(fd, rights) as Folder;
  }

  /** Takes in a descriptor of the kernel's, with those of `rights` that suit its kind. */
  add(fd: number, rights: number, inheriting: number, flags: number): Descriptor {
    const file = statOf(fd);
    const isFolder = file.kind === FileKind.DIRECTORY;
    // A C library takes a character device that cannot seek for a terminal.
    const seekable = file.kind === FileKind.CHAR_DEVICE
      ? sys.control(fd, Control.GET_SIZE) < 0
      : file.kind === FileKind.FILE || file.kind === FileKind.BLOCK_DEVICE;
    if (rights & Right.FD_SEEK) rights |= Right.FD_TELL;
    rights &= isFolder ? FOLDER : ANY_FILE | CONTENTS & ~(seekable ? 0 : SEEKING);
    const descriptor = { file, seekable, rights, inheriting: isFolder ? inheriting : 0, flags };
    this.#open.set(fd, descriptor);
    return descriptor;
  }

  /** Closes a descriptor, and returns what the kernel says. */
  close(fd: number): number {
    this.#open.delete(fd);
    return sys.close(fd);
  }

  /** Moves a descriptor to the number of another, which is closed. */
  renumber(from: number, to: number): void {
    const descriptor = this.get(from);
    this.get(to);
    if (from === to) return;
    check(sys.dup(from, to));
    this.#open.set(to, { ...descriptor, own: false });
    check(this.close(from));
  }

  /** Lets open folders follow a rename. */
  moved(from: string, to: string): void {
    for (const folder of this.#open.values()) {
      if (`${folder.path}/`.startsWith(`${from}/`)) {
        folder.path = to + folder.path!.slice(from.length);
      }
    }
  }

  /** One that was inherited, or came from `pso_open`. Nothing tells where such a folder is. */
  #adopt(fd: number): Descriptor {
    if (this.#confined && fd >= FIRST_PREOPEN) fail(Code.EBADF);
    const mode = check(sys.control(fd, Control.GET_OPEN_MODE));
    const denied = (mode & Mode.READ ? 0 : Right.FD_READ) | (mode & Mode.WRITE ? 0 : WRITING);
    return this.add(fd, (ANY_FILE | CONTENTS) & ~denied, 0, mode & Mode.APPEND ? FdFlag.APPEND : 0);
  }
}
