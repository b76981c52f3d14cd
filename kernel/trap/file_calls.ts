/** The system calls about files and names. Nearly all become one request to a file server. */
import { Errno } from "../abi/errno.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { DESCRIPTOR, MISSING, Request } from "../abi/requests.ts";
import { SpaceRecord, StatRecord } from "../abi/stat.ts";
import { BY_PATH, Mode, Syscall } from "../abi/syscalls.ts";
import { encodeText } from "../abi/text.ts";
import { isFile } from "./devices.ts";
import { checkPath, route } from "./paths.ts";
import type { Call, Handlers, Task } from "./task.ts";

export const FILE_CALLS: Handlers = {
  [Syscall.STAT]: (task, call) => fillRecord(task, call, Request.STAT, StatRecord.size),
  [Syscall.SPACE]: (task, call) => fillRecord(task, call, Request.SPACE, SpaceRecord.size),
  [Syscall.EXTENDED_NAMES]: (task, call) => fill(task, call, Request.EXTENDED_NAMES),
  [Syscall.READDIR]: (task, call) =>
    call.a === BY_PATH ? -Errno.EBADF : fill(task, call, Request.READDIR),
  [Syscall.SET_ATTRIBUTES]: (task, call) =>
    call.input.length < StatRecord.size
      ? -Errno.EFAULT
      : query(task, call, Request.SET_ATTRIBUTES, task.line.stage(call.input)),
  [Syscall.TRUNCATE]: (task, call) => query(task, call, Request.TRUNCATE, 0),
  // The kernel knows what was lost when a server died, and who has yet to hear of it.
  [Syscall.SYNC]({ line, descriptors }, { a: fd }) {
    const key = fd === -1 ? 0 : descriptors[fd]?.opening.key;
    return key === undefined ? -Errno.EBADF : line.ask(KERNEL, Request.SYNC, key);
  },
  [Syscall.MKDIR]: (task, { text }) => route(task, text, { type: Request.MKDIR }).result,
  [Syscall.RMDIR]: (task, { text }) => route(task, text, { type: Request.RMDIR }).result,
  [Syscall.UNLINK]: (task, { text }) => route(task, text, { type: Request.UNLINK }).result,
  [Syscall.SYMLINK]: (task, { text }) =>
    withPair(text, (path, second) => route(task, path, { type: Request.SYMLINK, second }).result),
  [Syscall.RENAME]: (task, { text }) => onOneVolume(task, text, Request.RENAME),
  [Syscall.LINK]: (task, { text }) => onOneVolume(task, text, Request.LINK),
  [Syscall.REPLACE]: (task, { text }) => onOneVolume(task, text, Request.REPLACE),
  [Syscall.READLINK]: (task, { text, output }) =>
    route(task, text, { type: Request.READLINK }).result || give(task.line.message.text, output),
  [Syscall.REALPATH](task, { text, output }) {
    const { result, place } = route(task, text, { type: Request.RESOLVE, follow: true });
    if (result !== 0) return result === MISSING ? -Errno.ENOENT : result;
    const path = (place.mount + task.line.message.text).replace(/(?<=.)\/$/, "");
    return checkPath(path) || give(path, output);
  },
  [Syscall.REFUSE_LINKS](task) {
    task.refusesLinks = true;
    return 0;
  },
};

/** Asks about a file as a whole, which the call names by a descriptor or by a path. */
function query(task: Task, { a: fd, b, c, text }: Call, type: Request, length: number): number {
  const byPath = fd === BY_PATH;
  if (byPath) {
    const { result } = route(task, text, { type, b, follow: c !== 0, length });
    if (result !== DESCRIPTOR) return result;
    fd = task.line.message.extra;
  }
  const opening = task.descriptors[fd]?.opening;
  if (!opening) return byPath ? -Errno.ENOENT : -Errno.EBADF;
  if (type === Request.TRUNCATE && !(opening.mode & Mode.WRITE)) return -Errno.EINVAL;
  // A device's name and attributes are the kernel's, and not its driver's.
  return task.line.ask(
    isFile(opening) ? opening.server : KERNEL,
    type,
    opening.key,
    b,
    0,
    "",
    length,
  );
}

function fill(task: Task, call: Call, type: Request, size = call.output.length): number {
  return task.line.fetch(query(task, call, type, size), call.output);
}

function fillRecord(task: Task, call: Call, type: Request, size: number): number {
  return call.output.length < size ? -Errno.EFAULT : Math.min(fill(task, call, type, size), 0);
}

/** A call whose two paths must turn out to be on one volume. */
function onOneVolume(task: Task, text: string, type: Request): number {
  const { line } = task;
  return withPair(text, (from, to) => {
    const first = route(task, from, { type: Request.RESOLVE });
    if (first.result !== 0) return first.result === MISSING ? -Errno.ENOENT : first.result;
    const resolved = line.message.text;
    const { result, place: { server } } = route(task, to, { type: Request.RESOLVE });
    if (result < 0) return result;
    if (server !== first.place.server) return -Errno.EXDEV;
    if (server === KERNEL) return -Errno.EROFS;
    return line.ask(server, type, BY_PATH, 0, 0, `${resolved}\0${line.message.text}`);
  });
}

/** Gives `use` the two paths of a text that has a NUL between them. */
function withPair(text: string, use: (first: string, second: string) => number): number {
  const gap = text.indexOf("\0");
  if (gap < 0) return checkPath(text) || -Errno.EINVAL;
  const [first, second] = [text.slice(0, gap), text.slice(gap + 1)];
  return checkPath(first) || checkPath(second) || use(first, second);
}

/** Gives back as much of a text as there is room for, and returns how much. */
function give(text: string, output: Uint8Array): number {
  const bytes = encodeText(text).subarray(0, output.length);
  output.set(bytes);
  return bytes.length;
}
