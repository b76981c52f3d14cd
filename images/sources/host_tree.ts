/** A file or a tree of the host's, as items. Names come sorted, so the order is always the same. */
import type { DeviceNumber } from "../../fs/volume.ts";
import { hostErrno, ifPresent, PathError } from "../../host/errors.ts";
import { identityOf, kindOf, modeOf, nanosecondsOf } from "../../host/files.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { below } from "../edit/paths.ts";
import type { Job } from "../job.ts";
import { CHUNK_SIZE, type Item, type Sink, type Source, type Visit } from "./item.ts";
import { dataOf, hasAttributes } from "./libc.ts";

/** How to read a tree. */
export interface TreeOptions {
  /** The host's paths of the image itself, which is never copied into itself. */
  images: string[];
  /** Whether the volume has links and holes. If not, a link stands for its file, as for `mcopy`. */
  isUnix: boolean;
  notify?: ((message: string) => void) | undefined;
}

/** The unit of `Deno.FileInfo.blocks`. */
const HOST_BLOCK = 512;
/** A sink is done with a piece when it returns, so every file can be read into the same memory. */
const buffer = new Uint8Array(CHUNK_SIZE);

/** The tree at `top`. A link is an item like any other, and is not followed. */
export function hostTree(top: string, options: TreeOptions): Source {
  return { isArchive: false, walk: (visit) => new Walker(options, visit).walk("", top) };
}

/** The same, for a tree that is walked twice. The second walk does not ask the host again. */
export function rememberedTree(top: string, options: TreeOptions): Source {
  const paths: string[] = [];
  const items: (Item | undefined)[] = [];
  function* recall(visit: Visit): Job {
    for (const [index, path] of paths.entries()) {
      yield* visit(path, path ? below(top, path) : top, () => items[index]);
    }
  }
  const learn = (visit: Visit) =>
    hostTree(top, options).walk((path, origin, look) =>
      visit(path, origin, () => items[paths.push(path) - 1] = look())
    );
  return { isArchive: false, walk: (visit) => paths.length > 0 ? recall(visit) : learn(visit) };
}

/** How many bytes copying a tree would read. What cannot be read counts for nothing. */
export function hostTreeSize(hostPath: string): number {
  try {
    const info = Deno.lstatSync(hostPath);
    if (!info.isDirectory) return info.isFile ? info.size : 0;
    return namesIn(hostPath).reduce((sum, name) => sum + hostTreeSize(below(hostPath, name)), 0);
  } catch (error) {
    if (hostErrno(error) === undefined) throw error;
    return 0;
  }
}

class Walker {
  readonly #images: (string | undefined)[];
  /** The first name of each file that has more. */
  readonly #linked = new Map<string | undefined, string>();

  constructor(readonly options: TreeOptions, readonly visit: Visit) {
    this.#images = options.images.flatMap((path) => ifPresent(() => Deno.statSync(path)) ?? [])
      .map(identityOf).filter(Boolean);
  }

  *walk(path: string, hostPath: string): Job {
    let names: string[] = [];
    let shared: string | undefined;
    const copied = yield* this.visit(path, hostPath, () => {
      const info = this.#stat(hostPath);
      const identity = identityOf(info);
      if (this.#images.includes(identity)) {
        this.options.notify?.(`left out ${printable(hostPath)}, which is the image itself`);
        return undefined;
      }
      if (info.isDirectory) names = namesIn(hostPath);
      else if (this.options.isUnix && info.nlink! > 1) shared = identity;
      return new HostItem(hostPath, info, this.#linked.get(shared), this.options.isUnix);
    });
    if (!copied) return;
    if (shared && !this.#linked.has(shared)) this.#linked.set(shared, path);
    for (const name of names) {
      yield* this.walk(path ? `${path}/${name}` : name, below(hostPath, name));
    }
  }

  #stat(hostPath: string): Deno.FileInfo {
    const info = ifPresent(() => Deno.lstatSync(hostPath));
    if (!info) {
      // Deno puts U+FFFD in such a name, and has no way to ask for the file by its real one.
      const unspelt = hostPath.includes("\ufffd");
      const cause = unspelt ? "Cannot read a name that is not UTF-8" : undefined;
      throw new PathError(hostPath, Errno.ENOENT, cause);
    }
    if (!info.isSymlink || this.options.isUnix) return info;
    const target = ifPresent(() => Deno.statSync(hostPath));
    if (target?.isFile) return target;
    throw new PathError(hostPath, Errno.EPERM, "FAT cannot hold a link that leads to no file");
  }
}

/** There may be a great many at once, so it keeps little. */
class HostItem implements Item {
  readonly kind: FileKind;
  readonly size: number;
  readonly mode: number;
  readonly accessed: bigint;
  readonly modified: bigint;
  readonly unread: string | undefined;
  declare readonly target?: string;
  declare readonly device?: DeviceNumber;
  readonly #path: string;
  readonly #isSparse: boolean;

  constructor(
    path: string,
    info: Deno.FileInfo,
    readonly sameAs: string | undefined,
    skipsHoles: boolean,
  ) {
    this.#path = path;
    this.kind = kindOf(info);
    this.size = info.isFile ? info.size : 0;
    this.mode = modeOf(info);
    this.accessed = nanosecondsOf(info.atime);
    this.modified = nanosecondsOf(info.mtime);
    this.unread = hasAttributes(path) ? "extended attributes" : undefined;
    this.#isSparse = skipsHoles && this.size > CHUNK_SIZE &&
      (info.blocks ?? Infinity) * HOST_BLOCK < this.size;
    if (info.isSymlink) this.target = linkTarget(path);
    else if (info.isCharDevice || info.isBlockDevice) this.device = deviceOf(info.rdev!);
  }

  probe(): void {
    Deno.openSync(this.#path).close();
  }

  /** It reads whole chunks, so the pieces are the same whether or not the host keeps holes. */
  *pour(sink: Sink): Job<number> {
    const { size } = this;
    using file = Deno.openSync(this.#path);
    const data = this.#isSparse ? dataOf(this.#path, size) : undefined;
    let position = 0;
    for (const { start, end } of data ?? [{ start: 0, end: size || Infinity }]) {
      const first = start - start % CHUNK_SIZE;
      if (first > position) {
        sink.advance?.(first - position);
        position = file.seekSync(first, Deno.SeekMode.Start);
      }
      // A file in /proc has no size, and ends when a read says so.
      while (position < end) {
        const count = file.readSync(buffer);
        if (count === null) return position;
        sink.write(position, buffer.subarray(0, count));
        sink.advance?.(count);
        position += count;
        if (position < end) yield;
      }
    }
    return Math.max(position, size);
  }
}

function namesIn(hostPath: string): string[] {
  return Array.from(Deno.readDirSync(hostPath), ({ name }) => name).sort();
}

function linkTarget(hostPath: string): string {
  const target = Deno.readLinkSync(hostPath);
  return Deno.build.os === "windows" ? target.replaceAll("\\", "/") : target;
}

/** Linux keeps the minor number on both sides of the major, and macOS keeps it below. */
function deviceOf(rdev: number): DeviceNumber {
  if (Deno.build.os === "darwin") return { major: rdev >>> 24, minor: rdev & 0xffffff };
  return { major: rdev >> 8 & 0xfff, minor: rdev & 0xff | rdev >>> 20 << 8 };
}
