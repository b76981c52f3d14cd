/** The `path_*` calls other than `path_open`. */
import { check } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { readLink, realPath } from "../lib/files/files.ts";
import * as sys from "../lib/sys.ts";
import { toFilestat, toTimes } from "./attributes.ts";
import { statOf } from "./descriptors.ts";
import { Code, fail, knownFlags } from "./errors.ts";
import { Word } from "./memory.ts";
import { join, type Name, resolveName } from "./paths.ts";
import { Filestat, Right, SYMLINK_FOLLOW } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

/** The calls that take a folder's descriptor and a path. */
export function pathCalls({ memory, descriptors, paths }: Process): Calls {
  /** The kernel's path for a file that exists. It leaves the kernel no last link to follow. */
  function file(fd: number, right: Right, lookup: number, address: number, length: number): string {
    const follow = knownFlags(lookup, SYMLINK_FOLLOW) !== 0;
    const path = paths.resolve(descriptors.folder(fd, right), memory.path(address, length), follow);
    return follow && !paths.confined ? realPath(path) : path;
  }

  function name(fd: number, right: Right, address: number, length: number, ifDots: Code): Name {
    return resolveName(paths, descriptors.folder(fd, right), memory.path(address, length), ifDots);
  }

  /** The name for a new link, which is not a folder and so cannot end in a slash. */
  function linkName(fd: number, right: Right, address: number, length: number): string {
    const { path, slash } = name(fd, right, address, length, Code.EEXIST);
    if (slash) fail(statOf(path).kind === FileKind.DIRECTORY ? Code.EEXIST : Code.ENOTDIR);
    return path;
  }

  return {
    path_create_directory(fd: number, address: number, length: number) {
      check(sys.mkdir(name(fd, Right.PATH_CREATE_DIRECTORY, address, length, Code.EEXIST).path));
    },

    path_remove_directory(fd: number, address: number, length: number) {
      check(sys.rmdir(name(fd, Right.PATH_REMOVE_DIRECTORY, address, length, Code.EINVAL).path));
    },

    path_unlink_file(fd: number, address: number, length: number) {
      const { path, slash } = name(fd, Right.PATH_UNLINK_FILE, address, length, Code.EISDIR);
      if (slash) fail(statOf(path).kind === FileKind.DIRECTORY ? Code.EISDIR : Code.ENOTDIR);
      check(sys.unlink(path));
    },

    path_rename(
      fd: number,
      address: number,
      length: number,
      toFd: number,
      toAddress: number,
      toLength: number,
    ) {
      const from = name(fd, Right.PATH_RENAME_SOURCE, address, length, Code.EBUSY);
      const to = name(toFd, Right.PATH_RENAME_TARGET, toAddress, toLength, Code.EBUSY);
      const folder = statOf(from.path).kind === FileKind.DIRECTORY
        ? realPath(from.path)
        : undefined;
      if ((from.slash || to.slash) && folder === undefined) fail(Code.ENOTDIR);
      // Afterwards the way to the new name may be gone, if it led through the old one.
      const destination = to.path.replace(/^.*\//s, (parent) => join(realPath(parent), ""));
      check(sys.rename(from.path, to.path));
      if (folder !== undefined) descriptors.moved(folder, destination);
    },

    path_link(
      fd: number,
      lookup: number,
      address: number,
      length: number,
      toFd: number,
      toAddress: number,
      toLength: number,
    ) {
      const existing = file(fd, Right.PATH_LINK_SOURCE, lookup, address, length);
      check(sys.link(existing, linkName(toFd, Right.PATH_LINK_TARGET, toAddress, toLength)));
    },

    path_symlink(
      targetAddress: number,
      targetLength: number,
      fd: number,
      address: number,
      length: number,
    ) {
      const target = memory.path(targetAddress, targetLength);
      const path = linkName(fd, Right.PATH_SYMLINK, address, length);
      if (target === "") fail(Code.ENOENT);
      if (paths.confined && target.startsWith("/")) fail(Code.ENOTCAPABLE);
      check(sys.symlink(target, path));
    },

    path_readlink(
      fd: number,
      address: number,
      length: number,
      buffer: number,
      size: number,
      result: number,
    ) {
      const target = encodeText(readLink(file(fd, Right.PATH_READLINK, 0, address, length)));
      memory.bytes(buffer, size).set(target.subarray(0, size));
      memory.record(Word, result).value = Math.min(target.length, size);
    },

    path_filestat_get(fd: number, lookup: number, address: number, length: number, result: number) {
      const path = file(fd, Right.PATH_FILESTAT_GET, lookup, address, length);
      memory.store(Filestat, result, toFilestat(statOf(path)));
    },

    path_filestat_set_times(
      fd: number,
      lookup: number,
      address: number,
      length: number,
      accessed: bigint,
      modified: bigint,
      flags: number,
    ) {
      const path = file(fd, Right.PATH_FILESTAT_SET_TIMES, lookup, address, length);
      check(sys.setAttributes(path, toTimes(accessed, modified, flags), false));
    },
  };
}
