/** The calls that read, write and seek. */
import { Errno } from "../../kernel/abi/errno.ts";
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { AT_CURSOR, Ready, Signal, Whence } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import type { Descriptor } from "./descriptors.ts";
import { check, Code, fail, toSize } from "./errors.ts";
import { Long, Word } from "./memory.ts";
import { FdFlag, Right } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

/** `fd_read`, `fd_write` and their kin. */
export function ioCalls({ memory, descriptors, readAhead }: Process): Calls {
  /** Several buffers travel as one, so that a write stays whole and a read blocks only once. */
  let staging = new Uint8Array(0);

  function stage(buffers: Uint8Array[]): Uint8Array {
    const size = Math.min(buffers.reduce((sum, { length }) => sum + length, 0), MAX_TRANSFER);
    if (staging.length < size) staging = new Uint8Array(size);
    return staging.subarray(0, size);
  }

  function read(fd: number, rights: number, buffers: Uint8Array[], position: number): number {
    const descriptor = descriptors.peek(fd, rights);
    if (buffers.length === 0) return 0;
    const into = buffers.length === 1 ? buffers[0]! : stage(buffers);
    const count = fill(fd, descriptor, into, position);
    if (buffers.length > 1) scatter(into.subarray(0, count), buffers);
    return count;
  }

  function fill(fd: number, descriptor: Descriptor, into: Uint8Array, position: number): number {
    if (readAhead.isFor(fd) && descriptors.get(fd).kind === FileKind.FILE) {
      return check(readAhead.read(into));
    }
    readAhead.end();
    refuseToBlock(fd, descriptor, Ready.READ);
    const count = check(sys.read(fd, into, position));
    if (count === into.length && descriptor.own && position === AT_CURSOR) readAhead.begin(fd);
    return count;
  }

  function write(fd: number, rights: number, buffers: Uint8Array[], position: number): number {
    const descriptor = descriptors.peek(fd, rights);
    if (buffers.length === 0) return 0;
    refuseToBlock(fd, descriptor, Ready.WRITE);
    const bytes = buffers.length === 1 ? buffers[0]! : gather(buffers, stage(buffers));
    const count = sys.write(fd, bytes, position);
    if (count === -Errno.EPIPE) {
      // C programs count on SIGPIPE, and many would otherwise write for ever.
      if (descriptor.broken) sys.kill(sys.getpid(), Signal.PIPE);
      descriptor.broken = true;
    }
    if (check(count) === 0) fail(Code.ENOSPC);
    if (descriptor.flags & (FdFlag.SYNC | FdFlag.DSYNC)) check(sys.sync(fd));
    return count;
  }

  function atCursor(transfer: typeof read, right: Right) {
    return (fd: number, iovecs: number, count: number, result: number) => {
      const done = memory.record(Word, result);
      done.value = transfer(fd, right, memory.buffers(iovecs, count), AT_CURSOR);
    };
  }

  function atPosition(transfer: typeof read, right: Right) {
    return (fd: number, iovecs: number, count: number, offset: bigint, result: number) => {
      const done = memory.record(Word, result);
      done.value = transfer(
        fd,
        right | Right.FD_SEEK,
        memory.buffers(iovecs, count),
        toSize(offset),
      );
    };
  }

  /** WASI numbers `whence` as the kernel does. */
  function seek(fd: number, offset: bigint, whence: Whence, result: number): void {
    const position = memory.record(Long, result);
    const staysPut = offset === 0n && whence === Whence.CURRENT;
    descriptors.get(fd, staysPut ? Right.FD_TELL : Right.FD_SEEK);
    if (!(whence in Whence) || !Number.isSafeInteger(Number(offset))) fail(Code.EINVAL);
    position.value = BigInt(check(sys.seek(fd, Number(offset), whence)));
  }

  return {
    fd_read: atCursor(read, Right.FD_READ),
    fd_write: atCursor(write, Right.FD_WRITE),
    fd_pread: atPosition(read, Right.FD_READ),
    fd_pwrite: atPosition(write, Right.FD_WRITE),
    fd_seek: seek,
    fd_tell: (fd: number, result: number) => seek(fd, 0n, Whence.CURRENT, result),
  };
}

function refuseToBlock(fd: number, { flags }: Descriptor, events: Ready): void {
  if (flags & FdFlag.NONBLOCK && check(sys.poll([{ fd, events }], 0)) === 0) fail(Code.EAGAIN);
}

function scatter(bytes: Uint8Array, buffers: Uint8Array[]): void {
  let at = 0;
  for (const buffer of buffers) buffer.set(bytes.subarray(at, at += buffer.length));
}

function gather(buffers: Uint8Array[], into: Uint8Array): Uint8Array {
  let at = 0;
  for (const buffer of buffers) {
    const part = buffer.subarray(0, into.length - at);
    into.set(part, at);
    at += part.length;
  }
  return into;
}
