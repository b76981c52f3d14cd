/**
 * The files of the share that have a number, and where each was last seen.
 *
 * The host knows files by path and a volume by number, and this table is the way back. It is
 * bounded: a file that is not held is forgotten once many others have been seen, which is safe
 * because every request looks its path up afresh. A held file is open on the host, so it stays
 * usable whatever becomes of its name.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { hostErrno } from "../../host/errors.ts";
import { identityOf } from "../../host/files.ts";
import type { Inode } from "../volume.ts";
import { hashOf } from "./listings.ts";
import { movedPath, type Share } from "./share.ts";

/** A file that is open on the host. */
export interface Handle {
  file: Deno.FsFile;
  /** Its attributes when they were last asked for. */
  info: Deno.FileInfo;
  /** Why the host would not open it for writing, if it would not. */
  refusal?: Errno;
  /** Whether it has been changed since it was last synced. */
  changed?: boolean;
  /** Whether it is a disk image in use, once somebody has tried to change it. */
  spared?: boolean;
}

interface Node {
  path: string;
  identity: string | undefined;
  holds: number;
  handle?: Handle | undefined;
}

/** How many files one generation of the table remembers. */
const GENERATION_SIZE = 4096;
/** Numbers that are made up start here, above those that the host gives. */
const FIRST_MADE_UP = 2 ** 52;
const WRITE_REFUSALS = [Errno.EACCES, Errno.EPERM, Errno.EROFS, Errno.EBUSY];

/** The table. A file that is no longer where it was seen is ENOENT. */
export class Nodes {
  readonly root: Inode;
  readonly #device: number;
  readonly #held = new Map<Inode, Node>();
  #young = new Map<Inode, Node>();
  #old = new Map<Inode, Node>();

  constructor(readonly share: Share, readonly readOnly: boolean) {
    const info = share.inspect("")!;
    this.#device = info.dev;
    this.root = this.see("", info);
    this.#held.set(this.root, { ...this.#node(this.root), holds: Infinity });
  }

  /** The number of the file that has just been seen at `path`. */
  see(path: string, info: Deno.FileInfo): Inode {
    const { dev, ino } = info;
    // Past 2^53 the host's number has lost its low bits, and neighbours would share it.
    const exact = ino !== null && ino > 0 && ino < FIRST_MADE_UP;
    const inode = exact && dev === this.#device
      ? ino
      : FIRST_MADE_UP + hashOf(`${dev} ${ino} ${exact ? "" : path}`);
    const held = this.#held.get(inode);
    if (held && inode !== this.root) held.path = path;
    if (!held) this.#remember(inode, { path, identity: identityOf(info), holds: 0 });
    return inode;
  }

  /** A file's path and attributes, once it is sure that the path still leads to it. */
  locate(inode: Inode): { path: string; info: Deno.FileInfo } {
    const { path, identity } = this.#node(inode);
    const info = this.share.inspect(path);
    if (!info || identityOf(info) !== identity) throw new SystemError(Errno.ENOENT);
    return { path, info };
  }

  /** A file's attributes, even if it is held and has lost its name. */
  info(inode: Inode): Deno.FileInfo {
    const handle = this.handle(inode);
    if (!handle) return this.locate(inode).info;
    try {
      return handle.info = handle.file.statSync();
    } catch (error) {
      // Deno first checks the path that the file was opened by, which may now run through a file.
      if (hostErrno(error) === undefined) throw error;
      const { info, file } = handle;
      return info.isFile ? { ...info, size: file.seekSync(0, Deno.SeekMode.End) } : info;
    }
  }

  /** The open file of one that is held. */
  handle(inode: Inode): Handle | undefined {
    return this.#held.get(inode)?.handle;
  }

  /** Every open file. */
  handles(): Handle[] {
    return [...this.#held.values()].flatMap(({ handle }) => handle ?? []);
  }

  /** Notes that what was at `from`, and all below it, is now at `to`. */
  moved(from: string, to: string): void {
    for (const nodes of [this.#held, this.#young, this.#old]) {
      for (const node of nodes.values()) node.path = movedPath(node.path, from, to);
    }
  }

  hold(inode: Inode): void {
    const node = this.#node(inode);
    if (node.holds === 0) node.handle = this.#open(inode);
    node.holds++;
    this.#held.set(inode, node);
  }

  /** Gives the file's path if this has closed it with changes that are not synced. */
  release(inode: Inode): string | undefined {
    const node = this.#held.get(inode);
    if (!node || --node.holds > 0) return;
    const changed = node.handle?.changed;
    node.handle?.file.close();
    node.handle = undefined;
    this.#held.delete(inode);
    this.#remember(inode, node);
    return changed ? node.path : undefined;
  }

  releaseAll(): void {
    for (const { file } of this.handles()) file.close();
    for (const inode of this.#held.keys()) if (inode !== this.root) this.#held.delete(inode);
    this.#young.clear();
    this.#old.clear();
  }

  /** Opening a pipe or a device could wait for ever, so only files and folders are opened. */
  #open(inode: Inode): Handle | undefined {
    const { path, info } = this.locate(inode);
    const isOpenable = info.isFile || info.isDirectory && Deno.build.os !== "windows";
    if (!isOpenable) return undefined;
    const handle = this.#openHost(this.share.hostPath(path), info.isFile && !this.readOnly);
    if (identityOf(handle.file.statSync()) === identityOf(info)) {
      return { ...handle, info };
    }
    handle.file.close();
    throw new SystemError(Errno.ENOENT);
  }

  /** A volume is not told why a file is held, and by the first write its name may be gone. */
  #openHost(hostPath: string, write: boolean): Omit<Handle, "info"> {
    try {
      return { file: Deno.openSync(hostPath, { read: true, write }) };
    } catch (error) {
      const refusal = hostErrno(error)!;
      if (!write || !WRITE_REFUSALS.includes(refusal)) throw error;
      return { file: Deno.openSync(hostPath), refusal };
    }
  }

  #node(inode: Inode): Node {
    const node = this.#held.get(inode) ?? this.#young.get(inode) ?? this.#old.get(inode);
    if (!node) throw new SystemError(Errno.ENOENT);
    if (node.holds === 0 && !this.#young.has(inode)) this.#remember(inode, node);
    return node;
  }

  #remember(inode: Inode, node: Node): void {
    if (this.#young.size >= GENERATION_SIZE) [this.#old, this.#young] = [this.#young, new Map()];
    this.#young.set(inode, node);
  }
}
