/**
 * A host folder as a volume.
 *
 * Nothing is cached, since the host may change anything at any time, and data moves straight
 * between the host's file and the caller's memory. The host's own errors pass out of these methods
 * as they are: `mod.ts` turns them into ours.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { hostErrno, ifPresent } from "../../host/errors.ts";
import { dateOf, nanosecondsOf, nodeFs } from "../../host/files.ts";
import {
  type Attributes,
  type DirectoryEntry,
  FileKind,
  makeStat,
  type Space,
  type Stat,
} from "../../kernel/abi/stat.ts";
import type { Inode, Volume } from "../volume.ts";
import { Listings } from "./listings.ts";
import { type Handle, Nodes } from "./nodes.ts";
import { nameRefusal, Share } from "./share.ts";

const MODE_BITS = 0o7777;
/** A program may not make a file that runs as the user for anybody else. */
const SETTABLE_BITS = 0o777;
/** The unit in which the host counts a file's blocks. */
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

  constructor(folder: string, readOnly: boolean) {
    this.#share = new Share(folder);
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
      mode: (info.mode ?? SETTABLE_BITS) & MODE_BITS,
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

  setAttributes(file: Inode, { mode, accessed, modified }: Attributes): void {
    this.#checkWritable();
    const info = this.#nodes.info(file);
    const hostPath = () => this.#share.hostPath(this.#nodes.locate(file).path);
    // A link has no mode of its own, and Deno's calls would change what it leads to.
    if (mode !== undefined && !info.isSymlink) Deno.chmodSync(hostPath(), mode & SETTABLE_BITS);
    if (accessed === undefined && modified === undefined) return;
    const read = dateOf(accessed ?? nanosecondsOf(info.atime));
    const written = dateOf(modified ?? nanosecondsOf(info.mtime));
    const handle = this.#nodes.handle(file);
    if (handle) handle.file.utimeSync(read, written);
    else if (info.isSymlink) nodeFs().lutimesSync(hostPath(), read, written);
    else Deno.utimeSync(hostPath(), read, written);
  }

  read(file: Inode, position: number, into: Uint8Array): number {
    return this.#withFile(file, ({ file }) => {
      file.seekSync(position, Deno.SeekMode.Start);
      let done = 0;
      for (let count; done < into.length && (count = file.readSync(into.subarray(done)));) {
        done += count;
      }
      return done;
    });
  }

  write(file: Inode, position: number, bytes: Uint8Array): number {
    return this.#change(file, (file) => {
      file.seekSync(position, Deno.SeekMode.Start);
      let done = 0;
      try {
        while (done < bytes.length) done += file.writeSync(bytes.subarray(done));
      } catch (error) {
        // The count comes first, and the next write gives the reason.
        if (done === 0 || hostErrno(error) === undefined) throw error;
      }
      return done;
    });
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
    const [from, to] = [this.#pathToChange(folder, name), this.#pathToChange(toFolder, toName)];
    Deno.renameSync(this.#share.hostPath(from), this.#share.hostPath(to));
    const info = this.#infoAt(to);
    if (info?.isDirectory) this.#nodes.moved(from, to);
    else if (info) this.#nodes.see(to, info);
  }

  hold(file: Inode): void {
    this.#nodes.hold(file);
  }

  release(file: Inode): void {
    this.#nodes.release(file);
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

  /** Sends the open files to the host's own disk, as a program that calls `fsync` expects. */
  sync(): void {
    for (const handle of this.#nodes.handles()) {
      if (handle.changed) handle.file.syncDataSync();
      handle.changed = false;
    }
  }

  unmount(): void {
    this.#nodes.releaseAll();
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
    return this.#nodes.see(path, Deno.lstatSync(this.#share.hostPath(path)));
  }

  #remove(folder: Inode, name: string, asFolder: boolean): void {
    const hostPath = this.#share.hostPath(this.#pathToChange(folder, name));
    if (Deno.lstatSync(hostPath).isDirectory !== asFolder) {
      throw new SystemError(asFolder ? Errno.ENOTDIR : Errno.EISDIR);
    }
    Deno.removeSync(hostPath);
  }

  #change<T>(file: Inode, change: (file: Deno.FsFile) => T): T {
    this.#checkWritable();
    return this.#withFile(file, (handle) => {
      if (handle.refusal) throw new SystemError(handle.refusal);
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

function kindOf(info: Deno.FileInfo): FileKind {
  if (info.isFile) return FileKind.FILE;
  if (info.isDirectory) return FileKind.DIRECTORY;
  if (info.isSymlink) return FileKind.SYMLINK;
  if (info.isFifo) return FileKind.PIPE;
  if (info.isSocket) return FileKind.SOCKET;
  return info.isBlockDevice ? FileKind.BLOCK_DEVICE : FileKind.CHAR_DEVICE;
}
