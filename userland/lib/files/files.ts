/** Whole files and folders. Where `sys.ts` returns a negative number, these throw a `FileError`. */
import { Errno } from "../../../kernel/abi/errno.ts";
import {
  type DirectoryEntry,
  FileKind,
  makeStat,
  type Space,
  type Stat,
} from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { checkFile } from "../program/errors.ts";
import { openReader } from "../streams/reader.ts";
import { decodeSavedText } from "../streams/saved_text.ts";
import { Writer } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { dirname, join } from "./path.ts";

/** Opens a file with `Mode` bits, and returns its descriptor. */
export function openFile(path: string, mode: number): number {
  return checkFile(sys.open(path, mode), path);
}

/** Opens a file to write, making it if need be. It is emptied, unless `append` is set. */
export function openWriter(path: string, append = false): Writer {
  const mode = Mode.WRITE | Mode.CREATE | (append ? Mode.APPEND : Mode.TRUNCATE);
  return new Writer(openFile(path, mode), path);
}

/** A file's bytes, up to 128 MiB. */
export function readFile(path: string): Uint8Array {
  const input = openReader(path);
  try {
    return input.readAll();
  } finally {
    input.close();
  }
}

/** A file's text, from UTF-8 or UTF-16, with no byte-order mark and with CR LF read as LF. */
export function readText(path: string): string {
  return decodeSavedText(readFile(path));
}

/** Makes or replaces a file. A text is written as UTF-8. */
export function writeFile(path: string, data: string | Uint8Array): void {
  closing(openWriter(path), (output) => output.write(data));
}

/** Lends `use` a writer, and closes it afterwards. */
export function closing(output: Writer, use: (output: Writer) => void): void {
  try {
    use(output);
  } finally {
    output.close();
  }
}

/** A file's attributes. With `follow` off, those of a symbolic link itself. */
export function stat(path: string, follow = true): Stat {
  const found = makeStat();
  checkFile(sys.stat(path, found, follow), path);
  return found;
}

/** Like `stat`, but gives `undefined` if there is no such file. */
export function statIfExists(path: string, follow = true): Stat | undefined {
  const found = makeStat();
  const result = sys.stat(path, found, follow);
  if (result === -Errno.ENOENT || result === -Errno.ENOTDIR) return undefined;
  checkFile(result, path);
  return found;
}

/** The attributes of the file that a stream has open. */
export function statOpen({ fd, name }: { fd: number; name: string }): Stat {
  const found = makeStat();
  checkFile(sys.stat(fd, found), name);
  return found;
}

/** How large and how full the volume is that holds a file. */
export function spaceOf(path: string): Space {
  const space = { blockSize: 0, size: 0, free: 0, files: 0, freeFiles: 0 };
  checkFile(sys.space(path, space), path);
  return space;
}

/** A key that is the same for all the names of one file. */
export function identityOf({ device, inode, kind }: Stat): string {
  return `${device}:${inode}:${kind}`;
}

/** Whether two sets of attributes are one file's. */
export function isSameFile(a: Stat, b: Stat): boolean {
  return a.inode === b.inode && a.device === b.device && a.kind === b.kind;
}

/** A folder's entries in the order of the disk, without `.` and `..`. */
export function listFolder(path: string): DirectoryEntry[] {
  const fd = openFile(path, Mode.READ | Mode.DIRECTORY);
  try {
    const entries: DirectoryEntry[] = [];
    while (checkFile(sys.readdir(fd, entries.at(-1)?.next ?? 0, entries), path) > 0);
    return entries;
  } finally {
    sys.close(fd);
  }
}

/** A symbolic link's target. */
export function readLink(path: string): string {
  const target = { path: "" };
  checkFile(sys.readlink(path, target), path);
  return target.path;
}

/** A file's absolute path, with no link, `.` or `..` in it. */
export function realPath(path: string): string {
  const real = { path: "" };
  checkFile(sys.realpath(path, real), path);
  return real.path;
}

/** Returns once all writes to the volume that holds a file are safe on the disk. */
export function syncFile(path: string): void {
  const fd = openFile(path, Mode.READ);
  const result = sys.sync(fd);
  sys.close(fd);
  checkFile(result, path);
}

/** Makes a folder, and those on the way to it. `made` is told of each that is new. */
export function makeFolders(path: string, made: (path: string) => void): void {
  let result = sys.mkdir(path);
  if (result === -Errno.ENOENT && path !== "" && dirname(path) !== path) {
    makeFolders(dirname(path), made);
    result = sys.mkdir(path);
  }
  if (result < 0 && statIfExists(path)?.kind === FileKind.DIRECTORY) return;
  checkFile(result, path);
  made(path);
}

let sparesGiven = 0;

/**
 * A free name beside `path`, for a file that is to be renamed over it once it is whole. No name is
 * given twice, so a path that was noted under one never comes to mean another file.
 */
export function spareName(path: string): string {
  for (;;) {
    const spare = join(dirname(path), `.part${sys.getpid()}-${sparesGiven++}`);
    if (!statIfExists(spare, false)) return spare;
  }
}
