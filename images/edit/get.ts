/**
 * Copies a file or a tree from a volume to the host, as `cp -R` does.
 *
 * The volume is not trusted, and nothing is ever written outside the destination. So a name that
 * the host would read as a path is refused, a file is only ever made new and then renamed, and a
 * folder is entered only if it is a real one: no step follows a link on the host.
 */
import { dirname } from "node:path";
import type { Inode, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { ifPresent, onHost, PathError } from "../../host/errors.ts";
import { dateOf, isPathLike, nodeFs, type Sink, writeAll } from "../../host/files.ts";
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { copyOne, type CopyOptions, imageTest } from "./copy.ts";
import { CHUNK_SIZE, dataRuns, regularSize } from "./files.ts";
import { below, find, isFolder } from "./paths.ts";

/** Set-user-id and the like are left out: the copy belongs to whoever makes it. */
const PERMISSION_BITS = 0o777;
const OWNER_BITS = 0o700;

/** Copies `path` to `hostPath`, or into it if that is a folder. `folder/.` copies the contents. */
export function get(volume: Volume, path: string, hostPath: string, options: CopyOptions): void {
  const { name, file } = find(volume, path, false);
  const getter = new Getter(volume, options);
  // The user chose this much of the path, so a link in it is followed.
  const there = onHost(hostPath, () => ifPresent(() => Deno.statSync(hostPath)));
  if (there?.isDirectory && name !== "") return getter.copyInto(hostPath, name, file, path);
  copyOne(options, path, hostPath, () => {
    if (there && !there.isFile && !there.isDirectory) {
      using device = Deno.openSync(hostPath, { write: true });
      return stream(volume, find(volume, path, true).file, device, options.advance);
    }
    const isLink = there && Deno.lstatSync(hostPath).isSymlink;
    getter.copy(file, path, isLink ? Deno.realPathSync(hostPath) : hostPath, false);
  });
}

/** Sends every byte of a regular file to `sink`. */
export function stream(volume: Volume, file: Inode, sink: Sink, advance?: (n: number) => void) {
  const buffer = new Uint8Array(CHUNK_SIZE);
  for (const chunk of chunksOf(volume, file, regularSize(volume, file), buffer)) {
    writeAll(sink, chunk);
    advance?.(chunk.length);
  }
}

/** How many bytes getting a file or a tree would copy. What cannot be read counts for nothing. */
export function treeSize(volume: Volume, top: Inode): number {
  let total = 0;
  const files = new Set([top]);
  for (const file of files) {
    copyOne({ report: () => {} }, "", "", () => {
      const { kind, size } = volume.stat(file);
      if (kind === FileKind.FILE) total += size;
      if (isFolder(volume, file)) {
        for (const { inode } of volume.list(file, 0)) files.add(inode);
      }
    });
  }
  return total;
}

class Getter {
  readonly #volume: Volume;
  readonly #options: CopyOptions;
  readonly #isImage: (info: Deno.FileInfo) => boolean;
  readonly #buffer = new Uint8Array(CHUNK_SIZE);
  /** A damaged volume may have a folder inside itself, or under any number of names. */
  readonly #folders = new Set<Inode>();
  /** The first copy of each file that has further names. */
  readonly #linked = new Map<Inode, string>();

  constructor(volume: Volume, options: CopyOptions) {
    this.#volume = volume;
    this.#options = options;
    this.#isImage = imageTest(options);
  }

  /** A `fresh` folder was made by this copy, so a name that is taken there is not to be replaced. */
  copyInto(hostFolder: string, name: string, file: Inode, path: string, fresh = false): void {
    const hostPath = below(hostFolder, name.isWellFormed() ? name : this.#respell(name, path));
    copyOne(this.#options, path, hostPath, () => {
      if (isPathLike(name)) {
        throw new SystemError(Errno.EINVAL, "The host cannot hold this name");
      }
      this.copy(file, path, hostPath, fresh);
    });
  }

  copy(file: Inode, path: string, hostPath: string, fresh: boolean): void {
    const stat = this.#volume.stat(file);
    const old = fresh ? undefined : ifPresent(() => Deno.lstatSync(hostPath));
    if (stat.kind === FileKind.DIRECTORY) return this.#copyFolder(file, stat, path, hostPath, old);
    if (old?.isDirectory) throw new PathError(hostPath, Errno.EISDIR);
    if (old && this.#isImage(old)) {
      throw new PathError(hostPath, Errno.EBUSY, "is the image itself");
    }
    const draft = old ? below(dirname(hostPath), `.${crypto.randomUUID()}`) : hostPath;
    const first = this.#linked.get(file);
    if (first !== undefined) Deno.linkSync(first, draft);
    else if (stat.kind === FileKind.FILE) this.#makeFile(file, stat, draft);
    else if (stat.kind === FileKind.SYMLINK) this.#makeLink(file, stat, draft);
    else throw new SystemError(Errno.EPERM, "Cannot copy a device, a pipe or a socket");
    if (old) Deno.renameSync(draft, hostPath);
    if (stat.kind === FileKind.FILE && stat.links > 1) this.#linked.set(file, hostPath);
  }

  #copyFolder(folder: Inode, stat: Stat, path: string, hostPath: string, old?: Deno.FileInfo) {
    if (this.#folders.has(folder)) {
      throw new SystemError(Errno.EIO, "The volume is damaged: this folder has two names");
    }
    // FAT's root has no time, and a destination that was there, such as /tmp, keeps its own.
    const isFatRoot = folder === this.#volume.root && this.#volume.type !== "ext2";
    const isTimed = !isFatRoot && !(old && this.#folders.size === 0);
    this.#folders.add(folder);
    if (!old) Deno.mkdirSync(hostPath, { mode: stat.mode & PERMISSION_BITS | OWNER_BITS });
    else if (!old.isDirectory) {
      throw new PathError(hostPath, Errno.ENOTDIR, "Cannot replace a file or a link with a folder");
    }
    for (const { name, inode } of this.#volume.list(folder, 0)) {
      this.copyInto(hostPath, name, inode, below(path, name), !old);
    }
    if (isTimed) Deno.utimeSync(hostPath, ...timesOf(stat));
  }

  #makeFile(file: Inode, stat: Stat, hostPath: string): void {
    const mode = stat.mode & PERMISSION_BITS;
    using copy = Deno.openSync(hostPath, { write: true, createNew: true, mode });
    try {
      const sparse = stat.allocated < stat.size;
      if (sparse) copy.truncateSync(stat.size);
      let position = 0;
      for (const chunk of chunksOf(this.#volume, file, stat.size, this.#buffer)) {
        for (const [start, end] of sparse ? dataRuns(chunk) : []) {
          copy.seekSync(position + start, Deno.SeekMode.Start);
          writeAll(copy, chunk.subarray(start, end));
        }
        if (!sparse) writeAll(copy, chunk);
        position += chunk.length;
        this.#options.advance?.(chunk.length);
      }
      copy.utimeSync(...timesOf(stat));
    } catch (error) {
      Deno.removeSync(hostPath);
      throw error;
    }
  }

  #makeLink(file: Inode, stat: Stat, hostPath: string): void {
    const target = this.#volume.readlink(file);
    if (target === "" || target.includes("\0")) {
      throw new SystemError(Errno.EIO, "The volume is damaged: this link has no valid target");
    }
    Deno.symlinkSync(target.isWellFormed() ? target : escapeRawBytes(target), hostPath);
    // Deno's own call would follow the link.
    nodeFs().lutimesSync(hostPath, ...timesOf(stat));
  }

  /** Deno can name a file only in UTF-8. */
  #respell(name: string, path: string): string {
    const spelt = escapeRawBytes(name);
    this.#options.notify?.(printable(`${path}: is not a UTF-8 name, and becomes ${spelt}`));
    return spelt;
  }
}

function* chunksOf(volume: Volume, file: Inode, size: number, buffer: Uint8Array) {
  for (let position = 0; position < size; position += buffer.length) {
    const chunk = buffer.subarray(0, Math.min(buffer.length, size - position));
    if (volume.read(file, position, chunk) < chunk.length) throw new SystemError(Errno.EIO);
    yield chunk;
  }
}

function escapeRawBytes(name: string): string {
  const escape = (unit: string) => `%${(unit.charCodeAt(0) & 0xff).toString(16).toUpperCase()}`;
  return name.replace(/\p{Surrogate}/gu, escape);
}

function timesOf({ accessed, modified }: Stat): [Date, Date] {
  return [dateOf(accessed), dateOf(modified)];
}
