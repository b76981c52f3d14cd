/**
 * The shared folder as the host sees it, and the fence round it.
 *
 * A path here is the names below the folder, each after a `/`, and "" is the folder itself. The
 * host is never left to follow a link: Deno checks its permission against a path as written, not
 * against where it leads. So a path is used only once its real path is known to be the same.
 */
import { dirname, isAbsolute, normalize, relative, resolve, sep } from "node:path";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { hostErrno, ifPresent, onHost, PathError } from "../../host/errors.ts";
import { isPathLike } from "../../host/files.ts";

/** A host folder, and what lies below it. */
export class Share {
  /** The folder as the user named it, which is what Deno's permission covers. */
  readonly #named: string;
  readonly #real: string;

  constructor(folder: string) {
    this.#named = resolve(folder);
    this.#real = onHost(folder, () => Deno.realPathSync(this.#named));
    if (!Deno.statSync(this.#named).isDirectory) throw new PathError(folder, Errno.ENOTDIR);
  }

  /** The host's name for a path, which the caller has seen with `inspect`, or whose folder it has. */
  hostPath(path: string): string {
    return this.#named + (path || sep);
  }

  /** What is at a path now. There is nothing if the host has put a link in a folder's place. */
  inspect(path: string): Deno.FileInfo | undefined {
    return ifPresent(() => {
      const folder = path.slice(0, Math.max(path.lastIndexOf("/"), 0));
      if (folder && !this.#isReal(folder)) return undefined;
      return Deno.lstatSync(this.hostPath(path));
    });
  }

  /**
   * Where a link leads, as a path from its own folder, for the file server to walk. One that leads
   * out of the share is EACCES.
   */
  linkTarget(path: string): string {
    const target = Deno.readLinkSync(this.hostPath(path));
    const staysInside = !isAbsolute(target) && !leadsUp(normalize(`.${dirname(path)}/${target}`));
    if (staysInside) return slashed(target);
    const folder = dirname(resolve(this.#real + path));
    let end = resolve(folder, target);
    // It may spell the share's own path in another way, through a link outside.
    if (leadsUp(relative(this.#real, end))) end = this.#realOrNone(path) ?? end;
    if (leadsUp(relative(this.#real, end))) throw new SystemError(Errno.EACCES);
    return slashed(relative(folder, end)) || ".";
  }

  #isReal(path: string): boolean {
    const real = this.#realOrNone(path);
    const expected = resolve(this.#real + path);
    if (real === undefined || real === expected) return real === expected;
    // A host that ignores case or accents answers with its own spelling. Then ask name by name.
    for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) {
      if (Deno.lstatSync(this.hostPath(path.slice(0, end))).isSymlink) return false;
    }
    return true;
  }

  #realOrNone(path: string): string | undefined {
    try {
      return Deno.realPathSync(this.hostPath(path));
    } catch (error) {
      const leadsNowhere = [Errno.ENOENT, Errno.ENOTDIR, Errno.ELOOP, Errno.EACCES];
      if (leadsNowhere.includes(hostErrno(error)!)) return undefined;
      throw error;
    }
  }
}

/** Why the host cannot have a file of this name, if it cannot. */
export function nameRefusal(name: string): Errno | undefined {
  if (isPathLike(name)) return Errno.EINVAL;
  // Deno would put U+FFFD in place of each byte that is not UTF-8, and so name another file.
  return name.isWellFormed() ? undefined : Errno.EILSEQ;
}

/** Where `path` is once `from`, and all below it, has been moved to `to`. */
export function movedPath(path: string, from: string, to: string): string {
  const below = path.startsWith(from) && (path[from.length] ?? "/") === "/";
  return below ? to + path.slice(from.length) : path;
}

function leadsUp(path: string): boolean {
  return path === ".." || path.startsWith(`..${sep}`) || isAbsolute(path);
}

function slashed(path: string): string {
  return path.replaceAll(sep, "/");
}
