/** The real path of a file that need not exist yet, for `realpath` and `readlink -f`. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { checkFile } from "../program/errors.ts";
import { readLink, realPath, statIfExists } from "./files.ts";
import { basename, dirname, join } from "./path.ts";
import * as sys from "../sys.ts";

/** Like `realPath`, but the last name may be missing, or be a link to one that is. */
export function canonicalPath(path: string): string {
  const real = { path: "" };
  const result = sys.realpath(path, real);
  if (result !== -Errno.ENOENT || path === "") {
    checkFile(result, path);
    return real.path;
  }
  const folder = realPath(dirname(path));
  const last = join(folder, basename(path));
  if (!statIfExists(last, false)) return last;
  // A ring of links gives ELOOP above, so this ends.
  const target = readLink(last);
  return canonicalPath(target.startsWith("/") ? target : join(folder, target));
}
