/**
 * Copies a file or a tree from a volume to the host, as `cp -R` does.
 *
 * The volume is not trusted, and nothing is ever written outside the destination. So a name that
 * the host would read as a path is refused, a file is only ever made new and then renamed, and a
 * folder is entered only if it is a real one: no step follows a link on the host.
 */
import type { Inode, Range, Volume } from "../../fs/volume.ts";
import { ifPresent, onHost, PathError } from "../../host/errors.ts";
import { dateOf, isPathLike, nodeFs, type Sink, writeAll } from "../../host/files.ts";
import { guardOutput, openOutput } from "../../host/outputs.ts";
import { streamNamed } from "../../host/standard_streams.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { isUnix, PERMISSION_BITS, SET_ID_BITS } from "../formats.ts";
import type { Job } from "../job.ts";
import { CHUNK_SIZE } from "../sources/item.ts";
import { attempt, type CopyOptions, Losses } from "./copy.ts";
import { chunksOf } from "./files.ts";
import { below, find, isFolder } from "./paths.ts";

const OWNER_BITS = 0o700;
const LAST_NAME = Deno.build.os === "windows" ? /[^/\\:]*$/ : /[^/]*$/;

/** Copies each path to `hostPath`, or into it if that is a folder. `folder/.` copies the contents. */
export function* get(volume: Volume, paths: string[], hostPath: string, options: CopyOptions): Job {
  // The user chose this much of the path, so a link in it is followed.
  const there = onHost(hostPath, () => ifPresent(() => Deno.statSync(hostPath)));
  if (paths.length > 1 && !there?.isDirectory) {
    const cause = "is not a folder, so it cannot take several files";
    throw new PathError(hostPath, Errno.ENOTDIR, cause);
  }
  using losses = new Losses(options.notify);
  const getter = new Getter(volume, options, losses);
  for (const path of paths) {
    yield* attempt(options, path, hostPath, getter.get(path, hostPath, there));
  }
}

/** Whether a host's path takes bytes and keeps no file: a pipe, a device or a standard stream. */
export function isOutlet(hostPath: string): boolean {
  if (streamNamed(hostPath)) return true;
  const there = onHost(hostPath, () => ifPresent(() => Deno.statSync(hostPath)));
  return there !== undefined && !there.isFile && !there.isDirectory;
}

/** Sends regular files, one after the other, to such a path. */
export function* send(volume: Volume, paths: string[], outlet: string, options: CopyOptions): Job {
  const standard = streamNamed(outlet);
  using opened = standard ? undefined : openOutput(outlet, options.images);
  const sink: Sink = standard ?? opened!;
  function* sendOne(path: string): Job {
    for (const chunk of chunksOf(volume, find(volume, path, true).file)) {
      writeAll(sink, chunk);
      options.advance?.(chunk.length);
      yield;
    }
  }
  for (const path of paths) yield* attempt(options, path, outlet, sendOne(path));
}

/** How many bytes getting some paths would copy. What cannot be read counts for nothing. */
export function treeSize(volume: Volume, paths: string[]): number {
  let total = 0;
  const files = new Set<Inode>();
  const unlessFailed = (step: () => void) => {
    try {
      step();
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
    }
  };
  for (const path of paths) unlessFailed(() => files.add(find(volume, path, true).file));
  for (const file of files) {
    unlessFailed(() => {
      if (!isFolder(volume, file)) total += volume.stat(file).size;
      else for (const { inode } of volume.list(file, 0)) files.add(inode);
    });
  }
  return total;
}

class Getter {
  readonly #buffer = new Uint8Array(CHUNK_SIZE);
  /** A damaged volume may have a folder inside itself, or under any number of names. */
  readonly #folders = new Set<Inode>();
  /** The first copy of each file that has further names. */
  readonly #linked = new Map<Inode, string>();

  constructor(readonly volume: Volume, readonly options: CopyOptions, readonly losses: Losses) {}

  *get(path: string, hostPath: string, there: Deno.FileInfo | undefined): Job {
    const { name, file } = find(this.volume, path, false);
    this.#folders.clear();
    if (there?.isDirectory && name !== "") yield* this.#copyInto(hostPath, name, file, path, false);
    else {
      const isLink = there && Deno.lstatSync(hostPath).isSymlink;
      yield* this.#copy(file, path, isLink ? Deno.realPathSync(hostPath) : hostPath, false);
    }
  }

  /** A `fresh` folder was made by this copy, so a name that is taken there is not to be replaced. */
  #copyInto(hostFolder: string, name: string, file: Inode, path: string, fresh: boolean) {
    const hostPath = below(hostFolder, name.isWellFormed() ? name : this.#respell(name, path));
    return attempt(this.options, path, hostPath, this.#copy(file, path, hostPath, fresh, name));
  }

  *#copy(file: Inode, path: string, hostPath: string, fresh: boolean, name?: string): Job {
    if (name !== undefined && isPathLike(name)) {
      throw new SystemError(Errno.EINVAL, "The host cannot hold this name");
    }
    const stat = this.volume.stat(file);
    const old = fresh ? undefined : ifPresent(() => Deno.lstatSync(hostPath));
    if (stat.kind === FileKind.DIRECTORY) yield* this.#copyFolder(file, stat, path, hostPath, old);
    else if (old?.isDirectory) throw new PathError(hostPath, Errno.EISDIR);
    else {
      // A link is only replaced, so what it leads to does not matter.
      if (old && !old.isSymlink) guardOutput(hostPath, this.options.images);
      yield* this.#copyFile(file, stat, hostPath, old);
    }
    this.#noteLosses(file, stat, path);
  }

