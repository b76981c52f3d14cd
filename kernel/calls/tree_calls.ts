/** The kernel as the file server of the top of the tree, where nothing can be made or removed. */
import { Errno } from "../abi/errno.ts";
import { isPosition } from "../abi/ipc/opening.ts";
import type { Result } from "../abi/kernel_device.ts";
import { DESCRIPTOR, ELSEWHERE, MISSING, Request } from "../abi/requests.ts";
import { FileKind, makeStat, packEntries, SpaceRecord, StatRecord } from "../abi/stat.ts";
import { BY_PATH, Mode } from "../abi/syscalls.ts";
import type { Holdings } from "../files/holdings.ts";
import type { Tree, TreeNode } from "../files/tree.ts";
import type { Call, Handlers } from "./call.ts";

const BOOTED = BigInt(Date.now()) * 1_000_000n;
const BOOT_TIMES = { accessed: BOOTED, modified: BOOTED, changed: BOOTED };

/** The handlers. */
export function treeCalls(tree: Tree, holdings: Holdings): Handlers {
  /** `missing` gives the result when only the last name is not there. */
  const onPath =
    (use: (call: Call, node: TreeNode) => Result, missing = (_: Call) => -Errno.ENOENT) =>
    (call: Call): Result => {
      const place = tree.locate(call.text.split("\0")[0]!);
      if (typeof place !== "string") {
        return typeof place === "number" ? place : place ? use(call, place) : missing(call);
      }
      call.message.text = place;
      call.message.extra = 0;
      return ELSEWHERE;
    };
  const byPath = onPath((call, node) => redirect(call, node) || query(call, node.kind, node));
  const onFile = (call: Call): Result => {
    const { opening } = call;
    if (!opening) return call.a === BY_PATH ? byPath(call) : -Errno.EBADF;
    const node = opening.path.startsWith("/") ? tree.locate(opening.path) : undefined;
    return query(call, opening.kind, typeof node === "object" ? node : undefined);
  };
  const make = onPath(() => -Errno.EEXIST, () => -Errno.EROFS);
  return {
    [Request.OPEN]: onPath(
      (call, node) => open(call, node, holdings),
      ({ b: mode }) => mode & Mode.CREATE ? -Errno.EROFS : -Errno.ENOENT,
    ),
    [Request.RESOLVE]: onPath(({ message }, { path }) => (message.text = path, 0), () => MISSING),
    [Request.READLINK]: onPath(() => -Errno.EINVAL),
    [Request.MKDIR]: make,
    [Request.SYMLINK]: make,
    [Request.RMDIR]: onPath(() => -Errno.EROFS),
    [Request.UNLINK]: onPath((_, { children }) => children ? -Errno.EISDIR : -Errno.EROFS),
    [Request.READDIR]: onFile,
    [Request.STAT]: onFile,
    [Request.SPACE]: onFile,
    [Request.EXTENDED_NAMES]: onFile,
    [Request.SET_ATTRIBUTES]: onFile,
    [Request.TRUNCATE]: onFile,
  };
}

/** Only the process's own trap knows what a name such as `/dev/stdin` stands for. */
function redirect({ message }: Call, { leaf }: TreeNode): number {
  if (leaf?.descriptor === undefined) return 0;
  message.extra = leaf.descriptor;
  return DESCRIPTOR;
}

async function open(call: Call, node: TreeNode, holdings: Holdings): Promise<number> {
  const { b: mode, process, caller } = call;
  const { path, kind, leaf } = node;
  if (mode & Mode.CREATE && mode & Mode.EXCLUSIVE) return -Errno.EEXIST;
  if (!leaf && mode & (Mode.WRITE | Mode.CREATE)) return -Errno.EISDIR;
  if (leaf && mode & Mode.DIRECTORY) return -Errno.ENOTDIR;
  if (leaf && !leaf.open) return redirect(call, node);
  const opened = leaf ? await leaf.open!(path, mode, caller, process) : { class: kind, path, mode };
  if (typeof opened === "number") return holdings.grantKey(process, opened);
  return holdings.grant(process, holdings.adopt(opened));
}

/** Answers a request about a file as a whole. A pipe or a stream of the host's has no node. */
async function query(
  { type, b, data, caller }: Call,
  kind: FileKind,
  node?: TreeNode,
): Promise<number> {
  if (!isPosition(b)) return -Errno.EINVAL;
  switch (type) {
    case Request.STAT: {
      const size = Math.max(await node?.leaf?.size?.(caller) ?? 0, 0);
      const mode = kind === FileKind.DIRECTORY ? 0o555 : kind === FileKind.FILE ? 0o444 : 0o666;
      const stat = node ? { inode: node.inode, mode, size, ...BOOT_TIMES } : { mode: 0o600 };
      StatRecord.write(data, makeStat({ kind, ...stat }));
      return StatRecord.size;
    }
    case Request.READDIR: {
      if (!node?.children) return -Errno.ENOTDIR;
      const entries = [...node.children].map(([name, { inode, kind }], at) => (
        { name, inode, kind, next: at + 1 }
      ));
      return packEntries(entries.slice(b), data);
    }
    case Request.SPACE:
      return data.fill(0), SpaceRecord.size;
    case Request.EXTENDED_NAMES:
      return 0;
    case Request.SET_ATTRIBUTES:
      return -Errno.EPERM;
    default:
      return kind === FileKind.DIRECTORY ? -Errno.EISDIR : -Errno.EINVAL;
  }
}
