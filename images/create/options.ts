/** What `createImage` can be asked for. The names are those of `image create`. */
import type { Owner } from "../edit/plant.ts";
import type { ImageType } from "../formats.ts";

/** A volume to make. */
export interface VolumeOptions {
  /** Its file system. A partition may have none. */
  fs?: ImageType | undefined;
  /** Bytes, or `"auto"` for the least that holds its contents with a little room. */
  size?: number | "auto" | undefined;
  /** A folder, or a tar file, plain or gzipped, whose contents it gets. */
  from?: string | undefined;
  /** Whether it gets Hornero's programs, so that it can be the root. */
  system?: boolean | undefined;
  /** Its label. */
  label?: string | undefined;
  /** As `blkid` shows it: 32 hex digits in five groups, or `1234-ABCD` on FAT. */
  uuid?: string | undefined;
  /** The least number of inodes. By default it follows from the size and the contents. */
  inodes?: number | undefined;
  /** The size of a block, or of a cluster, in bytes. */
  blockSize?: number | undefined;
  /** A file of boot code for its first sector. */
  bootSector?: string | undefined;
  /** Who owns its files, whatever `from` says. */
  owner?: Owner | undefined;
}

/** A partition to make. With no `size` it is `"auto"`, or the last takes the rest of the disk. */
export interface PartitionOptions extends VolumeOptions {
  /** `esp`, `linux`, `data`, `swap`, `bios`, a GUID or a hex byte. By default it suits `fs`. */
  type?: string | undefined;
  /** Its name in a GPT. By default it is the label. */
  name?: string | undefined;
  /** Whether a BIOS may boot it. */
  boot?: boolean | undefined;
}

/**
 * An image to make: one volume, or with `table` a disk of `parts`. Then `size`, `uuid` and
 * `bootSector` are the disk's, and `owner` and `inodes` are for each partition that can have them.
 */
export interface CreateOptions extends VolumeOptions {
  /** The kind of partition table. */
  table?: "gpt" | "mbr" | undefined;
  /** The partitions, in order. */
  parts?: PartitionOptions[] | undefined;
  /** How many blank bytes come before a volume that has no table. */
  offset?: number | undefined;
  /** The code page of FAT's short names and labels. */
  codePage?: number | undefined;
  /** Whether a file that is there may be replaced. */
  force?: boolean | undefined;
  /** Stops the work. Nothing is then made, and `createImage` rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Hears what a user should know, a line at a time. */
  notify?: ((message: string) => void) | undefined;
}
