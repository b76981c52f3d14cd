/**
 * Routing: takes a request with a path straight to whoever holds that path.
 *
 * The kernel hands each process the mount table, which is fixed at boot. A path that starts at a mount
 * point goes to that volume's server, and any other to the kernel, which serves the top of the tree. If
 * the path leaves again, by `..` or a symbolic link, the server hands back what is left.
 */
import { Errno } from "../abi/errno.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { MAX_PATH, MAX_SYMLINKS } from "../abi/limits.ts";
import { DESCRIPTOR, ELSEWHERE, Request, Walk } from "../abi/requests.ts";
import { BY_PATH, Mode } from "../abi/syscalls.ts";
import { textSize } from "../abi/text.ts";
import type { Place } from "../worker/protocol.ts";
import type { CharDevice } from "./descriptors.ts";
import type { Task } from "./task.ts";

const TOP: Place = { path: "", server: KERNEL, mount: "", folder: "" };
const MODE_BITS = Mode.NO_FOLLOW * 2 - 1;
const CHANGES = Mode.WRITE | Mode.CREATE;

/** A request, less its path. */
export interface Errand {
  type: Request;
  b?: number;
  follow?: boolean;
  /** What goes after the path in the text. */
  second?: string;
  /** The size of its data, in the window. */
  length?: number;
}

/** 0 if a text can be a path, and otherwise its failure. */
export function checkPath(path: string): number {
  if (path === "") return -Errno.ENOENT;
  if (path.includes("\0")) return -Errno.EINVAL;
  return path.length * 3 > MAX_PATH && textSize(path) > MAX_PATH ? -Errno.ENAMETOOLONG : 0;
}

/** Sends a request to the holder of `path`. The rest of its answer is in the line's message. */
export function route(task: Task, path: string, errand: Errand): { result: number; place: Place } {
  const { line } = task;
  const { type, b = 0, follow, second, length = 0 } = errand;
  const a = type === Request.OPEN || type === Request.MKDIR ? task.umask : BY_PATH;
  const walk = (follow ? Walk.FOLLOW : 0) | (task.refusesLinks ? Walk.REFUSE_LINKS : 0);
  for (let links = 0; links <= MAX_SYMLINKS; links += line.message.extra) {
    const refusal = checkPath(path) || (path.startsWith("/") ? 0 : -Errno.EINVAL);
    if (refusal) return { result: refusal, place: TOP };
    const place = task.places.find((it) => isWithin(path, it.path)) ?? TOP;
    const rest = place.folder + path.slice(place.path.length) || "/";
    const text = second === undefined ? rest : `${rest}\0${second}`;
    let result = line.ask(place.server, type, a, b, walk, text, length);
    // Scripts from elsewhere know `/disk/bin/sh.pso` as `/bin/sh`. Only looking is answered so.
    const looks = type === Request.STAT || type === Request.RESOLVE && follow ||
      type === Request.OPEN && !(b & CHANGES);
    if (result === -Errno.ENOENT && place.folder === "/bin" && looks) {
      result = line.ask(place.server, type, a, b, walk, `${text}.pso`, length);
    }
    if (result !== ELSEWHERE) return { result, place };
    const left = line.message.text;
    path = left.startsWith("/")
      ? left
      : place.mount.replace(/[^/]*$/, "") + left.slice("../".length);
  }
  return { result: -Errno.ELOOP, place: TOP };
}

/** Opens any path, file or device, as a character device. */
export function fsOpen(task: Task, path: string, mode: number): CharDevice | number {
  if ((mode & MODE_BITS) !== mode || !(mode & (Mode.READ | Mode.WRITE))) return -Errno.EINVAL;
  if (mode & Mode.TRUNCATE && !(mode & Mode.WRITE)) return -Errno.EINVAL;
  if (mode & Mode.CREATE && mode & Mode.DIRECTORY) return -Errno.EINVAL;
  const { result, place } = route(task, path, { type: Request.OPEN, b: mode });
  if (result !== DESCRIPTOR) return task.device(result, place === TOP);
  const device = task.descriptors[task.line.message.extra];
  if (!device) return -Errno.ENOENT;
  return mode & ~device.mode & (Mode.READ | Mode.WRITE) ? -Errno.EACCES : device;
}

function isWithin(path: string, folder: string): boolean {
  return path.startsWith(folder) && (path.length === folder.length || path[folder.length] === "/");
}
