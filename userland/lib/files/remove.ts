/** Removing files and trees, for `rm`, `mv` and `find -delete`. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { checkFile, Failure } from "../program/errors.ts";
import * as sys from "../sys.ts";
import { realPath } from "./files.ts";
import { basename } from "./path.ts";
import { type Visit, walk } from "./walk.ts";

/** Removes one name, or one empty folder. */
export function removeOne({ path, kind }: Visit): void {
  checkFile(kind === FileKind.DIRECTORY ? sys.rmdir(path) : sys.unlink(path), path);
}

/** Removes a tree from the bottom up, and says whether all of it went. Failures are reported. */
export function removeTree(path: string): boolean {
  return walk(path, { leave: (visit, whole) => whole && removeOne(visit) });
}

/** Refuses `/`, `.` and `..`, whose contents would be gone before the kernel refused the name. */
export function refuseVitalFolder(path: string): void {
  if (/^(\/|\.\.?)$/.test(basename(path)) || path.endsWith("/") && realPath(path) === "/") {
    throw new Failure(`${path}: refusing to remove '/', '.' or '..'`);
  }
}
