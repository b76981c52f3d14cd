/**
 * A folder's entries in WASI's form.
 *
 * WASI lists `.` and `..`, and the kernel does not. They take cookies 0 and 1, and each of the
 * kernel's cookies moves up by two, so it stays good while other names come and go.
 */
import { check } from "../../kernel/abi/errno.ts";
import { type DirectoryEntry, FileKind, makeStat } from "../../kernel/abi/stat.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import type { Folder } from "./descriptors.ts";
import { join } from "./paths.ts";
import { Dirent, FILETYPES } from "./preview1.ts";

enum Cookie {
  SELF,
  PARENT,
  FIRST_NAME,
}

/** Returns the bytes used. Only a full buffer means more, so the last entry may be cut short. */
export function list(fd: number, folder: Folder, cookie: number, into: Uint8Array): number {
  let used = 0;
  for (const { name, inode, kind, next } of entries(fd, folder, cookie)) {
    const bytes = encodeText(name);
    const record = new Uint8Array(Dirent.size + bytes.length);
    Object.assign(Dirent.at(record), {
      next,
      inode,
      nameLength: bytes.length,
      filetype: FILETYPES[kind],
    });
    record.set(bytes, Dirent.size);
    into.set(record.subarray(0, into.length - used), used);
    used += record.length;
    if (used >= into.length) return into.length;
  }
  return used;
}

function* entries(fd: number, folder: Folder, cookie: number): Generator<DirectoryEntry> {
  const { inode } = folder;
  const kind = FileKind.DIRECTORY;
  if (cookie <= Cookie.SELF) yield { name: ".", inode, kind, next: Cookie.PARENT };
  if (cookie <= Cookie.PARENT) {
    // A folder that has been removed is its own parent, as the top one is.
    const parent = makeStat({ inode });
    sys.stat(join(folder.path, ".."), parent);
    yield { name: "..", inode: parent.inode, kind, next: Cookie.FIRST_NAME };
  }
  for (let from = Math.max(cookie - Cookie.FIRST_NAME, 0);;) {
    const batch: DirectoryEntry[] = [];
    if (check(sys.readdir(fd, from, batch)) === 0) return;
    for (const entry of batch) yield { ...entry, next: entry.next + Cookie.FIRST_NAME };
    from = batch.at(-1)!.next;
  }
}
