/** A file server's requests that take a path: opening, and making, moving and removing names. */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Message } from "../../kernel/abi/ipc/message.ts";
import { Request, Walk } from "../../kernel/abi/requests.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import type { Inode, Volume } from "../volume.ts";
import { existing, type Found, walk, type WalkOptions } from "../walk.ts";

/** Walks the message's first path, and gives what follows it in the text too. */
export function locate(
  volume: Volume,
  message: Message,
  follow: WalkOptions["follow"] = (message.c & Walk.FOLLOW) !== 0 || "if slash",
): Found & { second: string } {
  const [path = "", second = ""] = message.text.split("\0");
  const refuseLinks = (message.c & Walk.REFUSE_LINKS) !== 0;
  return { ...walk(volume, path, { follow, refuseLinks }), second };
}

/** Carries out a request that takes a path, and returns its result. */
export function performOnName(volume: Volume, message: Message): number {
  switch (message.type) {
    case Request.OPEN:
      return open(volume, message);
    case Request.RESOLVE:
      message.text = resolve(volume, message);
      return 0;
    case Request.READLINK: {
      const found = locate(volume, message);
      const file = existing(found);
      if (found.kind !== FileKind.SYMLINK) return -Errno.EINVAL;
      message.text = volume.readlink(file);
      return 0;
    }
    case Request.MKDIR: {
      const { folder, name, file } = locate(volume, message, false);
      if (file !== undefined) return -Errno.EEXIST;
      volume.mkdir(folder, name);
      return 0;
    }
    case Request.SYMLINK: {
      const found = locate(volume, message, false);
      volume.symlink(...newName(found), found.second);
      return 0;
    }
    case Request.RMDIR: {
      const { folder, name } = locate(volume, message, false);
      if (isDots(name)) return name === "." ? -Errno.EINVAL : -Errno.ENOTEMPTY;
      volume.rmdir(folder, name);
      return 0;
    }
    case Request.UNLINK: {
      const found = locate(volume, message, false);
      existing(found);
      if (found.kind === FileKind.DIRECTORY) return -Errno.EISDIR;
      volume.unlink(found.folder, found.name);
      return 0;
    }
    case Request.LINK: {
      const [from, to] = locatePair(volume, message);
      const file = existing(from);
      volume.link(...newName(to), file);
      return 0;
    }
    case Request.RENAME: {
      const [from, to] = locatePair(volume, message);
      existing(from);
      if (isDots(from.name) || isDots(to.name)) return -Errno.EBUSY;
      if (to.slash && from.kind !== FileKind.DIRECTORY) return -Errno.ENOTDIR;
      volume.rename(from.folder, from.name, to.folder, to.name);
      return 0;
    }
    case Request.REPLACE: {
      const [draft, to] = locatePair(volume, message);
      const [source, file] = [existing(draft), existing(to)];
      if (to.kind === FileKind.DIRECTORY) return -Errno.EISDIR;
      if (draft.kind !== FileKind.FILE || to.kind !== FileKind.FILE) return -Errno.EINVAL;
      if (source === file || volume.stat(source).links > 1) return -Errno.EINVAL;
      if (!volume.replace) return -Errno.EOPNOTSUPP;
      volume.replace(draft.folder, draft.name, file);
      return 0;
    }
    default:
      return -Errno.ENOSYS;
  }
}

function open(volume: Volume, message: Message): number {
  const mode = message.b;
  const exclusive = mode & Mode.CREATE && mode & Mode.EXCLUSIVE;
  const found = locate(volume, message, exclusive ? false : !(mode & Mode.NO_FOLLOW) || "if slash");
  if (mode & Mode.CREATE && found.slash) return -Errno.EISDIR;
  if (mode & Mode.CREATE && found.file === undefined) {
    found.file = volume.create(found.folder, found.name);
    found.kind = FileKind.FILE;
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
  volume.hold(file);
  message.extra = kind;
  message.text = found.path;
  return file;
}

function resolve(volume: Volume, message: Message): string {
  const follow = (message.c & Walk.FOLLOW) !== 0;
  const found = locate(volume, message, follow);
  if (follow) existing(found);
  else if (isDots(found.name)) return `${found.path}/.`;
  return found.slash && !follow ? `${found.path}/` : found.path;
}

/** Both paths have been resolved, so a link in either has been put there since. */
function locatePair(volume: Volume, message: Message): [Found, Found] {
  const [from = "", to = ""] = message.text.split("\0");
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
