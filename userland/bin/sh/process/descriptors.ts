/**
 * What descriptors 0 to 9 mean to the commands that a shell runs.
 *
 * `run` takes a list of descriptors, so a redirection never moves the process's own: it changes
 * this table. Tables share their streams, and a stream's real descriptor is closed as soon as the
 * last holder lets go, because a pipe's other end is waiting for that.
 */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { Control } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import { Capture } from "./capture.ts";

/** How many descriptors a command line can name. */
export const DESCRIPTOR_COUNT = 10;
/** In place of a real descriptor: none. */
export const CLOSED = -1;

/** A real descriptor, `CLOSED`, or a capture. */
export type Stream = number | Capture;

const holders = new Map<number, number>();

/** Keeps a stream open until a matching `release`. */
export function hold(stream: Stream): Stream {
  if (isReal(stream)) holders.set(stream, (holders.get(stream) ?? 0) + 1);
  return stream;
}

/** Lets go of a stream. */
export function release(stream: Stream): void {
  if (!isReal(stream)) return;
  const left = holders.get(stream)! - 1;
  holders.set(stream, left);
  if (left === 0) sys.close(stream);
}

/** As the system call `write`. */
export function writeTo(stream: Stream, bytes: Uint8Array): number {
  if (stream instanceof Capture) return stream.write(bytes);
  return stream === CLOSED ? -Errno.EBADF : sys.write(stream, bytes);
}

function isReal(stream: Stream): stream is number {
  return typeof stream === "number" && stream !== CLOSED;
}

/** One shell's table. */
export class Descriptors {
  #streams: Stream[];

  private constructor(streams: Stream[]) {
    this.#streams = streams.map(hold);
  }

  /** The descriptors that the process has now. */
  static ofProcess(): Descriptors {
    const stream = (fd: number) => sys.control(fd, Control.GET_OPEN_MODE) < 0 ? CLOSED : fd;
    return new Descriptors(Array.from({ length: DESCRIPTOR_COUNT }, (_, fd) => stream(fd)));
  }

  /** A table of its own for a subshell, which must `close` it. */
  copy(): Descriptors {
    return new Descriptors(this.#streams);
  }

  /** Every descriptor's stream, in order. */
  get streams(): readonly Stream[] {
    return this.#streams;
  }

  /** The real descriptor behind one, or `CLOSED`. */
  real(fd: number): number {
    const stream = this.#streams[fd] ?? CLOSED;
    return stream instanceof Capture ? CLOSED : stream;
  }

  /** Points a descriptor at a stream. */
  set(fd: number, stream: Stream): void {
    const old = this.#streams[fd]!;
    this.#streams[fd] = hold(stream);
    release(old);
  }

  /** As the system call. */
  write(fd: number, bytes: Uint8Array): number {
    return writeTo(this.#streams[fd]!, bytes);
  }

  /** Lets go of every stream. */
  close(): void {
    this.#streams.forEach(release);
    this.#streams.fill(CLOSED);
  }
}
