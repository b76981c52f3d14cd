/** What goes into a volume. A folder of the host's and a tar file both come as a series of items. */
import type { DeviceNumber, Range } from "../../fs/volume.ts";
import type { FileKind } from "../../kernel/abi/stat.ts";
import type { Job } from "../job.ts";

/** How much is copied at once. More would no longer fit in the processor's cache. */
export const CHUNK_SIZE: number = 256 * 1024;

/** Takes a file's contents, in rising order. What it is not given is zeros. */
export interface Sink {
  /** The bytes are good only during the call. */
  write(position: number, bytes: Uint8Array): void;
  /** Hears that more bytes have been read. */
  advance?: ((bytes: number) => void) | undefined;
}

/** Sends a file's contents to a sink, and gives the file's size. */
export type Pour = (sink: Sink) => Job<number>;

/** A file of any kind. What is left out is not known, and stays as the volume has it. */
export interface Item {
  kind: FileKind;
  /** The length of a regular file, or 0 if it is not known yet. */
  size: number;
  mode?: number | undefined;
  uid?: number;
  gid?: number;
  accessed?: bigint;
  modified?: bigint;
  /** Where a symbolic link leads. */
  target?: string;
  /** The path of an earlier item, of which this is one more name. */
  sameAs?: string | undefined;
  device?: DeviceNumber;
  extended?: Map<string, Uint8Array>;
  /** What it has that cannot be read, in words that follow "its". */
  unread?: string | undefined;
  /** The stretches of a regular file that are not holes, if the source lists them. */
  data?: Range[] | undefined;
  /** The contents of a regular file. It can be called once, and only during the visit. */
  pour?: Pour;
  /** Throws if `pour` would fail at once. */
  probe?(): void;
}

/**
 * Takes one item, and returns whether it could. `path` is below the top of the tree, which is "".
 * `origin` names the item in messages. `look` gives it, or `undefined` to leave it out, and may throw.
 */
export type Visit = (path: string, origin: string, look: () => Item | undefined) => Job<boolean>;

/** A tree. It can be walked more than once, always in the same order. */
export interface Source {
  /** An archive says all about each file, so a later item simply takes the place of an earlier. */
  isArchive: boolean;
  walk(visit: Visit): Job;
}

/** The path of an item's folder, and its name there. */
export function split(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf("/");
  return [path.slice(0, Math.max(0, slash)), path.slice(slash + 1)];
}
