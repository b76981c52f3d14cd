/**
 * Paths inside an image. They start at the volume's root, with or without a `/`, and a symbolic
 * link's target is inside the volume too. A failure names the path.
 */
import type { Inode, Volume } from "../../fs/volume.ts";
import { Elsewhere, existing, type Found, walk } from "../../fs/walk.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { PathError } from "../../host/errors.ts";
import { MAX_SYMLINKS } from "../../kernel/abi/limits.ts";
import { type Attributes, FileKind } from "../../kernel/abi/stat.ts";

const NO_WAY = [Errno.ENOENT, Errno.ENOTDIR, Errno.ELOOP];

/** A name in a folder, and the file that has it, if any. The name of the root, `.` or `..` is "". */
export interface Place {
  folder: Inode;
  name: string;
  file: Inode | undefined;
}

/** A place, and its path with no link, `.` or `..` in it. */
export type Located = Place & { realPath: string };

/** Runs `action`, and makes its failure name `path` unless it names a file already. */
export function about<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw named(error, path);
  }
}

/** A failure of ours, made to name `path` unless it names a file already. */
export function named(error: unknown, path: string): unknown {
  if (!(error instanceof SystemError) || error instanceof PathError) return error;
  return new PathError(path, error.errno, error.message);
}

/** Where a path leads. Its last name need not exist, and is followed if it is a link and `follow`. */
export function locate(volume: Volume, path: string, follow: boolean): Located {
  return about(path, () => {
    if (path === "" || path.includes("\0")) throw new SystemError(Errno.ENOENT);
    const found = walkInside(volume, path, follow);
    if (found.file !== undefined) existing(found);
    const { folder, name, file, path: realPath } = found;
    return { folder, name: name === "." || name === ".." ? "" : name, file, realPath };
  });
}

/** Like `locate`, for a file that must exist. */
export function find(volume: Volume, path: string, follow: boolean): Place & { file: Inode } {
  const { folder, name, file } = locate(volume, path, follow);
  if (file === undefined) throw new PathError(path, Errno.ENOENT);
  return { folder, name, file };
}

/** Where to write the file that `path` names. With a final slash it could only be a folder. */
export function locateFile(volume: Volume, path: string, follow: boolean): Located {
  if (path.endsWith("/")) throw new PathError(path, Errno.EISDIR);
  return locate(volume, path, follow);
}

/** The file that a path leads to, through any links, if it leads to one. */
export function fileAt(volume: Volume, path: string): Inode | undefined {
  try {
    return locate(volume, path, true).file;
  } catch (error) {
    if (error instanceof SystemError && NO_WAY.includes(error.errno)) return undefined;
    throw error;
  }
}

/** The same, if that is a folder. */
export function folderAt(volume: Volume, path: string): Inode | undefined {
  const file = fileAt(volume, path);
  return isFolder(volume, file) ? file : undefined;
}

/** Makes a folder and any that are missing above it, and returns it. New ones get `attributes`. */
export function makeFolders(volume: Volume, path: string, attributes?: Attributes): Inode {
  let [part, last] = ["", volume.root];
  for (const next of path.split("/").filter(Boolean)) {
    const { folder, name, file } = locate(volume, `${part += `/${next}`}/`, true);
    last = file ?? about(part, () => volume.mkdir(folder, name));
    if (file === undefined && attributes) about(part, () => volume.setAttributes(last, attributes));
  }
  return last;
}

/** Whether there is a file, and it is a folder. */
export function isFolder(volume: Volume, file: Inode | undefined): boolean {
  return file !== undefined && volume.stat(file).kind === FileKind.DIRECTORY;
}

/** The path of a name in a folder. Nothing is simplified, since `..` may follow a link. */
export function below(folder: string, name: string): string {
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** There is nothing outside an image, so its root is its own parent, as it is after `chroot`. */
function walkInside(volume: Volume, path: string, follow: boolean): Found {
  for (let links = 0; links <= MAX_SYMLINKS;) {
    try {
      return walk(volume, path, { follow: follow || "if slash", refuseLinks: false });
    } catch (error) {
      if (!(error instanceof Elsewhere)) throw error;
      path = error.rest.replace(/^\.\./, "");
      links += error.links;
    }
  }
  throw new SystemError(Errno.ELOOP);
}
