/**
 * What descriptors 0 to 9 mean to the commands that a shell runs.
 *
 * `run` takes a list of descriptors, so a redirection never moves the process's own: it changes
 * this table.
 */
import { Control } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import { DESCRIPTOR_COUNT } from "./pipes.ts";
import { NO_STREAM, Stream } from "./streams.ts";

const STANDARD_PATHS = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];

/** The descriptor that a path such as `/dev/fd/3` names. The kernel would take it for a real one. */
export function descriptorNamed(path: string): number | undefined {
  if (!path.startsWith("/dev/")) return undefined;
  if (STANDARD_PATHS.includes(path)) return STANDARD_PATHS.indexOf(path);
  return /^\/dev\/fd\/\d+$/.test(path) ? Number(path.slice("/dev/fd/".length)) : undefined;
}

/** One shell's table. */
export class Descriptors {
  readonly streams: Stream[];

  private constructor(streams: Stream[]) {
    this.streams = streams.map((stream) => stream.hold());
  }

  /** The descriptors that the process has now. */
  static ofProcess(): Descriptors {
    const stream = (fd: number) =>
      sys.control(fd, Control.GET_OPEN_MODE) < 0 ? NO_STREAM : new Stream(fd);
    return new Descriptors(Array.from({ length: DESCRIPTOR_COUNT }, (_, fd) => stream(fd)));
  }

  /** A table of its own for a subshell, which must `close` it. */
  copy(): Descriptors {
    return new Descriptors(this.streams);
  }

  /** What a descriptor stands for. */
  get(fd: number): Stream {
    return this.streams[fd] ?? NO_STREAM;
  }

  /** The real descriptor behind one, or `CLOSED`. */
  real(fd: number): number {
    return this.get(fd).fd;
  }

  /** Points a descriptor at a stream, and gives the result of letting go of the old one. */
  set(fd: number, stream: Stream): number {
    const old = this.get(fd);
    this.streams[fd] = stream.hold();
    return old.release();
  }

  /** As the system call. */
  write(fd: number, bytes: Uint8Array): number {
    return this.get(fd).write(bytes);
  }

  /** Lets go of every stream. */
  close(): void {
    for (let fd = 0; fd < DESCRIPTOR_COUNT; fd++) this.set(fd, NO_STREAM);
  }
}
