/** A file server's requests that take a path: opening, and making, moving and removing names. */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { type Received, Request, Walk } from "../../kernel/abi/requests.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import type { Inode, Volume } from "../volume.ts";
import { existing, type Found, walk } from "../walk.ts";
import type { OpenFiles } from "./open_files.ts";
import type { Paths } from "./paths.ts";

/** A volume gives new files the permissions that this mask leaves. */
const USUAL_UMASK = 0o022;

/** Carries out a request that takes a path, and returns its result. */
export function performOnName(
  volume: Volume,
  paths: Paths,
  files: OpenFiles,
  request: Received,
): number {
  const { type, text, message } = request;
  switch (type) {
    case Request.OPEN:
      return open(volume, paths, files, request);
    case Request.RESOLVE:
      message.text = resolve(paths, request);
      return 0;
    case Request.READLINK: {
      const found = paths.locate(request);
      const file = existing(found);
      if (found.kind !== FileKind.SYMLINK) return -Errno.EINVAL;
      message.text = volume.readlink(file);
      return 0;
    }
    case Request.MKDIR: {
      const { folder, name, file } = paths.locate(request, false);
      if (file !== undefined) return -Errno.EEXIST;
      applyUmask(volume, volume.mkdir(folder, name), 0o777, request);
      return 0;
    }
    case Request.SYMLINK: {
      const found = paths.locate(request, false);
      const [, target] = text.split("\0");
      if (!target) return -Errno.ENOENT;
      volume.symlink(...newName(found), target);
      return 0;
    }
    case Request.RMDIR: {
      const { folder, name } = paths.locate(request, false);
      if (isDots(name)) return name === "." ? -Errno.EINVAL : -Errno.ENOTEMPTY;
      paths.forget();
      volume.rmdir(folder, name);
      return 0;
    }
    case Request.UNLINK: {
      const found = paths.locate(request, false);
      existing(found);
      if (found.kind === FileKind.DIRECTORY) return -Errno.EISDIR;
      volume.unlink(found.folder, found.name);
      return 0;
    }
    case Request.LINK: {
      const [from, to] = locatePair(volume, request);
      const file = existing(from);
      volume.link(...newName(to), file);
      return 0;
    }
    case Request.RENAME: {
      const [from, to] = locatePair(volume, request);
      existing(from);
      if (isDots(from.name) || isDots(to.name)) return -Errno.EBUSY;
      if (to.slash && from.kind !== FileKind.DIRECTORY) return -Errno.ENOTDIR;
      if (from.kind === FileKind.DIRECTORY) paths.forget();
      volume.rename(from.folder, from.name, to.folder, to.name);
      return 0;
    }
    case Request.REPLACE: {
      const [draft, to] = locatePair(volume, request);
      const [source, file] = [existing(draft), existing(to)];
      if (to.kind === FileKind.DIRECTORY) return -Errno.EISDIR;
      if (draft.kind !== FileKind.FILE || to.kind !== FileKind.FILE) return -Errno.EINVAL;
      if (source === file || volume.stat(source).links > 1) return -Errno.EINVAL;
      volume.replace(draft.folder, draft.name, file);
      return 0;
    }
    default:
      return -Errno.ENOSYS;
  }
}

function open(volume: Volume, paths: Paths, files: OpenFiles, request: Received): number {
  const mode = request.b;
  const exclusive = mode & Mode.CREATE && mode & Mode.EXCLUSIVE;
  const found = paths.locate(request, exclusive ? false : !(mode & Mode.NO_FOLLOW) || "if slash");
  if (mode & Mode.CREATE && found.slash) return -Errno.EISDIR;
  if (mode & Mode.CREATE && found.file === undefined) {
    found.file = volume.create(found.folder, found.name);
    found.kind = FileKind.FILE;
    applyUmask(volume, found.file, 0o666, request);
  } else if (exclusive) {
    return -Errno.EEXIST;
  }
  const file = existing(found);
  const { kind } = found;
  if (kind === FileKind.SYMLINK) return mode & Mode.DIRECTORY ? -Errno.ENOTDIR : -Errno.ELOOP;
  if (kind === FileKind.DIRECTORY && mode & (Mode.WRITE | Mode.CREATE)) return -Errno.EISDIR;
  if (kind !== FileKind.DIRECTORY && mode & Mode.DIRECTORY) return -Errno.ENOTDIR;
  // A device node or a named pipe on a disk leads nowhere in this system.
  if (kind !== FileKind.DIRECTORY && kind !== FileKind.FILE) return -Errno.ENXIO;
  if (mode & Mode.WRITE && volume.readOnlyReason !== undefined) return -Errno.EROFS;
  if (mode & Mode.TRUNCATE) volume.truncate(file, 0);
  return files.open(request, file, found);
}

function applyUmask(volume: Volume, file: Inode, mode: number, { a: mask }: Received): void {
  if (mask !== USUAL_UMASK) volume.setAttributes(file, { mode: mode & ~mask });
}

function resolve(paths: Paths, request: Received): string {
  const follow = (request.c & Walk.FOLLOW) !== 0;
  const found = paths.locate(request, follow);
  if (follow) existing(found);
  else if (isDots(found.name)) return `${found.path}/.`;
  return found.slash && !follow ? `${found.path}/` : found.path;
}

/** Both paths have been resolved, so a link in either has been put there since. */
function locatePair(volume: Volume, request: Received): [Found, Found] {
  const [from = "", to = ""] = request.text.split("\0");
  const options = { follow: false, refuseLinks: true };
  return [walk(volume, from, options), walk(volume, to, options)];
}

/** The folder and the name for a new file that is not a folder. */
function newName({ folder, name, file, slash }: Found): [Inode, string] {
  if (file !== undefined) throw new SystemError(Errno.EEXIST);
  if (slash) throw new SystemError(Errno.ENOENT);
  return [folder, name];
}

function isDots(name: string): boolean {
  return name === "." || name === "..";
}
