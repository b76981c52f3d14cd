/**
 * The one interface that every file system gives, to the file server and to `image` alike.
 *
 * A volume is synchronous and has a single caller. It knows files by number and names one at a
 * time: paths and symbolic links are walked above it, in `walk.ts`. A failure is a thrown
 * `SystemError` with Linux's errno, and leaves the volume sound.
 *
 * A volume that finds itself damaged throws EIO and turns read-only. It never hangs, and never
 * takes memory on a header's say-so.
 *
 * A member marked `?` is absent where the format has no such thing.
 */
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import type { Attributes, DirectoryEntry, FileKind, Space, Stat } from "../kernel/abi/stat.ts";

/**
 * A file's number on its volume. It stays the same while the volume is mounted, across renames, and
 * a file that nobody has moved gets the same one at the next mount.
 */
export type Inode = number;

/** The formats that can be made and mounted. */
export type FileSystemType = "fat12" | "fat16" | "fat32" | "ext2" | "ext3" | "ext4";

/** Which device a device node stands for. */
export interface DeviceNumber {
  major: number;
  minor: number;
}

/** The bytes of a file from `start` up to `end`. */
export interface Range {
  start: number;
  end: number;
}

/** The flags of a file on FAT. */
export interface DosFlags {
  readOnly: boolean;
  hidden: boolean;
  system: boolean;
  archive: boolean;
}

/** What a volume is known by. One that is left out stays as it is. */
export interface Identity {
  label?: string | undefined;
  /** As `blkid` shows it: 32 hex digits in five groups, or `1234-ABCD` on FAT. */
  uuid?: string | undefined;
}

/** A mounted file system. A `name` is never empty, `.` or `..`, and has no `/` or NUL. */
export interface Volume {
  readonly type: FileSystemType | "host";
  readonly label: string;
  /** As in `Identity`. */
  readonly uuid?: string | undefined;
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
  dosFlags?(file: Inode): DosFlags;
  setDosFlags?(file: Inode, flags: Partial<DosFlags>): void;
  /** By full name, such as `user.origin`. Values are as Linux's `getxattr` gives them, ACLs too. */
  extendedAttributes?(file: Inode): Map<string, Uint8Array>;
  /** `undefined` removes it. EOPNOTSUPP for a name, and E2BIG for a size, that cannot be stored. */
  setExtendedAttribute?(file: Inode, name: string, value: Uint8Array | undefined): void;

  /** Returns the count, which is short only at the end of the file. Holes read as zeros. */
  read(file: Inode, position: number, into: Uint8Array): number;
  /** Returns the count, which is short only when the rest can never be written. */
  write(file: Inode, position: number, bytes: Uint8Array): number;
  /** Cuts a file short, or lengthens it with zeros. */
  truncate(file: Inode, size: number): void;
  /** The first stretch from `position` on that is not a hole, if there is one. */
  findData?(file: Inode, position: number): Range | undefined;
  /**
   * Gives `file` the contents and the modification time of the draft, and removes the draft. Both
   * are regular files, and the draft has no other name. All else about `file` stays: its number,
   * names, mode, owner, flags and extended attributes. A power cut leaves it wholly old or new.
   */
  replace(folder: Inode, draftName: string, file: Inode): void;

  /** Makes an empty file. EEXIST if the name is taken, here and in the next four. */
  create(folder: Inode, name: string): Inode;
  mkdir(folder: Inode, name: string): Inode;
  /** EPERM where the format has no symbolic links. */
  symlink(folder: Inode, name: string, target: string): Inode;
  /** Makes a device node, a pipe or a socket. Only a device node has a `device`. */
  mknod?(folder: Inode, name: string, kind: FileKind, device?: DeviceNumber): Inode;
  /** EPERM for a folder, and where the format has no hard links. */
  link(folder: Inode, name: string, file: Inode): void;
  readlink(file: Inode): string;
  /** EINVAL unless the file is a device node. */
  deviceNumber?(file: Inode): DeviceNumber;
  /** EISDIR for a folder. */
  unlink(folder: Inode, name: string): void;
  rmdir(folder: Inode, name: string): void;
  /** As POSIX has it: replaces what is at the new name, and won't move a folder into itself. */
  rename(folder: Inode, name: string, toFolder: Inode, toName: string): void;

