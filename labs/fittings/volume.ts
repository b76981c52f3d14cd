/**
 * Makes a student's `open` and `list` a `Volume`, which the system's file server serves.
 *
 * A file's number stands for its path, and each request opens the file anew. What the assignment
 * does not ask for, such as folders being made and names being removed, gives EOPNOTSUPP.
 */
import type { FileSystemType, Inode, Volume } from "../../fs/volume.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind, makeStat, type Stat } from "../../kernel/abi/stat.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import { type BlockDevice, type OpenFile, SECTOR_SIZE } from "../api.ts";
import type { Invoke } from "./student.ts";

/** A student's file system, on one disk. */
export interface Files {
  type: FileSystemType;
  readOnlyReason: string | undefined;
  open(path: string, mode: number): OpenFile | number;
  list(path: string): string[] | number;
}

const ROOT = 1;
const PERMISSIONS = 0o755;
const ZEROS = new Uint8Array(64 * 1024);
const CACHED_SECTORS = 32 * 1024;

/** A disk with a cache that writes through, so that a file system need keep none of its own. */
export function cached(disk: BlockDevice, onAccess: () => void): BlockDevice {
  const cache = new Map<number, Uint8Array>();

  function remember(position: number, bytes: Uint8Array, result: number): number {
    if (result < 0 || cache.size > CACHED_SECTORS) cache.clear();
    for (let at = 0; result > 0 && at < bytes.length; at += SECTOR_SIZE) {
      cache.set(position + at, bytes.slice(at, at + SECTOR_SIZE));
    }
    return result;
  }

  return {
    references: 1,
    size: disk.size,
    read(position, into) {
      onAccess();
      for (let at = 0; at < into.length; at += SECTOR_SIZE) {
        const sector = at + SECTOR_SIZE <= into.length && cache.get(position + at);
        if (!sector) return remember(position, into, disk.read(position, into));
        into.set(sector, at);
      }
      return into.length;
    },
    write: (
      position,
      bytes,
    ) => (onAccess(), remember(position, bytes, disk.write(position, bytes))),
  };
}

export function fitVolume(files: Files, invoke: Invoke): Volume {
  const paths = ["", ""];
  const numbers = new Map<string, Inode>();

  function numberOf(folder: Inode, name: string): Inode {
    const path = `${paths[folder]}/${name}`;
    const key = files.type === "ext2" ? path : path.toLowerCase();
    if (!numbers.has(key)) numbers.set(key, paths.push(path) - 1);
    return numbers.get(key)!;
  }

  /** What `use` gives for the open file, or the failure to open it. */
  function attempt(file: Inode, mode: number, use: (opened: OpenFile) => number): number {
    if (mode & Mode.WRITE && files.readOnlyReason) return -Errno.EROFS;
    return invoke(() => {
      const opened = files.open(paths[file] || "/", mode);
      if (typeof opened === "number") return opened;
      const result = use(opened);
      return Math.min(opened.flush?.() ?? 0, 0) || result;
    });
  }

  const sizeOf = (file: Inode): number => attempt(file, Mode.READ, ({ size }) => size);

  function stat(file: Inode): Stat {
    const result = sizeOf(file);
    const isFolder = result === -Errno.EISDIR;
    // That is how a student's ext2 refuses a link or a device.
    const isOther = result === -Errno.EINVAL;
    const size = isFolder || isOther ? 0 : check(result);
    const kind = isFolder ? FileKind.DIRECTORY : isOther ? FileKind.UNKNOWN : FileKind.FILE;
    return makeStat({ kind, inode: file, mode: PERMISSIONS, size, allocated: size });
  }

  function read(file: Inode, position: number, into: Uint8Array): number {
    return check(attempt(file, Mode.READ, (opened) => {
      if (position >= opened.size) return 0;
      if (position > 0) check(opened.seek(position));
      let done = 0;
      for (let count = 1; count > 0 && done < into.length; done += count) {
        count = check(opened.read(into.subarray(done)));
      }
      return done;
    }));
  }

  function write(file: Inode, position: number, bytes: Uint8Array): number {
    return check(attempt(file, Mode.WRITE, (opened) => {
      for (let end = check(opened.seek(Math.min(position, opened.size))); end < position;) {
        end += check(opened.write(ZEROS.subarray(0, position - end)) || -Errno.ENOSPC);
      }
      return bytes.length === 0 ? 0 : opened.write(bytes) || -Errno.ENOSPC;
    }));
  }

  function unsupported(): never {
    throw new SystemError(Errno.EOPNOTSUPP);
  }

  return {
    type: files.type,
    label: "",
    root: ROOT,
    readOnlyReason: files.readOnlyReason,
    unsynced: false,
    stat,
    read,
    write,
    lookup(folder, name) {
      const file = numberOf(folder, name);
      return sizeOf(file) === -Errno.ENOENT ? undefined : file;
    },
    *list(folder, cookie) {
      const names = invoke(() => files.list(paths[folder] || "/"));
      if (typeof names === "number") throw new SystemError(-names);
      for (const name of names.slice(cookie)) {
        const inode = numberOf(folder, name);
        yield { name, inode, kind: stat(inode).kind, next: ++cookie };
      }
    },
    create(folder, name) {
      const file = numberOf(folder, name);
      check(attempt(file, Mode.WRITE | Mode.CREATE, () => 0));
      return file;
    },
    truncate(file, size) {
      if (size >= check(sizeOf(file))) return void write(file, size, new Uint8Array());
      const kept = new Uint8Array(size);
      read(file, 0, kept);
      check(attempt(file, Mode.WRITE | Mode.TRUNCATE, () => 0));
      write(file, 0, kept);
    },
    space: () => ({ blockSize: SECTOR_SIZE, size: 0, free: 0, files: 0, freeFiles: 0 }),
    mkdir: unsupported,
    symlink: unsupported,
    link: unsupported,
    readlink: unsupported,
    unlink: unsupported,
    rmdir: unsupported,
    rename: unsupported,
    replace: unsupported,
    setAttributes() {},
    hold() {},
    release() {},
    sync() {},
    unmount() {},
  };
}
