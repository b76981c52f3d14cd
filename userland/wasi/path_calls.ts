/** The `path_*` calls other than `path_open`. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { readLink, realPath } from "../lib/files/files.ts";
import * as sys from "../lib/sys.ts";
import { statOf, storeStat, toTimes } from "./attributes.ts";
import { check, Code, fail, knownFlags } from "./errors.ts";
import { Word } from "./memory.ts";
import { join, type Name, resolveName, Use } from "./paths.ts";
import { Filestat, Right, SYMLINK_FOLLOW } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

const LOOKING = Right.PATH_FILESTAT_GET | Right.PATH_READLINK;
const MAKING = Right.PATH_CREATE_DIRECTORY | Right.PATH_LINK_TARGET | Right.PATH_RENAME_TARGET |
  Right.PATH_SYMLINK;

/** The calls that take a folder's descriptor and a path. */
export function pathCalls({ memory, descriptors, paths }: Process): Calls {
  /** The kernel's path for a file that exists. */
  function file(
    fd: number,
    right: Right,
    follow: boolean,
    address: number,
    length: number,
  ): string {
    const use = right & LOOKING ? Use.LOOK : Use.CHANGE;
    return paths.resolve(
      memory.lookup(descriptors.folder(fd, right), address, length, use, follow),
    );
  }

  function name(fd: number, right: Right, address: number, length: number, ifDots: Code): Name {
    const use = right & MAKING ? Use.MAKE : Use.CHANGE;
    const lookup = memory.lookup(descriptors.folder(fd, right), address, length, use, false);
    if (use === Use.CHANGE) descriptors.examineAll();
    return resolveName(paths, lookup, ifDots);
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
      const path = file(fd, Right.PATH_LINK_SOURCE, follows(lookup), address, length);
      const existing = follows(lookup) ? realPath(path) : path;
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
      const target = encodeText(readLink(file(fd, Right.PATH_READLINK, false, address, length)));
      memory.bytes(buffer, size).set(target.subarray(0, size));
      memory.record(Word, result).value = Math.min(target.length, size);
    },

    path_filestat_get(fd: number, lookup: number, address: number, length: number, result: number) {
      const path = file(fd, Right.PATH_FILESTAT_GET, follows(lookup), address, length);
      storeStat(path, follows(lookup), memory.bytes(result, Filestat.size));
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
      const path = file(fd, Right.PATH_FILESTAT_SET_TIMES, follows(lookup), address, length);
      check(sys.setAttributes(path, toTimes(accessed, modified, flags), follows(lookup)));
    },
  };
}

function follows(lookup: number): boolean {
  return knownFlags(lookup, SYMLINK_FOLLOW) !== 0;
}
