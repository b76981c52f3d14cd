/** From a folder's descriptor and a path, to the absolute path that the kernel takes. */
import { makeStat, type Stat } from "../../kernel/abi/stat.ts";
import * as sys from "../lib/sys.ts";
import { statOf } from "./attributes.ts";
import type { Folder } from "./descriptors.ts";
import { Code, fail } from "./errors.ts";

/** What a call does with a path. */
export enum Use {
  /** Reads the file, or asks about it. */
  LOOK,
  /** Changes, moves or removes a file that is there. */
  CHANGE,
  /** Makes the name, if it is missing. */
  MAKE,
}

/** A path, as a call was given it. */
export interface Lookup {
  readonly folder: Folder;
  readonly path: string;
  readonly use: Use;
  /** Whether a link at its end is followed. */
  readonly follow: boolean;
  /** Whether the byte before it is a slash, as it is where the C library has skipped one. */
  readonly afterSlash: boolean;
}

/** How a program's paths are read. */
export interface Paths {
  /** Whether the program is kept inside the folders that it was given. */
  readonly confined: boolean;
  /** The kernel's path for a file. A link at its end may be left for the kernel to follow. */
  resolve(lookup: Lookup): string;
  /** Hears that the program's library makes every path absolute. */
  libraryJoins?(): void;
  /** Makes a call that failed with ELOOP once more, if this time it might not. */
  withLinks?(call: () => Code): Code | undefined;
}

/** A name to make, remove or move. */
export interface Name {
  /** The kernel's path for it. */
  path: string;
  /** Whether it was written with a slash at the end, and so must be a folder's. */
  slash: boolean;
}

/** Resolves all of a path but its last name. If that is `.` or `..`, it fails with `ifDots`. */
export function resolveName(paths: Paths, lookup: Lookup, ifDots: Code): Name {
  const path = lookup.path.replace(/(?<=[^/])\/+$/, "");
  const name = { path: paths.resolve({ ...lookup, path }), slash: path !== lookup.path };
  return /(^|\/)\.\.?$/.test(path) ? fail(ifDots) : name;
}

/** What is at a kernel's path, if it leads anywhere. */
export function statIfAny(path: string, follow: boolean): Stat | undefined {
  const stat = makeStat();
  return sys.stat(path, stat, follow) < 0 ? undefined : stat;
}

/** Where an open folder is. If another has taken its place, it is as good as removed. */
export function locate({ path, device, inode }: Folder): string {
  const found = statOf(path);
  return found.device === device && found.inode === inode ? path : fail(Code.ENOENT);
}

/** A path below a folder. */
export function join(folder: string, path: string): string {
  return folder === "/" ? `/${path}` : `${folder}/${path}`;
}
