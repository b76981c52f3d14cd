/** Finds the files that a pattern names. A name that starts with a dot must be asked for by one. */
import { SystemError } from "../../../../kernel/abi/errno.ts";
import { type DirectoryEntry, makeStat } from "../../../../kernel/abi/stat.ts";
import { listFolder } from "../../../lib/files/files.ts";
import { Glob } from "../../../lib/patterns/glob.ts";
import { compareNames } from "../../../lib/files/path.ts";
import * as sys from "../../../lib/sys.ts";

/** The paths that match, in order. There are none if the pattern has no wildcard. */
export function glob(pattern: string): string[] {
  if (!hasWildcard(pattern)) return [];
  const steps = pattern.split("/");
  let paths = [""];
  steps.forEach((step, index) => {
    const slash = index < steps.length - 1 ? "/" : "";
    paths = paths.flatMap((folder) => namesFor(step, folder).map((name) => folder + name + slash));
  });
  // A name that was not found by listing may not be there.
  if (!hasWildcard(steps.at(-1)!)) paths = paths.filter((path) => exists(path));
  return paths.sort(compareNames);
}

/** A folder's entries. What cannot be listed has none, since nothing in it could be named. */
export function entriesIn(folder: string): DirectoryEntry[] {
  try {
    return listFolder(folder || ".");
  } catch (error) {
    if (error instanceof SystemError) return [];
    throw error;
  }
}

function namesFor(step: string, folder: string): string[] {
  if (!hasWildcard(step)) return [step.replace(/\\(.)/gs, "$1")];
  const matcher = new Glob(step);
  return entriesIn(folder).map(({ name }) => name).filter((name) =>
    (/^\\?\./.test(step) || !name.startsWith(".")) && matcher.test(name)
  );
}

function hasWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern) && /[*?]|\[.+\]/s.test(pattern.replace(/\\./gs, "_"));
}

function exists(path: string): boolean {
  // A slash at the end asks for a folder, or a link to one.
  return sys.stat(path.replace(/\/$/, "/."), makeStat(), false) === 0;
}