  /** Marks a file or folder as open. It stays usable without a name until as many `release`s. */
  hold(file: Inode): void;
  release(file: Inode): void;

  /** EINVAL, with nothing changed, if either does not suit the format. */
  setIdentity?(identity: Identity): void;
  space(): Space;
  /** Whether there are changes that a power cut would lose. */
  readonly unsynced: boolean;
  /** Returns once everything done so far would survive a power cut. */
  sync(): void;
  /** Lets go of every held file, syncs, and marks the volume clean. The device stays open. */
  unmount(): void;
}

/** A character set from before Unicode. */
export interface CodePage {
  decode(bytes: Uint8Array): string;
  /** Gives `undefined` for a text that it cannot spell. */
  encode(text: string): Uint8Array | undefined;
}

/** How to mount a volume. */
export interface MountOptions {
  /** Also implied by a read-only device. */
  readOnly?: boolean;
  /** The time to stamp on changes, in nanoseconds since 1970. Defaults to the host's clock. */
  now?: () => bigint;
  /** Hears what a user should know: a recovery, damage, or why the volume turned read-only. */
  notify?: (message: string) => void;
  /** The code page of FAT's short names and label. Defaults to 850. */
  codePage?: CodePage | undefined;
  /** FAT keeps wall-clock times. They are in the host's zone, or with this in UTC. */
  utc?: boolean;
}

/** The choices that decide how much a new volume holds. */
export interface Shape {
  type: FileSystemType;
  /** The size of a block, or of a cluster, in bytes. By default it follows from the size. */
  blockSize?: number | undefined;
  /** The least number of inodes. By default it follows from the size and from `contents`. */
  inodes?: number | undefined;
  /** What the volume is about to be filled with. */
  contents?: Contents | undefined;
}

/** As much about a tree as says what room it takes. */
export interface Contents {
  /** The names in each folder, the root included. */
  folders: string[][];
  /** Everything but the folders. A file with several names is here once. */
  files: PlannedFile[];
  /** For each file or folder with extended attributes, the bytes in their names and values. */
  attributes: number[];
}

/** One file of `Contents`. */
export interface PlannedFile {
  kind: FileKind;
  /** Its length, or that of a symbolic link's target. */
  size: number;
  /** If it is known to have holes, the stretches that are not. */
  data?: Range[] | undefined;
}

/** How to format a volume. The same options give the same bytes. */
export interface FormatOptions extends Shape {
  label: string;
  /** Sixteen bytes, from which the UUID or the serial number is taken. */
  id: Uint8Array;
  /** As in `Identity`. It is used in place of `id`. */
  uuid?: string | undefined;
  /** Boot code: up to 1,024 bytes on ext, and a sector on FAT, which keeps its own parameters. */
  bootSector?: Uint8Array | undefined;
  /** As in `MountOptions`. */
  codePage?: CodePage | undefined;
  /** How many bytes into its disk the volume starts. FAT keeps a note of it. */
  start?: number | undefined;
  /** Hears what a user should know about the volume that is made. */
  notify?: ((message: string) => void) | undefined;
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
  /** The least size, with a little room, at which `format` makes a volume that holds `contents`. */
  sizeFor(shape: Shape & { contents: Contents }): number;
  /**
   * Grows a volume that is not mounted to `size` bytes, which the device must already have. If it
   * cannot, it throws the reason before it writes. A power cut loses no file. A `dryRun` only
   * throws or returns, and the device may then be read-only and still have its old size.
   */
  resize?(device: BlockDevice, options: { size: number; dryRun: boolean }): void;
  /**
   * For a format that cannot grow safely in place: copies it to fill a larger, blank device. It
   * pauses between pieces, so that it can be stopped.
   */
  resizeInto?(device: BlockDevice, larger: BlockDevice): Iterable<void>;
  /** Lists what is wrong. With `repair`, mends all of it if it can, or writes nothing. */
  check(device: BlockDevice, options: { repair: boolean }): Problem[];
}
