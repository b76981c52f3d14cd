/**
 * A host folder as a volume.
 *
 * Nothing is cached, since the host may change anything at any time, and data moves straight
 * between the host's file and the caller's memory. The host's own errors pass out of these methods
 * as they are: `mod.ts` turns them into ours.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { ifPresent } from "../../host/errors.ts";
import { dateOf, kindOf, modeOf, nanosecondsOf, nodeFs } from "../../host/files.ts";
import { isLocked, isLockedAt } from "../../host/outputs.ts";
import {
  type Attributes,
  type DirectoryEntry,
  makeStat,
  type Space,
  type Stat,
} from "../../kernel/abi/stat.ts";
import type { Inode, Volume } from "../volume.ts";
import { overwrite, readAt, writeAt } from "./contents.ts";
import { Flushes } from "./flushes.ts";
import { Listings } from "./listings.ts";
import { type Handle, Nodes } from "./nodes.ts";
import { nameRefusal, Share } from "./share.ts";

/** A program may not make a file that runs as the user for anybody else. */
const SETTABLE_BITS = 0o777;
/** What a file's owner needs to flush it: to read it, or on Windows to write it. */
const OWNER_NEEDS = Deno.build.os === "windows" ? 0o200 : 0o400;
/** The unit in which the host counts a file's blocks, and of which a disk image is made. */
const BLOCK_SIZE = 512;

/** The volume. */
export class HostVolume implements Volume {
  readonly type = "host";
  readonly label = "";
  /** The host has every change at once, so the machine's power cut loses none. */
  readonly unsynced = false;
  readonly root: Inode;
  readonly readOnlyReason: string | undefined;
  readonly #share: Share;
  readonly #nodes: Nodes;
  readonly #listings = new Listings();
  readonly #flushes: Flushes;

  constructor(folder: string, readOnly: boolean, onProgress: () => void) {
    this.#share = new Share(folder);
    this.#flushes = new Flushes(this.#share, onProgress);
    this.#nodes = new Nodes(this.#share, readOnly);
    this.root = this.#nodes.root;
    this.readOnlyReason = readOnly ? "it is shared read-only" : undefined;
  }

  lookup(folder: Inode, name: string): Inode | undefined {
    const path = `${this.#folderPath(folder)}/${name}`;
    const info = nameRefusal(name) ? undefined : this.#infoAt(path);
    return info && this.#nodes.see(path, info);
  }

