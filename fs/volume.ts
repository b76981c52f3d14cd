/**
 * The one interface that every file system gives, to the file server and to `image` alike.
 *
 * A volume is synchronous and has a single caller. It knows files by number and names one at a
 * time: paths and symbolic links are walked above it, in `walk.ts`. A failure is a thrown
 * `SystemError` with Linux's errno, and leaves the volume sound.
 *
 * A volume that finds itself damaged throws EIO and turns read-only. It never hangs, and never
 * takes memory on a header's say-so.
 */
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import type { Attributes, DirectoryEntry, Space, Stat } from "../kernel/abi/stat.ts";

/**
 * A file's number on its volume. It stays the same while the volume is mounted, across renames, and
 * a file that nobody has moved gets the same one at the next mount.
 */
export type Inode = number;

/** The formats that can be made and mounted. */
export type FileSystemType = "fat12" | "fat16" | "fat32" | "ext2";

/** A mounted file system. A `name` is never empty, `.` or `..`, and has no `/` or NUL. */
export interface Volume {
  readonly type: FileSystemType | "host";
  readonly label: string;
  readonly root: Inode;
  /** Why the volume cannot be written, or `undefined` while it can. */
  readonly readOnlyReason: string | undefined;

  /** The file that `name` stands for in a folder, if there is one. */
  lookup(folder: Inode, name: string): Inode | undefined;
  /**
   * A folder's entries from `cookie` on, without `.` and `..`. A cookie stays good while other
   * names come and go. The caller changes nothing while it holds the iterator.
   */
  list(folder: Inode, cookie: number): Iterable<DirectoryEntry>;
  stat(file: Inode): Stat;
  setAttributes(file: Inode, attributes: Attributes): void;

  /** Returns the count, which is short only at the end of the file. Holes read as zeros. */
  read(file: Inode, position: number, into: Uint8Array): number;
  /** Returns the count, which is short only when the rest can never be written. */
  write(file: Inode, position: number, bytes: Uint8Array): number;
  /** Cuts a file short, or lengthens it with zeros. */
  truncate(file: Inode, size: number): void;

  /** Makes an empty file. EEXIST if the name is taken, here and in the next three. */
  create(folder: Inode, name: string): Inode;
  mkdir(folder: Inode, name: string): Inode;
  /** EPERM where the format has no symbolic links. */
  symlink(folder: Inode, name: string, target: string): Inode;
  /** EPERM for a folder, and where the format has no hard links. */
  link(folder: Inode, name: string, file: Inode): void;
  readlink(file: Inode): string;
  /** EISDIR for a folder. */
  unlink(folder: Inode, name: string): void;
  rmdir(folder: Inode, name: string): void;
  /** As POSIX has it: replaces what is at the new name, and won't move a folder into itself. */
  rename(folder: Inode, name: string, toFolder: Inode, toName: string): void;

  /** Marks a file or folder as open. It stays usable without a name until as many `release`s. */
  hold(file: Inode): void;
  release(file: Inode): void;

  space(): Space;
  /** Whether there are changes that a power cut would lose. */
  readonly unsynced: boolean;
  /** Returns once everything done so far would survive a power cut. */
  sync(): void;
  /** Lets go of every held file, syncs, and marks the volume clean. The device stays open. */
  unmount(): void;
}

/** How to mount a volume. */
export interface MountOptions {
  /** Also implied by a read-only device. */
  readOnly?: boolean;
  /** The time to stamp on changes, in nanoseconds since 1970. Defaults to the host's clock. */
  now?: () => bigint;
  /** Hears what a user should know: a recovery, damage, or why the volume turned read-only. */
  notify?: (message: string) => void;
}

/** How to format a volume. The same options give the same bytes. */
export interface FormatOptions {
  type: FileSystemType;
  label: string;
  /** Sixteen bytes, from which the UUID or the serial number is taken. */
  id: Uint8Array;
  /** Nanoseconds since 1970. */
  time: bigint;
  /** The device reads as zeros, so zeros need not be written and a sparse image stays sparse. */
  blank: boolean;
}

/** One thing that is wrong with a volume. */
export interface Problem {
  description: string;
  /** Whether a power cut can leave it, in which case it can be mended without loss. */
  mendable: boolean;
}

/** A format's code: what `fs/fat/mod.ts` and `fs/ext2/mod.ts` each export. */
export interface FileSystem {
  /** Throws a `SystemError` that gives the reason if the volume cannot be mounted. */
  mount(device: BlockDevice, options?: MountOptions): Volume;
  /** Throws a `SystemError`, before it writes, if the size or the label does not suit the type. */
  format(device: BlockDevice, options: FormatOptions): void;
  /** Lists what is wrong. With `repair`, mends it all if all is mendable, and else writes nothing. */
  check(device: BlockDevice, options: { repair: boolean }): Problem[];
}
