/**
 * What WASI knows about each descriptor that the kernel does not: rights, flags, a folder's path.
 *
 * A WASI descriptor has the same number as the kernel's, so `pso_*` calls and the C library can
 * share one. Rights only ever shrink. To open, read, write and close a file, nobody need know what
 * it is, so the kernel is asked that only at the first call that does need it.
 */
import { FileKind } from "../../kernel/abi/stat.ts";
import { Control, Mode } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import { statOf } from "./attributes.ts";
import { check, Code, fail } from "./errors.ts";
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
  /** Whether the next four are known, and the rights have been cut to suit them. */
  readonly examined: boolean;
  readonly kind: FileKind;
  readonly device: number;
  readonly inode: number;
  /** Whether it has a position. */
  readonly seekable: boolean;
  rights: number;
  /** The most that a descriptor opened through this one may have. */
  inheriting: number;
  flags: number;
  /** Where a folder is, with no link in the path. */
  path: string | undefined;
  /** The name under which the program was given this folder. */
  preopen?: string;
  /** Whether no other process has it, and so none can see its position. */
  own: boolean;
  /** Whether a write has failed with EPIPE. */
  broken?: boolean;
}

/** An open folder. */
export type Folder = Descriptor & { path: string };

/** A process's descriptors. */
export class Descriptors {
  readonly #open: (Descriptor | undefined)[] = [];
  readonly #confined: boolean;

  /** A confined program cannot use a descriptor that it inherited, other than its streams. */
  constructor(confined: boolean) {
    this.#confined = confined;
  }

  /** The descriptor, which must have all of `rights`. */
  get(fd: number, rights = 0): Descriptor {
    const descriptor = this.#open[fd] ?? this.#adopt(fd);
    if (!descriptor.examined) examine(fd, descriptor);
    const missing = rights & ~descriptor.rights;
    if (missing === 0) return descriptor;
    // Where no descriptor of this kind could have the right, POSIX's error says more.
    if (descriptor.kind === FileKind.DIRECTORY) {
      if (missing & CONTENTS) fail(Code.EISDIR);
    } else if (missing & FOLDER & ~ANY_FILE) fail(Code.ENOTDIR);
    else if (missing & SEEKING && !descriptor.seekable) fail(Code.ESPIPE);
    return fail(Code.ENOTCAPABLE);
  }

  /** The same, but perhaps not examined. If it is a folder, the kernel refuses to read it. */
  peek(fd: number, rights: number): Descriptor {
    const descriptor = this.#open[fd];
    const enough = descriptor &&
      !(rights & ~(descriptor.rights & (Right.FD_READ | Right.FD_WRITE)));
    return enough ? descriptor : this.get(fd, rights);
  }

  /** The same, for rights that only a folder has. */
  folder(fd: number, rights: number): Folder {
    return this.get(fd, rights) as Folder;
  }

  /** Takes in a descriptor of the kernel's. `opened` is the path by which this process opened it. */
  add(fd: number, rights: number, inheriting: number, flags: number, opened?: string): Descriptor {
    const descriptor = {
      examined: false,
      kind: FileKind.UNKNOWN,
      device: 0,
      inode: 0,
      seekable: false,
      rights: rights & Right.FD_SEEK ? rights | Right.FD_TELL : rights,
      inheriting,
      flags,
      path: opened,
      // A child is handed the standard streams, and `/dev` leads to files that others have open.
      own: opened !== undefined && fd >= FIRST_PREOPEN && !opened.startsWith("/dev/"),
    };
    return this.#open[fd] = descriptor;
  }

  /** Examines every descriptor, before a call that may change what their paths lead to. */
  examineAll(): void {
    this.#open.forEach((descriptor, fd) => descriptor && this.get(fd));
  }

  /** Closes a descriptor, and returns what the kernel says. */
  close(fd: number): number {
    if (this.#open[fd]) this.#open[fd] = undefined;
    return sys.close(fd);
  }

  /** Moves a descriptor to the number of another, which is closed. */
  renumber(from: number, to: number): void {
    const descriptor = this.get(from);
    this.get(to);
    if (from === to) return;
    check(sys.dup(from, to));
    this.#open[to] = { ...descriptor, own: false };
    check(this.close(from));
  }

  /** Lets open folders follow a rename. */
  moved(from: string, to: string): void {
    for (const folder of this.#open) {
      if (folder && `${folder.path}/`.startsWith(`${from}/`)) {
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

/** Learns what a descriptor is, and leaves it those of its rights that suit its kind. */
function examine(fd: number, descriptor: Descriptor): void {
  const { kind, device, inode } = statOf(fd);
  const isFolder = kind === FileKind.DIRECTORY;
  // A C library takes a character device that cannot seek for a terminal.
  const seekable = kind === FileKind.CHAR_DEVICE
    ? sys.control(fd, Control.GET_SIZE) < 0
    : kind === FileKind.FILE || kind === FileKind.BLOCK_DEVICE;
  descriptor.rights &= isFolder ? FOLDER : ANY_FILE | CONTENTS & ~(seekable ? 0 : SEEKING);
  if (!isFolder) descriptor.inheriting = 0;
  // A folder that is gone keeps the path that it had, where `locate` will not find it.
  if (isFolder && descriptor.path) sys.realpath(descriptor.path, descriptor as Folder);
  Object.assign(descriptor, { examined: true, kind, device, inode, seekable });
}
