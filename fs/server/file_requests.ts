/** A file server's requests about one file. It moves the position too, so sharing one needs no lock. */
import { Errno } from "../../kernel/abi/errno.ts";
import { isPosition, type Opening } from "../../kernel/abi/ipc/opening.ts";
import { type Received, Request } from "../../kernel/abi/requests.ts";
import {
  type Attributes,
  FileKind,
  packEntries,
  SpaceRecord,
  StatRecord,
} from "../../kernel/abi/stat.ts";
import { AT_CURSOR, Attribute, BY_PATH, Mode } from "../../kernel/abi/syscalls.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import type { Inode, Volume } from "../volume.ts";
import { existing } from "../walk.ts";
import type { OpenFiles } from "./open_files.ts";
import type { Paths } from "./paths.ts";

const PERMISSION_BITS = 0o7777;

/** The result of a request about a file, or `undefined` if it is of another kind. */
export function performOnFile(
  volume: Volume,
  paths: Paths,
  files: OpenFiles,
  request: Received,
): number | undefined {
  const { type, a, b, c, data } = request;
  const file = (): Inode =>
    a === BY_PATH ? existing(paths.locate(request)) : files.of(request).handle;
  switch (type) {
    case Request.READ:
    case Request.WRITE:
      return transfer(volume, files.of(request), request);
    case Request.SEEK: {
      const opening = files.of(request);
      const position = opening.target(b, c, () => volume.stat(opening.handle).size);
      return position < 0 ? position : opening.position = position;
    }
    case Request.STAT: {
      if (data.length !== StatRecord.size) return -Errno.EFAULT;
      const found = a === BY_PATH ? paths.locate(request) : undefined;
      const target = found ? existing(found) : file();
      StatRecord.write(data, found?.stat ?? volume.stat(target));
      StatRecord.at(data).device = files.server;
      return data.length;
    }
    case Request.SPACE:
      if (data.length !== SpaceRecord.size) return -Errno.EFAULT;
      file();
      SpaceRecord.write(data, volume.space());
      return data.length;
    case Request.SET_ATTRIBUTES:
      if (data.length < StatRecord.size) return -Errno.EFAULT;
      if (!isPosition(b)) return -Errno.EINVAL;
      volume.setAttributes(file(), chosenAttributes(request));
      return 0;
    case Request.TRUNCATE: {
      if (!isPosition(b)) return -Errno.EINVAL;
      const target = file();
      const { kind } = volume.stat(target);
      if (kind !== FileKind.FILE) {
        return kind === FileKind.DIRECTORY ? -Errno.EISDIR : -Errno.EINVAL;
      }
      volume.truncate(target, b);
      return 0;
    }
    case Request.READDIR: {
      const { handle, kind } = files.of(request);
      if (!isPosition(b)) return -Errno.EINVAL;
      return kind === FileKind.DIRECTORY
        ? packEntries(volume.list(handle, b), data)
        : -Errno.ENOTDIR;
    }
    case Request.EXTENDED_NAMES: {
      const target = file();
      const names = [...volume.extendedAttributes?.(target).keys() ?? []];
      const bytes = encodeText(names.map((name) => `${name}\0`).join("")).subarray(0, data.length);
      data.set(bytes);
      return bytes.length;
    }
  }
}

function transfer(volume: Volume, opening: Opening, { type, b, data }: Received): number {
  const { handle, kind, mode } = opening;
  const writes = type === Request.WRITE;
  if (kind !== FileKind.FILE || !(mode & (writes ? Mode.WRITE : Mode.READ))) return -Errno.EBADF;
  // One request runs at a time, so nothing comes between finding the end and writing there.
  const appends = writes && b === AT_CURSOR && mode & Mode.APPEND;
  const start = appends ? volume.stat(handle).size : opening.start(b);
  if (start < 0 || data.length === 0) return Math.min(start, 0);
  const count = writes ? volume.write(handle, start, data) : volume.read(handle, start, data);
  if (b === AT_CURSOR) opening.position = start + count;
  return count;
}

function chosenAttributes({ b: which, data }: Received): Attributes {
  const { mode, accessed, modified, uid, gid } = StatRecord.at(data);
  return {
    ...which & Attribute.MODE ? { mode: mode & PERMISSION_BITS } : {},
    ...which & Attribute.ACCESSED ? { accessed } : {},
    ...which & Attribute.MODIFIED ? { modified } : {},
    ...which & Attribute.UID ? { uid } : {},
    ...which & Attribute.GID ? { gid } : {},
  };
}
