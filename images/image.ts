/** What `openImage` gives a program: the volume in a disk image, with no machine running. */
import type { ImageProblem, VolumeInfo } from "./describe.ts";
import type { ImageEntry } from "./edit/entries.ts";
import type { Owner } from "./edit/plant.ts";
import type { FileChanges } from "./edit/set.ts";
import type { ImageType } from "./formats.ts";
import type { VolumeChoice } from "./mount.ts";

/** How to open an image. */
export interface ImageOptions extends VolumeChoice {
  /** Leaves the file as it is, and shares its lock with other readers. */
  readOnly?: boolean;
}

/** How to write files. */
export interface WriteOptions {
  /** Who owns what is made or replaced. By default a file keeps its owner, and a new one is root's. */
  owner?: Owner | undefined;
  /** Removes a file that is in the way first. It needs less room, but a failure loses that file. */
  removeDestination?: boolean | undefined;
}

/**
 * The volume in an open image. Paths start at its root. A failure is thrown as an error whose
 * `errno` is Linux's number and whose message names the path. Changes are sure to be in the file
 * once it is closed.
 */
export interface Image extends Disposable {
  /** The file system. */
  readonly type: ImageType;
  /** The volume's label, which may be empty. */
  readonly label: string;
  /** How many bytes the volume holds, and how many of them are free. */
  space(): { size: number; free: number };
  /** All that `image info` says of the volume. */
  info(): VolumeInfo;
  /** What a path names. A link is not followed. */
  stat(path: string): ImageEntry;
  /** A folder's entries, sorted by name, or with `recursive` those of a whole tree. */
  list(path: string, options?: { recursive?: boolean }): ImageEntry[];
  /** All of a file. */
  readFile(path: string): Uint8Array;
  /** A file piece by piece, in constant memory. Change nothing until the last has come. */
  readPieces(path: string): Iterable<Uint8Array>;
  /**
   * Makes a file, or gives it new contents, from text, bytes or a series of pieces. A file that is
   * there keeps its mode, owner, attributes and other names. A failure keeps its contents too.
   */
  writeFile(
    path: string,
    data: string | Uint8Array | Iterable<Uint8Array>,
    options?: WriteOptions,
  ): void;
  /** Makes a folder, and any that are missing above it. */
  mkdir(path: string, options?: { owner?: Owner }): void;
  /** Moves a file or a folder, and replaces what has the new name. */
  rename(path: string, newPath: string): void;
  /** Gives the file `target` one more name, as `ln` does. `force` replaces what has that name. */
  link(target: string, path: string, options?: { force?: boolean }): void;
  /** Makes a symbolic link, as `ln -s` does. */
  symlink(target: string, path: string, options?: { force?: boolean }): void;
  /** Changes what is stored about a file. A link is followed. */
  set(path: string, changes: FileChanges): void;
  /** Changes the volume's label or its UUID, which on FAT looks like `1234-ABCD`. */
  setVolume(changes: { label?: string; uuid?: string }): void;
  /** Removes files or empty folders, or with `recursive` whole trees. */
  remove(paths: string | string[], options?: { recursive?: boolean }): void;
  /** Copies files or trees to the host, as `cp -R` does, in constant memory. */
  get(paths: string | string[], hostPath: string): void;
  /** Copies files or trees from the host, as `cp -R` does, in constant memory. */
  put(hostPaths: string | string[], path: string, options?: WriteOptions): void;
  /** Lists what is wrong with the volume. `repair` mends what a power cut can leave. */
  check(options?: { repair?: boolean }): Promise<ImageProblem[]>;
  /** Grows the volume to `size` bytes, and with it the partition and the file. */
  resize(size: number): Promise<void>;
  /** Writes everything back and unlocks the file. `using` calls it. */
  close(): void;
}
