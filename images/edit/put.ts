/**
 * Copies a file or a tree from the host into a volume, as `cp -R` does.
 *
 * Times, modes, holes and links are kept as far as the format can hold them. Names are taken in
 * sorted order, so the same tree always gives the same image.
 */
import { basename } from "node:path";
import type { Inode, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { ifPresent, onHost, PathError } from "../../host/errors.ts";
import { identityOf, nanosecondsOf } from "../../host/files.ts";
import type { Attributes } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { copyOne, type CopyOptions, imageTest } from "./copy.ts";
import { CHUNK_SIZE, fill, replace } from "./files.ts";
import { about, below, isFolder, locate, type Place } from "./paths.ts";

/** How to put. */
export interface PutOptions extends CopyOptions {
  /** If given, no file gets a later time than this, and none keeps when it was last read. */
  latest?: bigint | undefined;
}

const PERMISSION_BITS = 0o7777;
/** The volume knows this too, but would say so only after 4 GiB had been copied. */
const LARGEST_FAT_FILE = 2 ** 32 - 1;

/** Copies `hostPath` to `path`, or into it if that is a folder. `folder/.` copies the contents. */
export function put(volume: Volume, hostPath: string, path: string, options: PutOptions): void {
  const info = onHost(hostPath, () => Deno.lstatSync(hostPath));
  let place = locate(volume, path, true);
  const name = basename(hostPath);
  if (isFolder(volume, place.file) && !["", ".", ".."].includes(name)) {
    place = locate(volume, path = below(path, name), false);
  } else if (path.endsWith("/") && !info.isDirectory) {
    throw new PathError(path, Errno.ENOENT, "No such folder");
  }
  copyOne(options, path, hostPath, () => new Putter(volume, options).copy(hostPath, place, path));
}

/** The pieces of one of the host's files or streams. Each is good until the next is asked for. */
export function* chunksOf(
  file: { readSync(into: Uint8Array): number | null },
  buffer: Uint8Array,
  advance?: (bytes: number) => void,
): Generator<Uint8Array> {
  for (let count; (count = file.readSync(buffer)) !== null; advance?.(count)) {
    yield buffer.subarray(0, count);
  }
}

/** How many bytes putting `hostPath` would copy. What cannot be read counts for nothing. */
export function hostTreeSize(hostPath: string): number {
  let size = 0;
  copyOne({ report: () => {} }, hostPath, hostPath, () => {
    const info = Deno.lstatSync(hostPath);
    if (info.isFile) size = info.size;
    if (!info.isDirectory) return;
    for (const { name } of Deno.readDirSync(hostPath)) size += hostTreeSize(below(hostPath, name));
  });
  return size;
}

class Putter {
  readonly #volume: Volume;
  readonly #options: PutOptions;
  readonly #isImage: (info: Deno.FileInfo) => boolean;
  readonly #hasLinks: boolean;
  readonly #buffer = new Uint8Array(CHUNK_SIZE);
  /** The copy of each host file that has further names. */
  readonly #linked = new Map<string, Inode>();

  constructor(volume: Volume, options: PutOptions) {
    this.#volume = volume;
    this.#options = options;
    this.#isImage = imageTest(options);
    this.#hasLinks = volume.type === "ext2";
  }

  copy(hostPath: string, place: Place, path: string): void {
    const info = this.#stat(hostPath);
    if (this.#isImage(info)) {
      this.#options.notify?.(`left out ${printable(hostPath)}, which is the image itself`);
    } else if (info.isDirectory) this.#copyFolder(hostPath, info, place, path);
    else if (info.isFile) this.#copyFile(hostPath, info, place);
    else if (info.isSymlink) {
      const target = Deno.readLinkSync(hostPath);
      replace(this.#volume, place, (folder, name) => {
        const { accessed, modified } = this.#attributes(info);
        this.#volume.setAttributes(this.#volume.symlink(folder, name, target), {
          accessed,
          modified,
        });
      });
    } else throw new PathError(hostPath, Errno.EPERM, "Cannot copy a device, a pipe or a socket");
  }

  /** Where there are no links, a link to a file stands for that file, as it does for `mcopy`. */
  #stat(hostPath: string): Deno.FileInfo {
    const info = ifPresent(() => Deno.lstatSync(hostPath));
    if (!info) {
      // Deno puts U+FFFD in such a name, and has no way to ask for the file by its real one.
      const cause = hostPath.includes("\ufffd")
        ? "Cannot read a name that is not UTF-8"
        : undefined;
      throw new PathError(hostPath, Errno.ENOENT, cause);
    }
    if (!info.isSymlink || this.#hasLinks) return info;
    const target = ifPresent(() => Deno.statSync(hostPath));
    if (target?.isFile) return target;
    throw new PathError(hostPath, Errno.EPERM, "FAT cannot hold a link that leads to no file");
  }

  #copyFolder(hostPath: string, info: Deno.FileInfo, place: Place, path: string): void {
    const volume = this.#volume;
    if (place.file !== undefined && !isFolder(volume, place.file)) {
      throw new SystemError(Errno.ENOTDIR, "Cannot replace a file with a folder");
    }
    const names = Array.from(Deno.readDirSync(hostPath), ({ name }) => name).sort();
    const folder = place.file ?? volume.mkdir(place.folder, place.name);
    // FAT finds "a" under "A" too, and the second must not silently replace the first.
    const taken = new Map<Inode | undefined, string>();
    for (const name of names) {
      const [from, to] = [below(hostPath, name), below(path, name)];
      copyOne(this.#options, to, from, () => {
        const file = volume.lookup(folder, name);
        if (file !== undefined && taken.has(file)) {
          throw new SystemError(Errno.EEXIST, `FAT cannot tell it from "${taken.get(file)}"`);
        }
        this.copy(from, { folder, name, file }, to);
        if (!this.#hasLinks) taken.set(volume.lookup(folder, name), name);
      });
    }
    // A folder that was there keeps its own mode, or a private source would make the root private.
    const { mode, ...times } = this.#attributes(info);
    const attributes = place.file === undefined ? { mode, ...times } : times;
    about(path, () => volume.setAttributes(folder, attributes));
  }

  #copyFile(hostPath: string, info: Deno.FileInfo, place: Place): void {
    const volume = this.#volume;
    const identity = this.#hasLinks && info.nlink! > 1 ? identityOf(info) : undefined;
    const first = identity === undefined ? undefined : this.#linked.get(identity);
    if (first !== undefined) {
      replace(volume, place, (folder, name) => volume.link(folder, name, first));
      return this.#options.advance?.(info.size);
    }
    if (!this.#hasLinks && info.size > LARGEST_FAT_FILE) {
      throw new SystemError(Errno.EFBIG, "File too large: a file on FAT must be under 4 GiB");
    }
    using source = Deno.openSync(hostPath);
    replace(volume, place, (folder, name) => {
      const file = volume.create(folder, name);
      fill(volume, file, chunksOf(source, this.#buffer, this.#options.advance));
      volume.setAttributes(file, this.#attributes(info));
      if (identity !== undefined) this.#linked.set(identity, file);
    });
  }

  #attributes(
    { mode, atime, mtime, isDirectory }: Deno.FileInfo,
  ): Required<Pick<Attributes, "mode" | "accessed" | "modified">> {
    const { latest } = this.#options;
    const real = nanosecondsOf(mtime);
    const modified = latest !== undefined && latest < real ? latest : real;
    return {
      mode: (mode ?? (isDirectory ? 0o755 : 0o644)) & PERMISSION_BITS,
      accessed: latest === undefined ? nanosecondsOf(atime) : modified,
      modified,
    };
  }
}
