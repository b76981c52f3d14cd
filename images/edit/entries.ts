/** A volume's files as plain objects, which `image ls` prints and `openImage` hands out. */
import type { DosFlags, Inode, Volume } from "../../fs/volume.ts";
import { dateOf } from "../../host/files.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { about, below, find, isFolder } from "./paths.ts";

/** A file, a folder or a link in an image. */
export interface ImageEntry {
  /** Its name in its folder. */
  name: string;
  /** Its whole path, in a recursive listing. */
  path?: string;
  /** A device, a pipe or a socket is `special`. */
  kind: "file" | "folder" | "link" | "special";
  /** Its length in bytes. */
  size: number;
  /** The twelve Unix permission bits. */
  mode: number;
  /** Its owner, or 0 on FAT. */
  uid: number;
  /** Its group, or 0 on FAT. */
  gid: number;
  /** How many names it has. */
  links: number;
  /** When its contents last changed. */
  modified: Date;
  /** Where it leads, if it is a link. */
  target?: string;
  /** Which sort of special file it is. */
  special?: "character" | "block" | "pipe" | "socket";
  /** The device that a `character` or `block` file stands for. */
  device?: { major: number; minor: number };
  /** On FAT, the letters of its flags: `r`ead-only, `h`idden, `s`ystem and `a`rchive. */
  attributes?: string;
}

/** FAT's flags by their letters. */
export const FLAG_LETTERS: Record<string, keyof DosFlags> = {
  r: "readOnly",
  h: "hidden",
  s: "system",
  a: "archive",
};

const KINDS: Partial<Record<FileKind, ImageEntry["kind"]>> = {
  [FileKind.FILE]: "file",
  [FileKind.DIRECTORY]: "folder",
  [FileKind.SYMLINK]: "link",
};
const SPECIALS: Partial<Record<FileKind, ImageEntry["special"]>> = {
  [FileKind.CHAR_DEVICE]: "character",
  [FileKind.BLOCK_DEVICE]: "block",
  [FileKind.PIPE]: "pipe",
  [FileKind.SOCKET]: "socket",
};

/** What `path` names. A link is not followed, unless the path ends in a slash. */
export function entryAt(volume: Volume, path: string): ImageEntry {
  const { name, file } = find(volume, path, false);
  return about(path, () => entryOf(volume, name, file));
}

/** The entries of a folder, sorted by name, or the one entry of anything else. */
export function listEntries(volume: Volume, path: string): ImageEntry[] {
  return listTree(volume, path).next().value![1];
}

/** The entries of a whole tree, each with its path. */
export function listAll(volume: Volume, path: string): ImageEntry[] {
  const isTree = entryAt(volume, path).kind === "folder";
  return [...listTree(volume, path)].flatMap(([folder, entries]) =>
    entries.map((entry) => ({ ...entry, path: isTree ? below(folder, entry.name) : path }))
  );
}

/** Each folder of a tree and its entries, in the order of `ls -R`. */
export function* listTree(volume: Volume, top: string): Generator<[string, ImageEntry[]], void> {
  const { file } = find(volume, top, false);
  if (!about(top, () => isFolder(volume, file))) return yield [top, [entryAt(volume, top)]];
  const entered = new Set<Inode>();
  const stack = [{ path: top, inode: file }];
  for (let next; (next = stack.pop());) {
    const { path, inode } = next;
    const children = about(path, () => {
      if (entered.has(inode)) {
        throw new SystemError(Errno.EIO, "The volume is damaged: this folder has two names");
      }
      entered.add(inode);
      return Array.from(volume.list(inode, 0), ({ name, inode }) => {
        const entry = about(below(path, name), () => entryOf(volume, name, inode));
        return { path: below(path, name), inode, entry };
      }).sort((a, b) => a.entry.name < b.entry.name ? -1 : 1);
    });
    yield [path, children.map(({ entry }) => entry)];
    for (const child of children.reverse()) if (child.entry.kind === "folder") stack.push(child);
  }
}

function entryOf(volume: Volume, name: string, file: Inode): ImageEntry {
  const { kind, size, mode, uid, gid, links, modified } = volume.stat(file);
  const sort = KINDS[kind] ?? "special";
  const entry: ImageEntry = {
    name,
    kind: sort,
    size,
    mode,
    uid,
    gid,
    links,
    modified: dateOf(modified),
  };
  const [special, flags] = [SPECIALS[kind], volume.dosFlags?.(file)];
  if (kind === FileKind.SYMLINK) entry.target = volume.readlink(file);
  if (special) entry.special = special;
  if (special === "character" || special === "block") entry.device = volume.deviceNumber!(file);
  if (flags) {
    entry.attributes = Object.keys(FLAG_LETTERS).filter((it) => flags[FLAG_LETTERS[it]!]).join("");
  }
  return entry;
}