  *#copyFolder(
    folder: Inode,
    stat: Stat,
    path: string,
    hostPath: string,
    old?: Deno.FileInfo,
  ): Job {
    if (this.#folders.has(folder)) {
      throw new SystemError(Errno.EIO, "The volume is damaged: this folder has two names");
    }
    // FAT's root has no time, and a destination that was there, such as /tmp, keeps its own.
    const isFatRoot = folder === this.volume.root && !isUnix(this.volume.type);
    const isTimed = !isFatRoot && !(old && this.#folders.size === 0);
    this.#folders.add(folder);
    if (!old) Deno.mkdirSync(hostPath, { mode: stat.mode & PERMISSION_BITS | OWNER_BITS });
    else if (!old.isDirectory) {
      throw new PathError(hostPath, Errno.ENOTDIR, "Cannot replace a file or a link with a folder");
    }
    for (const { name, inode } of this.volume.list(folder, 0)) {
      yield* this.#copyInto(hostPath, name, inode, below(path, name), !old);
    }
    if (isTimed) Deno.utimeSync(hostPath, ...timesOf(stat));
  }

  /** A file that takes more than one write has its name only once it is whole. */
  *#copyFile(file: Inode, stat: Stat, hostPath: string, old: Deno.FileInfo | undefined): Job {
    const first = this.#linked.get(file);
    if (first === hostPath) return;
    const isDrafted = old !== undefined || stat.size > CHUNK_SIZE && first === undefined;
    const draft = isDrafted ? hostPath.replace(LAST_NAME, () => draftName()) : hostPath;
    if (first !== undefined) Deno.linkSync(first, draft);
    else if (stat.kind === FileKind.FILE) yield* this.#makeFile(file, stat, draft);
    else if (stat.kind === FileKind.SYMLINK) this.#makeLink(file, stat, draft);
    else throw new SystemError(Errno.EPERM, "Cannot copy a device, a pipe or a socket");
    try {
      // A host that ignores case finds an earlier file of this copy under the name.
      const isTaken = isDrafted && !old && ifPresent(() => Deno.lstatSync(hostPath));
      if (isTaken) throw new PathError(hostPath, Errno.EEXIST);
      if (isDrafted) Deno.renameSync(draft, hostPath);
    } catch (error) {
      Deno.removeSync(draft);
      throw error;
    }
    if (stat.kind === FileKind.FILE && stat.links > 1) this.#linked.set(file, hostPath);
  }

  *#makeFile(file: Inode, stat: Stat, hostPath: string): Job {
    const { volume } = this;
    const { size, mode } = stat;
    // Set-user-id and the like are left out: the copy belongs to whoever makes it.
    const how = { write: true, createNew: true, mode: mode & PERMISSION_BITS };
    using copy = Deno.openSync(hostPath, how);
    try {
      let position = 0;
      for (const data of stretchesOf(volume, file, size)) {
        if (data.start > position) copy.seekSync(data.start, Deno.SeekMode.Start);
        for (const chunk of chunksOf(volume, file, data, this.#buffer)) {
          writeAll(copy, chunk);
          this.options.advance?.(chunk.length);
          yield;
        }
        position = data.end;
      }
      if (position < size) copy.truncateSync(size);
      copy.utimeSync(...timesOf(stat));
    } catch (error) {
      Deno.removeSync(hostPath);
      throw error;
    }
  }

  #makeLink(file: Inode, stat: Stat, hostPath: string): void {
    const target = this.volume.readlink(file);
    if (target === "" || target.includes("\0")) {
      throw new SystemError(Errno.EIO, "The volume is damaged: this link has no valid target");
    }
    // Windows must be told the type of a link whose target is not there yet.
    const spelt = target.isWellFormed() ? target : escapeRawBytes(target);
    Deno.symlinkSync(spelt, hostPath, { type: "file" });
    // Deno's own call would follow the link.
    nodeFs().lutimesSync(hostPath, ...timesOf(stat));
  }

  #noteLosses(file: Inode, { kind, mode }: Stat, path: string): void {
    const { volume, losses } = this;
    const { hidden, system } = volume.dosFlags?.(file) ?? {};
    if (hidden || system) losses.add(path, "hidden or system flag");
    if (volume.extendedAttributes?.(file).size) losses.add(path, "extended attributes");
    if (kind === FileKind.FILE && mode & SET_ID_BITS) losses.add(path, "set-id bits");
  }

  /** Deno can name a file only in UTF-8. */
  #respell(name: string, path: string): string {
    const spelt = escapeRawBytes(name);
    this.options.notify?.(printable(`${path}: is not a UTF-8 name, and becomes ${spelt}`));
    return spelt;
  }
}

/** The parts of a file that are not holes. */
function* stretchesOf(volume: Volume, file: Inode, size: number): Generator<Range> {
  if (!volume.findData) return yield { start: 0, end: size };
  for (let data, end = 0; end < size && (data = volume.findData(file, end)); end = data.end) {
    yield data;
  }
}

function draftName(): string {
  return `.hornero-${Math.random().toString(36).slice(2)}`;
}

function escapeRawBytes(name: string): string {
  const escape = (unit: string) => `%${(unit.charCodeAt(0) & 0xff).toString(16).toUpperCase()}`;
  return name.replace(/\p{Surrogate}/gu, escape);
}

function timesOf({ accessed, modified }: Stat): [Date, Date] {
  return [dateOf(accessed), dateOf(modified)];
}
