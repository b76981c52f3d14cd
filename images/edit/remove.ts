/** Removes a file, a folder or a tree from a volume. It never follows a link. */
import type { Inode, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { PathError } from "../../host/errors.ts";
import type { Job } from "../job.ts";
import { about, below, find, isFolder } from "./paths.ts";

/** Removes what `path` names. A folder must be empty unless `recursive`. */
export function* remove(volume: Volume, path: string, recursive: boolean): Job {
  // With a final slash, a link would stand for the folder that it leads to.
  const top = find(volume, path.replace(/(?<=[^/])\/+$/, ""), false);
  if (top.name === "") throw new PathError(path, Errno.EINVAL, "Cannot remove /, . or ..");
  // A stack of our own, since a tree may be deeper than the engine's.
  const stack = [{ ...top, path, emptied: !recursive }];
  const entered = new Set<Inode>([volume.root, top.folder]);
  for (let next; (next = stack.pop());) {
    const { folder, name, file, path, emptied } = next;
    about(path, () => {
      if (!isFolder(volume, file)) return volume.unlink(folder, name);
      if (emptied) return volume.rmdir(folder, name);
      if (entered.has(file)) {
        throw new SystemError(Errno.EIO, "The volume is damaged: this folder is inside itself");
      }
      entered.add(file);
      stack.push({ folder, name, file, path, emptied: true });
      for (const { name, inode } of volume.list(file, 0)) {
        stack.push({ folder: file, name, file: inode, path: below(path, name), emptied: false });
      }
    });
    yield;
  }
}
