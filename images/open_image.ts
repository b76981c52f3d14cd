/** `openImage`: a disk image for a program to read and write, with no machine running. */
import type { Volume } from "../fs/volume.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { encodeText } from "../kernel/abi/text.ts";
import type { CopyOptions } from "./edit/copy.ts";
import { entryAt, type ImageEntry, listEntries } from "./edit/entries.ts";
import { readFile, writeFile } from "./edit/files.ts";
import { get } from "./edit/get.ts";
import { about, find, locate, locateFile, makeFolders } from "./edit/paths.ts";
import { put } from "./edit/put.ts";
import { remove } from "./edit/remove.ts";
import { mountImage } from "./mount.ts";

export type { ImageEntry };

/** How to open an image. */
export interface ImageOptions {
  /** Which partition, numbered as Linux does. It is not needed when there is one. */
  partition?: number;
  /** Leaves the file as it is, and shares its lock with other readers. */
  readOnly?: boolean;
}

/**
 * The volume in an open image. Paths start at its root. A failure is thrown as an error whose
 * `errno` is Linux's number and whose message names the path. Changes are sure to be in the file
 * once it is closed.
 */
export interface Image extends Disposable {
  /** The file system. */
  readonly type: "fat12" | "fat16" | "fat32" | "ext2";
  /** The volume's label, which may be empty. */
  readonly label: string;
  /** How many bytes the volume holds, and how many of them are free. */
  space(): { size: number; free: number };
  /** What a path names. A link is not followed. */
  stat(path: string): ImageEntry;
  /** A folder's entries, sorted by name. */
  list(path: string): ImageEntry[];
  /** All of a file. */
  readFile(path: string): Uint8Array;
  /** Makes or replaces a file, from text, bytes or a series of pieces. A failure keeps the old. */
  writeFile(path: string, data: string | Uint8Array | Iterable<Uint8Array>): void;
  /** Makes a folder, and any that are missing above it. */
  mkdir(path: string): void;
  /** Moves a file or a folder, and replaces what has the new name. */
  rename(path: string, newPath: string): void;
  /** Removes a file or an empty folder, or with `recursive` a whole tree. */
  remove(path: string, options?: { recursive?: boolean }): void;
  /** Copies a file or a tree to the host, as `cp -R` does, in constant memory. */
  get(path: string, hostPath: string): void;
  /** Copies a file or a tree from the host, as `cp -R` does, in constant memory. */
  put(hostPath: string, path: string): void;
  /** Writes everything back and unlocks the file. `using` calls it. */
  close(): void;
}

/**
 * Opens and locks a raw FAT or ext2 image.
 *
 * ```ts ignore
 * using image = await openImage("floppy.img");
 * image.writeFile("/hello.txt", "hola\n");
 * console.log(image.list("/").map((entry) => entry.name));
 * ```
 */
export async function openImage(path: string, options: ImageOptions = {}): Promise<Image> {
  const { partition, readOnly = false } = options;
  const mounted = await mountImage(path, { partition, readOnly });
  let closed = false;
  const volume = (): Volume => {
    if (closed) throw new SystemError(Errno.EBADF, "Cannot use the image: it is closed");
    return mounted.volume;
  };
  const close = () => {
    closed = true;
    mounted[Symbol.dispose]();
  };
  const copying: CopyOptions = { images: [Deno.realPathSync(path)] };
  return {
    type: mounted.volume.type as Image["type"],
    label: mounted.volume.label,
    space() {
      const { size, free } = volume().space();
      return { size, free };
    },
    stat: (path) => entryAt(volume(), path),
    list: (path) => listEntries(volume(), path),
    readFile: (path) => about(path, () => readFile(volume(), find(volume(), path, true).file)),
    writeFile(path, data) {
      const bytes = typeof data === "string" ? encodeText(data) : data;
      const chunks = bytes instanceof Uint8Array ? [bytes] : bytes;
      about(path, () => writeFile(volume(), locateFile(volume(), path), chunks));
    },
    mkdir: (path) => makeFolders(volume(), path),
    rename: (path, newPath) => rename(volume(), path, newPath),
    remove: (path, { recursive = false } = {}) => remove(volume(), path, recursive),
    get: (path, hostPath) => get(volume(), path, hostPath, copying),
    put: (hostPath, path) => put(volume(), hostPath, path, copying),
    close,
    [Symbol.dispose]: close,
  };
}

function rename(volume: Volume, path: string, newPath: string): void {
  const [from, to] = [find(volume, path, false), locate(volume, newPath, false)];
  about(`${path} to ${newPath}`, () => {
    if (from.name === "" || to.name === "") throw new SystemError(Errno.EINVAL);
    volume.rename(from.folder, from.name, to.folder, to.name);
  });
}
