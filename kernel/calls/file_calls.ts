/** The system calls about files and names. Nearly all are passed on to a file server as they are. */
import type { CharDevice, Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { Request, Walk } from "../abi/requests.ts";
import { FileKind, makeStat, SpaceRecord, StatRecord } from "../abi/stat.ts";
import { BY_PATH, Mode, Syscall } from "../abi/syscalls.ts";
import { encodeText } from "../abi/text.ts";
import type { Mount } from "../files/mount.ts";
import { checkPath, route } from "../files/routing.ts";
import { queryNothing } from "../files/tree.ts";
import type { Kernel } from "../kernel.ts";
import { type Call, type Handler, type Handlers, isPosition } from "./call.ts";

export const FILE_CALLS: Handlers = {
  [Syscall.STAT]: describing(Request.STAT, StatRecord.size),
  [Syscall.SPACE]: describing(Request.SPACE, SpaceRecord.size),
  [Syscall.SET_ATTRIBUTES]: (call, kernel) =>
    call.data.length < StatRecord.size
      ? -Errno.EFAULT
      : query(Request.SET_ATTRIBUTES, call, kernel),
  [Syscall.TRUNCATE]: (call, kernel) =>
    call.device && !(call.device.mode & Mode.WRITE)
      ? -Errno.EINVAL
      : query(Request.TRUNCATE, call, kernel),
  [Syscall.READDIR]: (call, kernel) =>
    call.device ? call.counted(query(Request.READDIR, call, kernel)) : -Errno.EBADF,
  [Syscall.SYNC]: sync,
  [Syscall.MKDIR]: (call, kernel) => changeName(Request.MKDIR, call.text, call, kernel),
  [Syscall.RMDIR]: (call, kernel) => changeName(Request.RMDIR, call.text, call, kernel),
  [Syscall.UNLINK]: (call, kernel) => changeName(Request.UNLINK, call.text, call, kernel),
  [Syscall.SYMLINK]: symlink,
  [Syscall.RENAME]: onTwoPaths(Request.RENAME),
  [Syscall.REPLACE]: onTwoPaths(Request.REPLACE),
  [Syscall.EXTENDED_NAMES]: (call, kernel) =>
    call.counted(query(Request.EXTENDED_NAMES, call, kernel)),
  [Syscall.LINK]: onTwoPaths(Request.LINK),
  [Syscall.READLINK]: readlink,
  [Syscall.REALPATH]: realpath,
  [Syscall.REFUSE_LINKS]({ process }) {
    process.refusesLinks = true;
    return 0;
  },
};

/** Asks about a file as a whole, which the call names by a descriptor or by a path. */
async function query(type: Request, call: Call, { tree }: Kernel): Promise<number> {
  const { a, b, c, device, data } = call;
  if (a !== BY_PATH && !device) return -Errno.EBADF;
  if (!isPosition(b)) return -Errno.EINVAL;
  if (device) return device.query?.(type, b, data, call) ?? queryNameless(device, type, data);
  const found = await route(tree, call.text, { type, a, b, c: c ? Walk.FOLLOW : 0, data }, call);
  if (typeof found === "number") return found;
  if ("missing" in found) return -Errno.ENOENT;
  return "node" in found ? found.node.query(type, b, data, call) : found.answer.result;
}

/** The answer for a pipe or one of the host's streams. */
function queryNameless(device: CharDevice, type: Request, data: Uint8Array): number {
  if (type !== Request.STAT) return queryNothing(type, device.class);
  Object.assign(StatRecord.at(data), makeStat({ kind: device.class, mode: 0o600 }));
  return 0;
}

/** A call that fills in a record of `size` bytes. */
function describing(type: Request, size: number): Handler {
  return async (call, kernel) => {
    if (call.data.length < size) return -Errno.EFAULT;
    call.data.fill(0, 0, size);
    const result = await query(type, call, kernel);
    if (result === 0) call.returned = size;
    return result;
  };
}

async function sync(call: Call, kernel: Kernel): Promise<number> {
  if (call.a !== -1) return query(Request.SYNC, call, kernel);
  let worst = 0;
  for (const mount of kernel.tree.mounts) worst = await mount.sync(call) || worst;
  return worst;
}

async function changeName(
  type: Request,
  path: string,
  call: Call,
  { tree }: Kernel,
  target?: string,
): Promise<number> {
  const found = await route(tree, path, target ? { type, text: target } : { type }, call);
  if (typeof found === "number") return found;
  if ("answer" in found) return found.answer.result;
  const makes = type === Request.MKDIR || type === Request.SYMLINK;
  if ("missing" in found) return makes ? -Errno.EROFS : -Errno.ENOENT;
  if (makes) return -Errno.EEXIST;
  const isFolder = found.node.kind === FileKind.DIRECTORY;
  return type === Request.UNLINK && isFolder ? -Errno.EISDIR : -Errno.EROFS;
}

function symlink(call: Call, kernel: Kernel): Result {
  const paths = splitPair(call.text);
  if (typeof paths === "number") return paths;
  return changeName(Request.SYMLINK, paths[0], call, kernel, paths[1]);
}

/** A call whose two paths must turn out to be on one volume. */
function onTwoPaths(type: Request): Handler {
  return async (call, { tree }) => {
    const paths = splitPair(call.text);
    if (typeof paths === "number") return paths;
    const mounts = new Set<Mount | undefined>();
    const resolved: string[] = [];
    for (const path of paths) {
      const found = await route(tree, path, { type: Request.RESOLVE }, call);
      if (typeof found === "number") return found;
      if ("missing" in found && mounts.size === 0) return -Errno.ENOENT;
      mounts.add("mount" in found ? found.mount : undefined);
      if ("answer" in found) resolved.push(found.answer.text);
    }
    const [mount] = mounts;
    if (mounts.size > 1) return -Errno.EXDEV;
    if (!mount) return -Errno.EROFS;
    return (await mount.request({ type, text: resolved.join("\0") }, call)).result;
  };
}

async function readlink(call: Call, { tree }: Kernel): Promise<number> {
  const found = await route(tree, call.text, { type: Request.READLINK }, call);
  if (typeof found === "number") return found;
  if ("answer" in found) return call.give(encodeText(found.answer.text));
  return "node" in found ? -Errno.EINVAL : -Errno.ENOENT;
}

async function realpath(call: Call, { tree }: Kernel): Promise<number> {
  const found = await route(tree, call.text, { type: Request.RESOLVE, c: Walk.FOLLOW }, call);
  if (typeof found === "number") return found;
  if ("missing" in found) return -Errno.ENOENT;
  const path = "node" in found
    ? found.node.path
    : found.mount.path + (found.answer.text === "/" ? "" : found.answer.text);
  return checkPath(path) || call.give(encodeText(path));
}

/** The two paths of a text that has a NUL between them. */
function splitPair(text: string): [string, string] | number {
  const gap = text.indexOf("\0");
  if (gap < 0) return checkPath(text) || -Errno.EINVAL;
  const pair: [string, string] = [text.slice(0, gap), text.slice(gap + 1)];
  return checkPath(pair[0]) || checkPath(pair[1]) || pair;
}
