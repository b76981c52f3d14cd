/**
 * The top of the name space, which the kernel holds itself: `/`, `/mnt`, `/proc`, the devices and the
 * places where volumes begin. It is fixed at boot and has no links.
 */
import { Errno } from "../abi/errno.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import type { Caller, KernelDevice, Result } from "../abi/kernel_device.ts";
import { FileKind } from "../abi/stat.ts";
import type { Place } from "../worker/protocol.ts";
import type { Mount } from "./mount.ts";

/** A device, or a file that the kernel makes up. */
export interface Leaf {
  kind: FileKind;
  /** Gives a device for the kernel to serve, the key of a driver's opening, or a failure. */
  open?(
    path: string,
    mode: number,
    caller: Caller,
    opener: { terminal: number },
  ): KernelDevice | Result;
  size?(caller: Caller): Result;
  /** In place of `open`: which of the opener's own descriptors it stands for. */
  descriptor?: number;
}

/** One name of the tree. It is a leaf, a folder with children, or else where a volume begins. */
export interface TreeNode {
  path: string;
  inode: number;
  kind: FileKind;
  leaf?: Leaf | undefined;
  children?: Map<string, TreeNode> | undefined;
  parent?: TreeNode;
}

/** The folders of the root volume that are also found where Unix has them. */
const SHORTCUTS = ["/tmp", "/bin", "/usr/bin", "/etc", "/home"];
const ROOT_VOLUME = "/disk";
const DESCRIPTORS = "/dev/fd";

/** The tree. */
export class Tree {
  readonly mounts: Mount[] = [];
  /** What each process is told, so that it can send to a volume's server without asking. */
  readonly places: Place[] = [];
  readonly #root: TreeNode = { path: "/", inode: 1, kind: FileKind.DIRECTORY, children: new Map() };
  #lastInode = 1;

  constructor() {
    for (const path of ["/mnt", DESCRIPTORS]) this.add(path).children = new Map();
  }

  /** Adds a name, and any folders above it. */
  add(path: string, leaf?: Leaf): TreeNode {
    const slash = path.lastIndexOf("/");
    const above = path.slice(0, slash);
    const parent = this.locate(above) ?? Object.assign(this.add(above), { children: new Map() });
    if (typeof parent !== "object" || !parent.children || this.locate(path) !== undefined) {
      throw new Error(`Cannot add ${path}: the name is taken`);
    }
    const kind = leaf?.kind ?? FileKind.DIRECTORY;
    const node = { path, inode: ++this.#lastInode, kind, leaf, parent };
    parent.children.set(path.slice(slash + 1), node);
    return node;
  }

  mount(mount: Mount): void {
    this.mounts.push(mount);
    mount.server.endpoint.set(Status.ROOT, Number(mount.path === ROOT_VOLUME));
    for (const path of [mount.path, ...mount.path === ROOT_VOLUME ? SHORTCUTS : []]) {
      const folder = path === mount.path ? "" : path.slice(path.lastIndexOf("/"));
      this.add(path);
      this.places.push({ path, server: mount.number, mount: mount.path, folder });
    }
  }

  /**
   * Walks an absolute path, and gives its node, a failure, or `undefined` if only its last name is
   * missing. A path that leads onto a volume is given back, spelt so that it starts with that place.
   */
  locate(path: string): TreeNode | string | number | undefined {
    const names = path.split("/");
    let node = this.#root;
    for (const [index, name] of names.entries()) {
      if (!node.children) return -Errno.ENOTDIR;
      if (name === "" || name === ".") continue;
      const next = name === ".."
        ? node.parent ?? node
        : node.children.get(name) ?? numbered(node, name);
      const rest = names.slice(index + 1);
      if (!next) return rest.some(Boolean) ? -Errno.ENOENT : undefined;
      if (!next.leaf && !next.children) return [next.path, ...rest].join("/");
      node = next;
    }
    return node;
  }
}

/** `/dev/fd` lists nothing, but has every number. */
function numbered({ path, inode }: TreeNode, name: string): TreeNode | undefined {
  if (path !== DESCRIPTORS || !/^\d+$/.test(name)) return undefined;
  const kind = FileKind.CHAR_DEVICE;
  return { path: `${path}/${name}`, inode, kind, leaf: { kind, descriptor: Number(name) } };
}
