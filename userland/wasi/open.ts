/** `path_open`: from WASI's flags and rights to the kernel's mode. */
import { check } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import { realPath } from "../lib/files/files.ts";
import * as sys from "../lib/sys.ts";
import { FIRST_PREOPEN, WRITING } from "./descriptors.ts";
import { Code, fail, knownFlags } from "./errors.ts";
import { Word } from "./memory.ts";
import { FdFlag, OpenFlag, Right, SYMLINK_FOLLOW } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

/** The one call that makes descriptors. */
export function openCall({ memory, descriptors, paths }: Process): Calls {
  return {
    path_open(
      fd: number,
      lookup: number,
      address: number,
      length: number,
      how: number,
      wantedRights: bigint,
      wantedInheriting: bigint,
      flags: number,
      result: number,
    ) {
      const opened = memory.record(Word, result);
      const path = memory.path(address, length);
      const needed = Right.PATH_OPEN | (how & OpenFlag.CREAT ? Right.PATH_CREATE_FILE : 0) |
        (how & OpenFlag.TRUNC ? Right.PATH_FILESTAT_SET_SIZE : 0);
      const folder = descriptors.folder(fd, needed);
      const rights = Number(wantedRights & BigInt(Right.ALL));
      const inheriting = Number(wantedInheriting & BigInt(Right.ALL));
      if ((rights | inheriting) & ~folder.inheriting) fail(Code.ENOTCAPABLE);
      const mode = modeFor(knownFlags(how, OpenFlag.ALL), rights, knownFlags(flags, FdFlag.ALL));
      if (mode & Mode.CREATE && path.endsWith("/")) fail(Code.EISDIR);

      // A link counts as a name that is taken, even if it leads nowhere.
      const follow = knownFlags(lookup, SYMLINK_FOLLOW) !== 0 && !(mode & Mode.EXCLUSIVE);
      const whole = paths.resolve(folder, path, follow);
      const newFd = check(sys.open(whole, mode | (follow && !paths.confined ? 0 : Mode.NO_FOLLOW)));
      try {
        const descriptor = descriptors.add(newFd, rights, inheriting, flags);
        // A child is handed the standard streams.
        descriptor.own = newFd >= FIRST_PREOPEN;
        if (descriptor.file.kind === FileKind.DIRECTORY) descriptor.path = realPath(whole);
      } catch (error) {
        descriptors.close(newFd);
        throw error;
      }
      opened.value = newFd;
    },
  };
}

function modeFor(how: number, rights: number, flags: number): number {
  const creates = how & OpenFlag.CREAT;
  if (creates && how & OpenFlag.DIRECTORY) fail(Code.EINVAL);
  const writes = how & OpenFlag.TRUNC ||
    rights & (how & OpenFlag.DIRECTORY ? Right.FD_WRITE : WRITING);
  // WASI can open a file with no right to its contents. The kernel wants one.
  return (rights & Right.FD_READ || !writes ? Mode.READ : 0) |
    (writes ? Mode.WRITE : 0) |
    (creates ? Mode.CREATE : 0) |
    (creates && how & OpenFlag.EXCL ? Mode.EXCLUSIVE : 0) |
    (how & OpenFlag.TRUNC ? Mode.TRUNCATE : 0) |
    (how & OpenFlag.DIRECTORY ? Mode.DIRECTORY : 0) |
    (flags & FdFlag.APPEND ? Mode.APPEND : 0);
}
