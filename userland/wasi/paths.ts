/**
 * From a folder's descriptor and a path, to the absolute path that the kernel takes.
 *
 * For a confined program the path is walked here, one name at a time, and no `..` or link may lead
 * above the folder. The kernel is then given a path with no `.`, `..` or link to follow in it.
 * Another process could swap a folder for a link between the walk and the call, so the kernel has
 * also been told to follow no link for this process.
 */
import { MAX_SYMLINKS } from "../../kernel/abi/limits.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { readLink, statIfExists } from "../lib/files/files.ts";
import { type Folder, statOf } from "./descriptors.ts";
import { Code, fail } from "./errors.ts";

/** How a program's paths are read. */
export interface Paths {
  /** Whether the program is kept inside the folders that it was given. */
  readonly confined: boolean;
  /** The kernel's path for a file. Unless `confined`, it leaves a last link to the kernel. */
  resolve(folder: Folder, path: string, follow: boolean): string;
}

/** A name to make, remove or move. */
export interface Name {
  /** The kernel's path for it. */
  path: string;
  /** Whether it was written with a slash at the end, and so must be a folder's. */
  slash: boolean;
}

/** Resolves all of a path but its last name. If that is `.` or `..`, it fails with `ifDots`. */
export function resolveName(paths: Paths, folder: Folder, path: string, ifDots: Code): Name {
  const bare = path.replace(/(?<=[^/])\/+$/, "");
  const name = { path: paths.resolve(folder, bare, false), slash: bare !== path };
  return /(^|\/)\.\.?$/.test(bare) ? fail(ifDots) : name;
}

/** What is at a kernel's path, if anything. A link is not followed. */
export function kindAt(path: string): FileKind | undefined {
  return statIfExists(path, false)?.kind;
}

/** Where an open folder is. If another has taken its place, it is as good as removed. */
export function locate(folder: Folder): string {
  const { device, inode } = statOf(folder.path);
  if (device !== folder.file.device || inode !== folder.file.inode) fail(Code.ENOENT);
  return folder.path;
}

/** A path below a folder. */
export function join(folder: string, ...names: string[]): string {
  return [folder === "/" ? "" : folder, ...names].join("/") || "/";
}

/** The paths of a program that the `wasm` launcher started. */
export const CONFINED: Paths = {
  confined: true,
  resolve(folder, path, follow) {
    const top = locate(folder);
    const walked: string[] = [];
    const ahead = namesOf(path);
    for (let links = 0; ahead.length > 0;) {
      const name = ahead.shift()!;
      if (name === ".") continue;
      if (name === "..") {
        if (walked.pop() === undefined) fail(Code.ENOTCAPABLE);
        continue;
      }
      const here = join(top, ...walked, name);
      const isLast = ahead.length === 0;
      if (isLast && !follow) return here;
      const kind = kindAt(here);
      if (kind === FileKind.SYMLINK) {
        if (++links > MAX_SYMLINKS) fail(Code.ELOOP);
        ahead.unshift(...namesOf(readLink(here)));
      } else if (isLast || kind === FileKind.DIRECTORY) walked.push(name);
      else fail(kind === undefined ? Code.ENOENT : Code.ENOTDIR);
    }
    return join(top, ...walked);
  },
};

/** The names in a relative path. A slash at the end means what `/.` does. */
function namesOf(path: string): string[] {
  if (path === "") fail(Code.ENOENT);
  if (path.startsWith("/")) fail(Code.ENOTCAPABLE);
  return path.split(/\/+/).map((name) => name || ".");
}
