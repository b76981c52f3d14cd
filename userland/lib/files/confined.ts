/**
 * Keeping names that come from an archive or a patch inside one folder.
 *
 * Links are followed here, by reading them, and only if they lead to somewhere inside. After
 * `sys.refuseLinks()` the kernel follows none, so a link that is made later leads nowhere either.
 */
import { Errno } from "../../../kernel/abi/errno.ts";
import { MAX_SYMLINKS } from "../../../kernel/abi/limits.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Failure, FileError } from "../program/errors.ts";
import * as sys from "../sys.ts";
import { realPath, stat } from "./files.ts";
import { basename, dirname, join, normalize } from "./path.ts";

/** Whether one of a path's names is `..`. */
export function climbs(path: string): boolean {
  return path.split("/").includes("..");
}

/** A folder that nothing may leave. Make it before links are refused. */
export class Confinement {
  readonly top: string;
  /** Names come a folder at a time, so the last one is worth keeping. */
  #last = { folder: "", path: "" };

  constructor(folder: string) {
    this.top = realPath(folder);
    if (stat(this.top).kind !== FileKind.DIRECTORY) throw new FileError(Errno.ENOTDIR, folder);
  }

  /** The path of a name, with no link on the way to it. The name itself may be one. */
  pathOf(name: string): string {
    const outside = () => new Failure(`${name}: leads out of the folder`);
    if (name.startsWith("/") || climbs(name)) throw outside();
    if (name.includes("\0")) throw new FileError(Errno.EINVAL, name);
    const plain = normalize(name).slice(1);
    if (plain === "") return this.top;
    const folder = dirname(plain);
    if (folder !== this.#last.folder) {
      const path = this.#resolve(folder);
      if (!join(path, "").startsWith(join(this.top, ""))) throw outside();
      this.#last = { folder, path };
    }
    return join(this.#last.path, basename(plain));
  }

  #resolve(folder: string): string {
    const target = { path: "" };
    let [reached, links] = [this.top, 0];
    for (const names = folder.split("/"); names.length > 0;) {
      const next = normalize(join(reached, names.shift()!));
      if (sys.readlink(next, target) < 0) {
        reached = sys.realpath(next, target) < 0 ? next : target.path;
      } else if (++links > MAX_SYMLINKS) throw new FileError(Errno.ELOOP, folder);
      else {
        if (target.path.startsWith("/")) reached = "/";
        names.unshift(...target.path.split("/"));
      }
    }
    return reached;
  }
}
