/** The `fd_*` calls that neither read, write nor seek, and the `sock_*` calls. */
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { FileKind, type Space } from "../../kernel/abi/stat.ts";
import { Control } from "../../kernel/abi/syscalls.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import { statOf, storeStat, toTimes } from "./attributes.ts";
import { check, Code, fail, knownFlags, toSize } from "./errors.ts";
import { list } from "./listing.ts";
import { Word } from "./memory.ts";
import { FdFlag, Fdstat, Filestat, FILETYPES, LAST_ADVICE, Prestat, Right } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

/** The calls that ask about a descriptor or change it. */
export function descriptorCalls({ memory, descriptors }: Process): Calls {
  function preopenName(fd: number): Uint8Array {
    return encodeText(descriptors.get(fd).preopen ?? fail(Code.EBADF));
  }

  /** `fd_sync` does all that `fd_datasync` does, and a read-only file has only the first right. */
  function sync(fd: number, rights: number): void {
    if (!(descriptors.get(fd).rights & rights)) fail(Code.ENOTCAPABLE);
    check(sys.sync(fd));
  }

  function noSocket(fd: number): void {
    descriptors.get(fd);
    fail(Code.ENOTSOCK);
  }

  return {
    fd_close(fd: number) {
      descriptors.peek(fd, 0);
      check(descriptors.close(fd));
    },
    fd_renumber: (from: number, to: number) => descriptors.renumber(from, to),
    fd_sync: (fd: number) => sync(fd, Right.FD_SYNC),
    fd_datasync: (fd: number) => sync(fd, Right.FD_SYNC | Right.FD_DATASYNC),

    fd_advise(fd: number, offset: bigint, length: bigint, advice: number) {
      if (!descriptors.get(fd, Right.FD_ADVISE).seekable) fail(Code.ESPIPE);
      if (offset < 0n || length < 0n || advice > LAST_ADVICE) fail(Code.EINVAL);
    },

    fd_allocate(fd: number, offset: bigint, length: bigint) {
      const { kind, seekable } = descriptors.get(fd, Right.FD_ALLOCATE);
      if (kind !== FileKind.FILE) fail(seekable ? Code.ENODEV : Code.ESPIPE);
      if (length <= 0n) fail(Code.EINVAL);
      allocate(fd, toSize(offset), toSize(offset + length));
    },

    fd_fdstat_get(fd: number, result: number) {
      // The C library asks this before every open.
      const { kind, flags, rights, inheriting } = descriptors.get(fd);
      const fdstat = Fdstat.at(memory.bytes(result, Fdstat.size).fill(0));
      fdstat.filetype = FILETYPES[kind];
      fdstat.flags = flags;
      fdstat.rights = rights;
      fdstat.inheriting = inheriting;
    },

    fd_fdstat_set_flags(fd: number, flags: number) {
      const descriptor = descriptors.get(fd, Right.FD_FDSTAT_SET_FLAGS);
      if ((knownFlags(flags, FdFlag.ALL) ^ descriptor.flags) & FdFlag.APPEND) {
        check(sys.control(fd, Control.SET_APPEND, flags & FdFlag.APPEND ? 1 : 0));
      }
      descriptor.flags = flags;
    },

    fd_fdstat_set_rights(fd: number, rights: bigint, inheriting: bigint) {
      const descriptor = descriptors.get(fd);
      const gained = rights & ~BigInt(descriptor.rights) |
        inheriting & ~BigInt(descriptor.inheriting);
      if (gained) fail(Code.ENOTCAPABLE);
      descriptor.rights = Number(rights);
      descriptor.inheriting = Number(inheriting);
    },

    fd_filestat_get(fd: number, result: number) {
      descriptors.get(fd, Right.FD_FILESTAT_GET);
      storeStat(fd, false, memory.bytes(result, Filestat.size));
    },

    fd_filestat_set_size(fd: number, size: bigint) {
      descriptors.get(fd, Right.FD_FILESTAT_SET_SIZE);
      check(sys.truncate(fd, toSize(size)));
    },

    fd_filestat_set_times(fd: number, accessed: bigint, modified: bigint, flags: number) {
      descriptors.get(fd, Right.FD_FILESTAT_SET_TIMES);
      check(sys.setAttributes(fd, toTimes(accessed, modified, flags)));
    },

    fd_prestat_get(fd: number, result: number) {
      memory.store(Prestat, result, { nameLength: preopenName(fd).length });
    },

    fd_prestat_dir_name(fd: number, address: number, length: number) {
      const name = preopenName(fd);
      if (length < name.length) fail(Code.ENAMETOOLONG);
      memory.bytes(address, length).set(name);
    },

    fd_readdir(fd: number, address: number, length: number, cookie: bigint, result: number) {
      const folder = descriptors.folder(fd, Right.FD_READDIR);
      memory.record(Word, result).value = list(
        fd,
        folder,
        toSize(cookie),
        memory.bytes(address, length),
      );
    },

    sock_accept: noSocket,
    sock_recv: noSocket,
    sock_send: noSocket,
    sock_shutdown: noSocket,
  };
}

/** Takes the space for the part of a range that lies past a file's end, by writing zeros. */
function allocate(fd: number, offset: number, end: number): void {
  const start = Math.max(offset, statOf(fd).size);
  if (start >= end) return;
  const space: Partial<Space> = {};
  check(sys.space(fd, space));
  // The shared folder cannot tell its size.
  if (space.size! > 0 && end - start > space.free!) fail(Code.ENOSPC);
  const zeros = new Uint8Array(Math.min(end - start, MAX_TRANSFER));
  for (let at = start; at < end;) {
    at += check(sys.write(fd, zeros.subarray(0, end - at), at)) || fail(Code.ENOSPC);
  }
}