  *list(folder: Inode, cookie: number): Generator<DirectoryEntry> {
    // A folder that was removed while open is empty.
    const path = ifPresent(() => this.#folderPath(folder));
    if (path === undefined) return;
    for (const { name, next } of this.#listings.from(folder, this.#share.hostPath(path), cookie)) {
      const info = this.#infoAt(`${path}/${name}`);
      if (!info) continue;
      yield { name, next, inode: this.#nodes.see(`${path}/${name}`, info), kind: kindOf(info) };
    }
  }

  stat(file: Inode): Stat {
    const info = this.#nodes.info(file);
    return makeStat({
      kind: kindOf(info),
      mode: modeOf(info),
      inode: file,
      links: info.nlink ?? 1,
      uid: info.uid ?? 0,
      gid: info.gid ?? 0,
      size: info.size,
      allocated: info.blocks === null ? info.size : info.blocks * BLOCK_SIZE,
      accessed: nanosecondsOf(info.atime),
      modified: nanosecondsOf(info.mtime),
      changed: nanosecondsOf(info.ctime),
    });
  }

  setAttributes(file: Inode, { mode, uid, gid, accessed, modified }: Attributes): void {
    this.#checkWritable();
    const info = this.#nodes.info(file);
    const handle = this.#nodes.handle(file);
    const hostPath = (): string => {
      const { path } = this.#nodes.locate(file);
      this.#flushes.add(path);
      return this.#share.hostPath(path);
    };
    // A link has no mode of its own, and Deno's calls would change what it leads to.
    if (mode !== undefined && !info.isSymlink) this.#setMode(file, mode & SETTABLE_BITS);
    if (accessed !== undefined || modified !== undefined) {
      const read = dateOf(accessed ?? nanosecondsOf(info.atime));
      const written = dateOf(modified ?? nanosecondsOf(info.mtime));
      if (handle) handle.file.utimeSync(read, written), handle.changed = true;
      else if (info.isSymlink) nodeFs().lutimesSync(hostPath(), read, written);
      else Deno.utimeSync(hostPath(), read, written);
    }
    const [owner, group] = [info.uid ?? 0, info.gid ?? 0];
    if ((uid ?? owner) === owner && (gid ?? group) === group) return;
    if (Deno.build.os === "windows") throw new SystemError(Errno.EPERM);
    nodeFs().lchownSync(hostPath(), uid ?? owner, gid ?? group);
  }

  read(file: Inode, position: number, into: Uint8Array): number {
    return this.#withFile(file, ({ file }) => readAt(file, position, into));
  }

  write(file: Inode, position: number, bytes: Uint8Array): number {
    return this.#change(file, (file) => writeAt(file, position, bytes));
  }

  /**
   * Deno cannot carry a file's extended attributes or other names over to another, so the bytes are
   * copied in place. The draft is safe on disk until they are. Only a file that the host won't let
   * us write has the draft renamed over it, with its mode.
   */
  replace(folder: Inode, draftName: string, file: Inode): void {
    const draft = this.lookup(folder, draftName);
    if (draft === undefined) throw new SystemError(Errno.ENOENT);
    if (draft === file) throw new SystemError(Errno.EINVAL);
    const from = this.#pathToChange(folder, draftName);
    this.#withFile(draft, (source) =>
      this.#withFile(file, (target) => {
        source.file.syncSync();
        if (target.refusal) {
          const { path, info } = this.#nodes.locate(file);
          this.#setMode(draft, modeOf(info) & SETTABLE_BITS);
          return this.#rename(from, path);
        }
        this.#change(file, (open) => overwrite(open, source.file));
        this.setAttributes(file, { modified: this.stat(draft).modified });
        target.file.syncSync();
        this.unlink(folder, draftName);
      }));
  }

  truncate(file: Inode, size: number): void {
    this.#change(file, (file) => file.truncateSync(size));
  }

  create(folder: Inode, name: string): Inode {
    return this.#make(folder, name, (hostPath) => {
      Deno.openSync(hostPath, { write: true, createNew: true }).close();
    });
  }

  mkdir(folder: Inode, name: string): Inode {
    return this.#make(folder, name, (hostPath) => Deno.mkdirSync(hostPath));
  }

  /** Deno makes a link only for a worker that may read and write everywhere. */
  symlink(folder: Inode, name: string): Inode {
    const taken = this.#infoAt(this.#pathToChange(folder, name));
    throw new SystemError(taken ? Errno.EEXIST : Errno.EPERM);
  }

  link(folder: Inode, name: string, file: Inode): void {
    const { path, info } = this.#nodes.locate(file);
    this.#make(folder, name, (hostPath) => {
      if (!info.isFile) throw new SystemError(Errno.EPERM);
      Deno.linkSync(this.#share.hostPath(path), hostPath);
    });
  }

  readlink(file: Inode): string {
    const { path, info } = this.#nodes.locate(file);
    if (!info.isSymlink) throw new SystemError(Errno.EINVAL);
    return this.#share.linkTarget(path);
  }

  unlink(folder: Inode, name: string): void {
    this.#remove(folder, name, false);
  }

  rmdir(folder: Inode, name: string): void {
    this.#remove(folder, name, true);
  }

  rename(folder: Inode, name: string, toFolder: Inode, toName: string): void {
    this.#rename(this.#pathToChange(folder, name), this.#pathToChange(toFolder, toName));
  }

  hold(file: Inode): void {
    this.#nodes.hold(file);
  }

  release(file: Inode): void {
    const changedPath = this.#nodes.release(file);
    if (changedPath !== undefined) this.#flushes.add(changedPath);
  }

  /** All zeros without Deno's `statfs` permission. */
  space(): Space {
    if (Deno.permissions.querySync({ name: "sys", kind: "statfs" }).state !== "granted") {
      return { blockSize: BLOCK_SIZE, size: 0, free: 0, files: 0, freeFiles: 0 };
    }
    const { bsize, blocks, bavail, files, ffree } = nodeFs().statfsSync(this.#share.hostPath(""));
    return {
      blockSize: bsize,
      size: blocks * bsize,
      free: bavail * bsize,
      files,
      freeFiles: ffree,
    };
  }

  /** Sends every change to the host's own disk, as a program that calls `fsync` expects. */
  sync(): void {
    const changed = this.#nodes.handles().filter(({ changed }) => changed);
    for (const handle of changed) handle.changed = false;
    this.#flushes.sync(changed.map(({ file }) => file));
  }

  /** It flushes nothing, as no other command of the host's does when it ends. */
  unmount(): void {
    this.#nodes.releaseAll();
    this.#flushes.throwIfFailed();
  }

  #checkWritable(): void {
    if (this.readOnlyReason) throw new SystemError(Errno.EROFS);
  }

  #folderPath(folder: Inode): string {
    const { path, info } = this.#nodes.locate(folder);
    if (!info.isDirectory) throw new SystemError(Errno.ENOTDIR);
    return path;
  }

  /** What is at a path whose folder has just been located. */
  #infoAt(path: string): Deno.FileInfo | undefined {
    return ifPresent(() => Deno.lstatSync(this.#share.hostPath(path)));
  }

  #pathToChange(folder: Inode, name: string): string {
    this.#checkWritable();
    const refusal = nameRefusal(name);
    if (refusal) throw new SystemError(refusal);
    return `${this.#folderPath(folder)}/${name}`;
  }

  #make(folder: Inode, name: string, make: (hostPath: string) => void): Inode {
    const path = this.#pathToChange(folder, name);
    make(this.#share.hostPath(path));
    this.#flushes.add(path);
    this.#flushes.addFolderOf(path);
    return this.#nodes.see(path, Deno.lstatSync(this.#share.hostPath(path)));
  }

  #remove(folder: Inode, name: string, asFolder: boolean): void {
    const path = this.#pathToChange(folder, name);
    const info = Deno.lstatSync(this.#share.hostPath(path));
    if (info.isDirectory !== asFolder) {
      throw new SystemError(asFolder ? Errno.ENOTDIR : Errno.EISDIR);
    }
    this.#prepareToLose(path, info);
    Deno.removeSync(this.#share.hostPath(path));
    this.#flushes.forget(path);
    this.#flushes.addFolderOf(path);
  }

  #rename(from: string, to: string): void {
    const replaced = this.#infoAt(to);
    if (replaced) this.#prepareToLose(to, replaced);
    Deno.renameSync(this.#share.hostPath(from), this.#share.hostPath(to));
    const info = this.#infoAt(to);
    if (info?.isDirectory) this.#nodes.moved(from, to);
    else if (info) this.#nodes.see(to, info);
    this.#flushes.moved(from, to, info?.isDirectory ?? false);
    for (const path of [from, to]) this.#flushes.addFolderOf(path);
  }

  #prepareToLose(path: string, info: Deno.FileInfo): void {
    if (mayBeImage(info) && isLockedAt(this.#share.hostPath(path))) {
      throw new SystemError(Errno.EBUSY);
    }
    // The file lives on, under a name that we may not know.
    if (info.isFile && info.nlink! > 1) this.#flushes.settle(path);
  }

  #setMode(file: Inode, mode: number): void {
    const { path } = this.#nodes.locate(file);
    this.#flushes.add(path);
    // After this it could not be opened to be flushed.
    if (!(mode & OWNER_NEEDS)) this.#flushes.settle(path);
    Deno.chmodSync(this.#share.hostPath(path), mode);
  }

  #change<T>(file: Inode, change: (file: Deno.FsFile) => T): T {
    this.#checkWritable();
    return this.#withFile(file, (handle) => {
      if (handle.refusal) throw new SystemError(handle.refusal);
      handle.spared ??= mayBeImage(handle.info) && isLocked(handle.file);
      if (handle.spared) throw new SystemError(Errno.EBUSY);
      handle.changed = true;
      return change(handle.file);
    });
  }

  #withFile<T>(file: Inode, use: (handle: Handle) => T): T {
    this.hold(file);
    try {
      const handle = this.#nodes.handle(file);
      if (handle?.info.isFile) return use(handle);
      throw new SystemError(this.#nodes.info(file).isDirectory ? Errno.EISDIR : Errno.EINVAL);
    } finally {
      this.release(file);
    }
  }
}

/** A locked file of such a size is taken for some machine's disk, and is neither changed nor removed. */
function mayBeImage({ isFile, size }: Deno.FileInfo): boolean {
  return isFile && size > 0 && size % BLOCK_SIZE === 0;
}
