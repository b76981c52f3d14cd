/** A file server's requests about one file. A handle is simply the file's number, while it is held. */
import { Errno } from "../../kernel/abi/errno.ts";
import type { Message } from "../../kernel/abi/ipc/message.ts";
import { AT_END, Request } from "../../kernel/abi/requests.ts";
import {
  type Attributes,
  FileKind,
  packEntries,
  SpaceRecord,
  StatRecord,
} from "../../kernel/abi/stat.ts";
import { Attribute, BY_PATH } from "../../kernel/abi/syscalls.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import type { Inode, Volume } from "../volume.ts";
import { existing } from "../walk.ts";
import { locate } from "./name_requests.ts";

const PERMISSION_BITS = 0o7777;

/** The result of a request about a file, or `undefined` if it is of another kind. */
export function performOnFile(volume: Volume, message: Message): number | undefined {
  const { a: handle, b } = message;
  const file = (): Inode => handle === BY_PATH ? existing(locate(volume, message)) : handle;
  switch (message.type) {
    case Request.READ:
      return volume.read(handle, b, message.data);
    case Request.WRITE: {
      // One request runs at a time, so nothing comes between finding the end and writing there.
      const position = b === AT_END ? volume.stat(handle).size : b;
      const count = volume.write(handle, position, message.data);
      message.extra = position + count;
      return count;
    }
    case Request.SIZE:
      return volume.stat(handle).size;
    case Request.STAT:
      Object.assign(StatRecord.at(message.data), volume.stat(file()), { device: message.to });
      return 0;
    case Request.SPACE:
      file();
      Object.assign(SpaceRecord.at(message.data), volume.space());
      return 0;
    case Request.SET_ATTRIBUTES:
      volume.setAttributes(file(), chosenAttributes(message));
      return 0;
    case Request.TRUNCATE: {
      const target = file();
      const { kind } = volume.stat(target);
      if (kind !== FileKind.FILE) {
        return kind === FileKind.DIRECTORY ? -Errno.EISDIR : -Errno.EINVAL;
      }
      volume.truncate(target, b);
      return 0;
    }
    case Request.READDIR:
      if (volume.stat(handle).kind !== FileKind.DIRECTORY) return -Errno.ENOTDIR;
      return packEntries(volume.list(handle, b), message.data);
    case Request.EXTENDED_NAMES: {
      const target = file();
      const names = [...volume.extendedAttributes?.(target).keys() ?? []];
      const bytes = encodeText(names.map((name) => `${name}\0`).join(""));
      message.data.set(bytes.subarray(0, message.length));
      return Math.min(bytes.length, message.length);
    }
    case Request.CLOSE:
      volume.release(handle);
      return 0;
  }
}

function chosenAttributes({ b: which, data }: Message): Attributes {
  const { mode, accessed, modified, uid, gid } = StatRecord.at(data);
  return {
    ...which & Attribute.MODE ? { mode: mode & PERMISSION_BITS } : {},
    ...which & Attribute.ACCESSED ? { accessed } : {},
    ...which & Attribute.MODIFIED ? { modified } : {},
    ...which & Attribute.UID ? { uid } : {},
    ...which & Attribute.GID ? { gid } : {},
  };
}
