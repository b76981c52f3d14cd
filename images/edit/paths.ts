/**
 * Paths inside an image. They start at the volume's root, with or without a `/`, and a symbolic
 * link's target is inside the volume too. A failure names the path.
 */
import type { Inode, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { PathError } from "../../kernel/abi/host_error.ts";
import { MAX_SYMLINKS } from "../../kernel/abi/limits.ts";
import { FileKind } from "../../kernel/abi/stat.ts";

/** A name in a folder, and the file that has it, if any. The name of the root, `.` or `..` is "". */
export interface Place {
  folder: Inode;
  name: string;
  file: Inode | undefined;
}

/** Runs `action`, and makes its failure name `path` unless it names a file already. */
export function about<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof SystemError) || error instanceof PathError) throw error;
    throw new PathError(path, error.errno, error.message);
  }
}

/** Where a path leads. Its last name need not exist, and is followed if it is a link and `follow`. */
export function locate(volume: Volume, path: string, follow: boolean): Place {
  return about(path, () => {
    if (path === "" || path.includes("\0")) throw new SystemError(Errno.ENOENT);
    const mustBeFolder = path.endsWith("/");
    const names = namesOf(path);
    let trail = [volume.root];
    for (let links = 0, name; (name = names.shift()) !== undefined;) {
      const folder = trail.at(-1)!;
      if (name === ".." && trail.length > 1) trail.pop();
      if (name === "." || name === "..") continue;
      const file = volume.lookup(folder, name);
      const last = names.length === 0;
      if (last && (file === undefined || !(follow || mustBeFolder))) return { folder, name, file };
      if (file === undefined) throw new SystemError(Errno.ENOENT);
      const { kind } = volume.stat(file);
      if (kind === FileKind.SYMLINK) {
        if (++links > MAX_SYMLINKS) throw new SystemError(Errno.ELOOP);
        const target = volume.readlink(file);
        if (target.startsWith("/")) trail = [volume.root];
        names.unshift(...namesOf(target));
      } else if (kind !== FileKind.DIRECTORY && (mustBeFolder || !last)) {
        throw new SystemError(Errno.ENOTDIR);
      } else if (last) return { folder, name, file };
      else trail.push(file);
    }
    return { folder: trail.at(-1)!, name: "", file: trail.at(-1)! };
  });
}

/** Like `locate`, for a file that must exist. */
export function find(volume: Volume, path: string, follow: boolean): Place & { file: Inode } {
  const { folder, name, file } = locate(volume, path, follow);
  if (file === undefined) throw new PathError(path, Errno.ENOENT);
  return { folder, name, file };
}

/** Where to write the file that `path` names. With a final slash it could only be a folder. */
export function locateFile(volume: Volume, path: string): Place {
  if (path.endsWith("/")) throw new PathError(path, Errno.EISDIR);
  return locate(volume, path, true);
}

/** Makes a folder and any that are missing above it. */
export function makeFolders(volume: Volume, path: string): void {
  let part = "";
  for (const next of namesOf(path)) {
    const { folder, name, file } = locate(volume, `${part += `/${next}`}/`, true);
    if (file === undefined) about(part, () => volume.mkdir(folder, name));
  }
}

/** Whether there is a file, and it is a folder. */
export function isFolder(volume: Volume, file: Inode | undefined): boolean {
  return file !== undefined && volume.stat(file).kind === FileKind.DIRECTORY;
}

/** The path of a name in a folder. Nothing is simplified, since `..` may follow a link. */
export function below(folder: string, name: string): string {
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

function namesOf(path: string): string[] {
  return path.split("/").filter((name) => name !== "");
}
