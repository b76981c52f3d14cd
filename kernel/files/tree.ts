/**
 * The top of the name space, which the kernel holds itself: `/`, `/mnt`, `/proc`, the devices and the
 * mount points. It is fixed at boot and has no links, so nothing in it can be made or removed.
 */
import type { Caller, CharDevice, Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { Request } from "../abi/requests.ts";
import { FileKind, makeStat, packEntries, StatRecord } from "../abi/stat.ts";
import { Mount } from "./mount.ts";

/** A device, or a file that the kernel makes up. */
export interface Leaf {
  kind: FileKind;
  open(
    path: string,
    mode: number,
    caller: Caller,
  ): CharDevice | number | Promise<CharDevice | number>;
  size?(caller: Caller): Result;
}

type Folder = Map<string, TreeNode>;

/** One name of the tree. */
export class TreeNode {
  constructor(
    readonly path: string,
    readonly inode: number,
    readonly content: Folder | Leaf | Mount,
    readonly parent?: TreeNode,
  ) {}

  get kind(): FileKind {
    const { content } = this;
    return content instanceof Map || content instanceof Mount ? FileKind.DIRECTORY : content.kind;
  }

  /** Answers a request about the node as a whole, as a file server would. */
  async query(request: Request, value: number, data: Uint8Array, caller: Caller): Promise<number> {
    const { content, kind, inode } = this;
    if (request === Request.STAT) {
      const size = "open" in content && !(content instanceof Mount) && await content.size?.(caller);
      const mode = kind === FileKind.DIRECTORY ? 0o555 : kind === FileKind.FILE ? 0o444 : 0o666;
      const stat = makeStat({ kind, inode, mode, size: Math.max(size || 0, 0), ...BOOT_TIMES });
      Object.assign(StatRecord.at(data), stat);
      return 0;
    }
    if (request !== Request.READDIR || !(content instanceof Map)) {
      return queryNothing(request, kind);
    }
    const entries = [...content].map(([name, { inode, kind }], index) => (
      { name, inode, kind, next: index + 1 }
    ));
    return packEntries(entries.slice(value), data);
  }
}

const BOOTED = BigInt(Date.now()) * 1_000_000n;
const BOOT_TIMES = { accessed: BOOTED, modified: BOOTED, changed: BOOTED };

/** The answer to such a request from something that is on no volume. */
export function queryNothing(request: Request, kind: FileKind): number {
  if (request === Request.SPACE || request === Request.SYNC) return 0;
  if (request === Request.EXTENDED_NAMES) return 0;
  if (request === Request.READDIR) return -Errno.ENOTDIR;
  if (request === Request.SET_ATTRIBUTES) return -Errno.EPERM;
  return kind === FileKind.DIRECTORY ? -Errno.EISDIR : -Errno.EINVAL;
}

/** Where a path leads: to a node, into a volume, or to a name that a folder of the tree lacks. */
export type Place = { node: TreeNode } | { mount: Mount; rest: string } | { missing: string };

/** The tree. */
export class Tree {
  readonly mounts: Mount[] = [];
  readonly #root = new TreeNode("/", 1, new Map());
  #lastInode = 1;

  /** Adds a name, and any folders above it. With no content, it is a folder itself. */
  add(path: string, content: Leaf | Mount | Folder = new Map()): void {
    const names = path.split("/").slice(1);
    let node = this.#root;
    names.forEach((name, depth) => {
      const folder = node.content;
      const last = depth === names.length - 1;
      if (!(folder instanceof Map) || last && folder.has(name)) {
        throw new Error(`Cannot add ${path}: the name is taken`);
      }
      const here = `/${names.slice(0, depth + 1).join("/")}`;
      node = folder.get(name) ??
        new TreeNode(here, ++this.#lastInode, last ? content : new Map(), node);
      folder.set(name, node);
    });
    if (content instanceof Mount) this.mounts.push(content);
  }

  /** Walks an absolute path as far as the tree goes. */
  locate(path: string): Place | number {
    const names = path.split("/");
    let node = this.#root;
    for (const [index, name] of names.entries()) {
      const { content } = node;
      if (node.kind !== FileKind.DIRECTORY) return -Errno.ENOTDIR;
      if (name === "..") node = node.parent ?? node;
      else if (name === "" || name === ".") continue;
      else if (content instanceof Mount) {
        return { mount: content, rest: `/${names.slice(index).join("/")}` };
      } else {
        const child = (content as Folder).get(name);
        if (!child) return names.slice(index + 1).some(Boolean) ? -Errno.ENOENT : { missing: name };
        node = child;
      }
    }
    return node.content instanceof Mount ? { mount: node.content, rest: "/" } : { node };
  }
}
