/** A volume's files as plain objects, which `image ls` prints and `openImage` hands out. */
import type { Inode, Volume } from "../../fs/volume.ts";
import { dateOf } from "../../host/files.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { about, below, find, isFolder } from "./paths.ts";

/** A file, a folder or a link in an image. */
export interface ImageEntry {
  /** Its name in its folder. */
  name: string;
  /** A device, a pipe or a socket is `special`. */
  kind: "file" | "folder" | "link" | "special";
  /** Its length in bytes. */
  size: number;
  /** The Unix permission bits. */
  mode: number;
  /** When its contents last changed. */
  modified: Date;
  /** Where it leads, if it is a link. */
  target?: string;
}

const KINDS: Partial<Record<FileKind, ImageEntry["kind"]>> = {
  [FileKind.FILE]: "file",
  [FileKind.DIRECTORY]: "folder",
  [FileKind.SYMLINK]: "link",
};

/** What `path` names. A link is not followed, unless the path ends in a slash. */
export function entryAt(volume: Volume, path: string): ImageEntry {
  const { name, file } = find(volume, path, false);
  return about(path, () => entryOf(volume, name, file));
}

/** The entries of a folder, sorted by name, or the one entry of anything else. */
export function listEntries(volume: Volume, path: string): ImageEntry[] {
  const { file } = find(volume, path, false);
  return about(path, () => {
    if (!isFolder(volume, file)) return [entryAt(volume, path)];
    return Array.from(
      volume.list(file, 0),
      ({ name, inode }) => about(below(path, name), () => entryOf(volume, name, inode)),
    ).sort((a, b) => a.name < b.name ? -1 : 1);
  });
}

function entryOf(volume: Volume, name: string, file: Inode): ImageEntry {
  const { kind, size, mode, modified } = volume.stat(file);
  const entry = { name, kind: KINDS[kind] ?? "special", size, mode, modified: dateOf(modified) };
  return kind === FileKind.SYMLINK ? { ...entry, target: volume.readlink(file) } : entry;
}
