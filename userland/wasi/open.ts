/** `path_open`: from WASI's flags and rights to the kernel's mode. */
import { Mode } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import { WRITING } from "./descriptors.ts";
import { check, Code, fail, knownFlags } from "./errors.ts";
import { Word } from "./memory.ts";
import { Use } from "./paths.ts";
import { FdFlag, OpenFlag, Right, SYMLINK_FOLLOW } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

const ALL_RIGHTS = BigInt(Right.ALL);

/** The one call that makes descriptors. */
export function openCall({ memory, descriptors, paths }: Process): Calls {
  return {
    path_open(
      fd: number,
      lookupFlags: number,
      address: number,
      length: number,
      how: number,
      wantedRights: bigint,
      wantedInheriting: bigint,
      flags: number,
      result: number,
    ) {
      const opened = memory.record(Word, result);
      const needed = Right.PATH_OPEN | (how & OpenFlag.CREAT ? Right.PATH_CREATE_FILE : 0) |
        (how & OpenFlag.TRUNC ? Right.PATH_FILESTAT_SET_SIZE : 0);
      const folder = descriptors.folder(fd, needed);
      const rights = Number(wantedRights & ALL_RIGHTS);
      const inheriting = Number(wantedInheriting & ALL_RIGHTS);
      if ((rights | inheriting) & ~folder.inheriting) fail(Code.ENOTCAPABLE);
      const mode = modeFor(knownFlags(how, OpenFlag.ALL), rights, knownFlags(flags, FdFlag.ALL));
      const use = mode & Mode.CREATE ? Use.MAKE : mode & Mode.WRITE ? Use.CHANGE : Use.LOOK;
      // A link counts as a name that is taken, even if it leads nowhere.
      const follow = knownFlags(lookupFlags, SYMLINK_FOLLOW) !== 0 && !(mode & Mode.EXCLUSIVE);
      const lookup = memory.lookup(folder, address, length, use, follow);
      if (use === Use.MAKE && lookup.path.endsWith("/")) fail(Code.EISDIR);

      const path = paths.resolve(lookup);
      const newFd = check(sys.open(path, follow ? mode : mode | Mode.NO_FOLLOW));
      descriptors.add(newFd, rights, inheriting, flags, path);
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
