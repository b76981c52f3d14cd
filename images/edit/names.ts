/** Moving and linking inside a volume, as `mv` and `ln` do. */
import type { Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { replaceName } from "./files.ts";
import { about, below, find, folderAt, isFolder, locate } from "./paths.ts";

/** How to link. */
export interface LinkOptions {
  /** Makes a symbolic link, whose target is kept as it is written and need not exist. */
  symbolic?: boolean | undefined;
  /** Replaces a file or a link that has the name. */
  force?: boolean | undefined;
}

/** Gives a file or a folder a new name, and replaces what has it. */
export function rename(volume: Volume, path: string, newPath: string): void {
  const [from, to] = [find(volume, path, false), locate(volume, newPath, false)];
  about(`${path} to ${newPath}`, () => {
    if (from.name === "" || to.name === "") throw new SystemError(Errno.EINVAL);
    if (newPath.endsWith("/") && !isFolder(volume, from.file)) throw new SystemError(Errno.ENOTDIR);
    volume.rename(from.folder, from.name, to.folder, to.name);
  });
}

/** Like `rename`, but a folder at `newPath` gets the file inside it. */
export function move(volume: Volume, path: string, newPath: string): void {
  // With a final slash, a link would stand for the folder that it leads to.
  const source = path.replace(/(?<=[^/])\/+$/, "");
  const from = find(volume, source, false);
  // On FAT, a folder's name in another case is still that folder.
  const folder = folderAt(volume, newPath);
  const inside = folder !== undefined && (folder !== from.file || !volume.dosFlags);
  const destination = inside ? below(newPath, from.name) : newPath;
  if (!volume.dosFlags && locate(volume, destination, false).file === from.file) {
    throw new SystemError(Errno.EINVAL, `${path} and ${destination} are the same file`);
  }
  rename(volume, source, destination);
}

/** Makes a link at `path`, or inside it if that is a folder. */
export function link(volume: Volume, target: string, path: string, options: LinkOptions): void {
  const { symbolic, force } = options;
  // As with `ln -n`, a link to a folder is what `force` replaces.
  const isInside = force
    ? isFolder(volume, locate(volume, path, false).file)
    : folderAt(volume, path) !== undefined;
  if (isInside) path = below(path, /([^/]*)\/*$/.exec(target)![1]!);
  const file = symbolic ? undefined : find(volume, target, false).file;
  const place = locate(volume, path, false);
  about(path, () => {
    if (place.file !== undefined && !force) throw new SystemError(Errno.EEXIST);
    if (place.file === undefined && path.endsWith("/")) throw new SystemError(Errno.ENOTDIR);
    replaceName(volume, place, (name) => {
      if (file === undefined) volume.symlink(place.folder, name, target);
      else volume.link(place.folder, name, file);
    });
  });
}
