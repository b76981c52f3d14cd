/**
 * Walking a path on one volume, as Linux does.
 *
 * `..` is the folder that the walk came from, so it is right after a symbolic link too. A path that
 * climbs above the root, or meets an absolute link, is not this volume's to finish.
 */
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { MAX_NAME, MAX_SYMLINKS } from "../kernel/abi/limits.ts";
import { FileKind, type Stat } from "../kernel/abi/stat.ts";
import type { Inode, Volume } from "./volume.ts";

/** Where a path ends. The last name need not exist. */
export interface Found {
  /** The folder that holds the last name. */
  folder: Inode;
  /** The last name, which may be `.` or `..`. For the root it is `.`. */
  name: string;
  file: Inode | undefined;
  kind: FileKind;
  /** Its attributes, if the walk had to look at them. */
  stat?: Stat | undefined;
  /** Whether a slash came after the last name. */
  slash: boolean;
  /** The path with no link, `.` or `..` in it. */
  path: string;
}

/** How to treat symbolic links. */
export interface WalkOptions {
  /** Whether a link in the last name is followed. "if slash" does so when a slash comes after it. */
  follow: boolean | "if slash";
  refuseLinks: boolean;
}

/** Thrown when a path leaves the volume. It is no `Error`, because it needs no stack. */
export class Elsewhere {
  constructor(readonly rest: string, readonly links: number) {}
}

/** Walks a path from the volume's root. Throws a `SystemError` or an `Elsewhere`. */
export function walk(volume: Volume, path: string, { follow, refuseLinks }: WalkOptions): Found {
  /** The folders from the root down, and the names of all but the first. */
  const folders = [volume.root];
  const trail: string[] = [];
  let ahead = path.split("/");
  let links = 0;
  let last = ".";

  for (let name; (name = ahead.shift()) !== undefined;) {
    if (name === "") continue;
    last = name;
    if (name === ".") continue;
    if (name === "..") {
      if (trail.length === 0) throw new Elsewhere([name, ...ahead].join("/"), links);
      folders.pop();
      trail.pop();
      continue;
    }
    const folder = folders.at(-1)!;
    const { file, kind, stat } = lookAt(volume, folder, name);
    const isLast = ahead.every((next) => next === "");
    const slash = ahead.length > 0;

    if (kind === FileKind.SYMLINK && (!isLast || (follow === "if slash" ? slash : follow))) {
      if (refuseLinks || ++links > MAX_SYMLINKS) throw new SystemError(Errno.ELOOP);
      const target = volume.readlink(file!);
      if (target === "" || target.includes("\0")) throw new SystemError(Errno.ENOENT);
      ahead = [...target.split("/"), ...ahead];
      if (target.startsWith("/")) throw new Elsewhere(ahead.join("/"), links);
    } else if (isLast) {
      return { folder, name, file, kind, stat, slash, path: `/${[...trail, name].join("/")}` };
    } else if (kind === FileKind.DIRECTORY) {
      folders.push(file!);
      trail.push(name);
    } else {
      throw new SystemError(file === undefined ? Errno.ENOENT : Errno.ENOTDIR);
    }
  }
  const folder = folders.at(-1)!;
  const kind = FileKind.DIRECTORY;
  return { folder, name: last, file: folder, kind, slash: false, path: `/${trail.join("/")}` };
}

/** One step of a walk: what a name in a folder stands for. */
export function lookAt(
  volume: Volume,
  folder: Inode,
  name: string,
): Pick<Found, "file" | "kind" | "stat"> {
  if (name.length > MAX_NAME) throw new SystemError(Errno.ENAMETOOLONG);
  const file = volume.lookup(folder, name);
  const stat = file === undefined ? undefined : volume.stat(file);
  return { file, kind: stat?.kind ?? FileKind.UNKNOWN, stat };
}

/** The file that a path names. Throws if there is none, or if a slash calls it a folder wrongly. */
export function existing({ file, kind, slash }: Found): Inode {
  if (file === undefined) throw new SystemError(Errno.ENOENT);
  if (slash && kind !== FileKind.DIRECTORY) throw new SystemError(Errno.ENOTDIR);
  return file;
}
