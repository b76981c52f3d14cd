/**
 * What a descriptor of the shell's can stand for.
 *
 * A stream is shared, and its real descriptor is closed as soon as the last holder lets go, because
 * a pipe's other end is waiting for that. No read goes past the end of a line, because the rest
 * belongs to whatever runs next.
 */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { Whence } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import { CLOSED, pipeHolding } from "./pipes.ts";

/** A real descriptor, or `CLOSED`. */
export class Stream {
  /** Whether bytes have been lost on their way to it or from it. */
  hasFailed = false;
  protected real: number;
  #holders = 0;
  #seeks: boolean | undefined;

  constructor(fd: number) {
    this.real = fd;
  }

  /** The real descriptor. */
  get fd(): number {
    return this.real;
  }

  /** Keeps it open until a matching `release`. */
  hold(): this {
    this.#holders++;
    return this;
  }

  /** Lets go of it. A failure means that what was written may be lost. */
  release(): number {
    return --this.#holders > 0 || this.real === CLOSED ? 0 : sys.close(this.real);
  }

  /** As the system call. */
  write(bytes: Uint8Array): number {
    const count = this.real === CLOSED ? -Errno.EBADF : sys.write(this.real, bytes);
    this.hasFailed ||= count === 0 || count === -Errno.EIO || count === -Errno.ENOSPC;
    return count;
  }

  /** As the system call `read`, but it stops after the byte `last`. */
  readUpTo(last: number, room: Uint8Array): number {
    if (this.real === CLOSED) return -Errno.EBADF;
    // A file can be given back what was read too far. From anything else, bytes come one by one.
    this.#seeks ??= sys.seek(this.real, 0, Whence.CURRENT) >= 0;
    const count = sys.read(this.real, this.#seeks ? room : room.subarray(0, 1));
    this.hasFailed ||= count === -Errno.EIO;
    if (count <= 1) return count;
    const taken = Math.min(room.indexOf(last) + 1 || count, count);
    if (taken < count) sys.seek(this.real, taken - count, Whence.CURRENT);
    return taken;
  }
}

/** What a closed descriptor stands for. */
export const NO_STREAM: Stream = new Stream(CLOSED);

/** Input that is in memory, such as a here-document. It becomes a pipe only if a program needs it. */
export class Document extends Stream {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    super(CLOSED);
    this.#rest = bytes;
  }

  override get fd(): number {
    if (this.real === CLOSED) this.real = pipeHolding(this.#rest);
    return this.real;
  }

  override readUpTo(last: number, room: Uint8Array): number {
    if (this.real !== CLOSED) return super.readUpTo(last, room);
    const ahead = this.#rest.subarray(0, room.length);
    const count = ahead.indexOf(last) + 1 || ahead.length;
    room.set(ahead);
    this.#rest = this.#rest.subarray(count);
    return count;
  }
}
