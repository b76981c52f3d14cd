/**
 * Routing: takes a request with a path to whoever holds that path.
 *
 * The kernel walks a path as far as a mount point and sends the rest to that volume's server. If the
 * path leaves the volume again, by `..` or a symbolic link, the server hands back what is left.
 */
import type { Caller, CharDevice } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { MAX_PATH, MAX_SYMLINKS } from "../abi/limits.ts";
import { ELSEWHERE, Request, Walk } from "../abi/requests.ts";
import { FileKind } from "../abi/stat.ts";
import { Mode } from "../abi/syscalls.ts";
import { textSize } from "../abi/text.ts";
import type { Call } from "../calls/call.ts";
import type { Answer, Letter } from "../servers/link.ts";
import type { Mount } from "./mount.ts";
import { RemoteFile } from "./remote_file.ts";
import type { Leaf, Tree, TreeNode } from "./tree.ts";

/** A server's answer, or else the place in the kernel's own tree where the path ended. */
export type Routed = { mount: Mount; answer: Answer } | { node: TreeNode } | { missing: string };

const MODE_BITS = Mode.NO_FOLLOW * 2 - 1;

/** 0 if a text can be a path, and otherwise its failure. */
export function checkPath(path: string): number {
  if (path === "") return -Errno.ENOENT;
  if (path.includes("\0")) return -Errno.EINVAL;
  return textSize(path) > MAX_PATH ? -Errno.ENAMETOOLONG : 0;
}

/** Sends a request to the holder of `path`. The letter's own text, if any, goes after the path. */
export async function route(
  tree: Tree,
  path: string,
  letter: Letter,
  caller: Call,
): Promise<Routed | number> {
  const c = (letter.c ?? 0) | (caller.process.refusesLinks ? Walk.REFUSE_LINKS : 0);
  for (let links = 0; links <= MAX_SYMLINKS;) {
    path = path.replace(/^\/(?:usr\/(?=bin))?(tmp|bin|etc|home)(?=\/|$)/, "/disk/$1");
    const place = checkPath(path) || (path.startsWith("/") ? tree.locate(path) : -Errno.EINVAL);
    if (typeof place === "number" || !("mount" in place)) return place;
    const { mount, rest } = place;
    const text = letter.text === undefined ? rest : `${rest}\0${letter.text}`;
    const answer = await mount.request({ ...letter, c, text }, caller);
    if (answer.result !== ELSEWHERE) return answer.result < 0 ? answer.result : { mount, answer };
    path = answer.text.startsWith("/") ? answer.text : `${mount.path}/${answer.text}`;
    links += answer.extra;
  }
  return -Errno.ELOOP;
}

/** Opens any path, file or device, as a character device with no references yet. */
export async function openPath(
  tree: Tree,
  path: string,
  mode: number,
  caller: Call,
): Promise<CharDevice | number> {
  if ((mode & MODE_BITS) !== mode || !(mode & (Mode.READ | Mode.WRITE))) return -Errno.EINVAL;
  if (mode & Mode.TRUNCATE && !(mode & Mode.WRITE)) return -Errno.EINVAL;
  if (mode & Mode.CREATE && mode & Mode.DIRECTORY) return -Errno.EINVAL;
  const found = await route(tree, path, { type: Request.OPEN, b: mode }, caller);
  if (typeof found === "number") return found;
  if ("mount" in found) return new RemoteFile(found.mount, found.answer, mode);
  if ("missing" in found) return mode & Mode.CREATE ? -Errno.EROFS : -Errno.ENOENT;
  if (mode & Mode.CREATE && mode & Mode.EXCLUSIVE) return -Errno.EEXIST;
  return openNode(found.node, mode, caller);
}

async function openNode(
  node: TreeNode,
  mode: number,
  caller: Caller,
): Promise<CharDevice | number> {
  const query = node.query.bind(node);
  if (node.kind === FileKind.DIRECTORY) {
    if (mode & (Mode.WRITE | Mode.CREATE)) return -Errno.EISDIR;
    return { class: node.kind, references: 0, path: node.path, mode, query };
  }
  if (mode & Mode.DIRECTORY) return -Errno.ENOTDIR;
  const device = await (node.content as Leaf).open(node.path, mode, caller);
  if (typeof device === "number") return device;
  // A device says how it syncs, and the tree says the rest.
  const own = device.query?.bind(device);
  device.query = (request, ...rest) => (request === Request.SYNC && own || query)(request, ...rest);
  return device;
}
