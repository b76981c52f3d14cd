/**
 * Finds the file that a request's path names.
 *
 * Programs ask about one folder's files in runs, so the folders that paths have lately ended in are
 * remembered, and a walk starts there. Only folders that were reached with no link or `..` are, so only
 * moving or removing a folder can make one wrong. The host's can change unseen, and never are.
 */
import { type Received, Walk } from "../../kernel/abi/requests.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import type { Inode, Volume } from "../volume.ts";
import { type Found, lookAt, walk, type WalkOptions } from "../walk.ts";

const MAX_FOLDERS = 256;

/** The walks on one volume. */
export class Paths {
  readonly #volume: Volume;
  /** Each is held, so that its number stays good. */
  readonly #folders = new Map<string, Inode>();

  constructor(volume: Volume) {
    this.#volume = volume;
  }

  /** Walks the request's first path. */
  locate(
    { text, c: flags }: Received,
    follow: WalkOptions["follow"] = (flags & Walk.FOLLOW) !== 0 || "if slash",
  ): Found {
    const volume = this.#volume;
    const path = text.includes("\0") ? text.slice(0, text.indexOf("\0")) : text;
    const slash = path.lastIndexOf("/");
    const above = path.slice(0, slash);
    const name = path.slice(slash + 1);
    const folder = this.#folders.get(above);
    if (folder !== undefined && name !== "" && name !== "." && name !== "..") {
      const { file, kind, stat } = lookAt(volume, folder, name);
      if (kind !== FileKind.SYMLINK) return { folder, name, file, kind, stat, slash: false, path };
    }
    const found = walk(volume, path, { follow, refuseLinks: (flags & Walk.REFUSE_LINKS) !== 0 });
    if (
      folder === undefined && found.path === path && found.name === name && volume.type !== "host"
    ) {
      if (this.#folders.size === MAX_FOLDERS) this.forget();
      volume.hold(found.folder);
      this.#folders.set(above, found.folder);
    }
    return found;
  }

  /** To be called before a folder is moved or removed. */
  forget(): void {
    const folders = [...this.#folders.values()];
    this.#folders.clear();
    for (const folder of folders) this.#volume.release(folder);
  }
}
