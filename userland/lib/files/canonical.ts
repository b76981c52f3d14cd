/** The real path of a file that need not exist, for `realpath`, `readlink` and `ln -r`. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { MAX_SYMLINKS } from "../../../kernel/abi/limits.ts";
import { FileError } from "../program/errors.ts";
import * as sys from "../sys.ts";
import { join, normalize } from "./path.ts";

/** Which names of a path may be missing. */
export type Missing = "none" | "last" | "any";

/** Like `realPath`, but names may be missing, or be links to what is. */
export function canonicalPath(path: string, missing: Missing): string {
  const real = { path: "" };
  const whole = sys.realpath(path, real);
  if (whole >= 0) return real.path;
  if (missing === "none" || path === "" || missing === "last" && whole !== -Errno.ENOENT) {
    throw new FileError(-whole, path);
  }
  let reached = "/";
  let links = 0;
  for (const names = sys.absolute(path).split("/"); names.length > 0;) {
    const next = normalize(join(reached, names.shift()!));
    if (sys.realpath(next, real) >= 0) reached = real.path;
    else if (links++ < MAX_SYMLINKS && sys.readlink(next, real) >= 0) {
      if (real.path.startsWith("/")) reached = "/";
      names.unshift(...real.path.split("/"));
    } else if (missing === "any" || !names.some(Boolean)) reached = next;
    else throw new FileError(Errno.ENOENT, path);
  }
  return reached;
}
