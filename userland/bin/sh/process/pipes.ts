/**
 * Pipes that hold bytes of the shell's own.
 *
 * What no pipe could hold goes to another `sh` process as a parcel. That reads all of it before it
 * does anything else, so the sender never waits long.
 */
import { check, Errno } from "../../../../kernel/abi/errno.ts";
import { PIPE_CAPACITY } from "../../../../kernel/abi/limits.ts";
import { SHELL_PROGRAM } from "../../../lib/processes/scripts.ts";
import { checkFile } from "../../../lib/program/errors.ts";
import { Reader } from "../../../lib/streams/reader.ts";
import * as sys from "../../../lib/sys.ts";
import { collectSignals } from "./signals.ts";

/** How many descriptors a command line can name. A parcel comes on the next one. */
export const DESCRIPTOR_COUNT = 10;
/** In place of a real descriptor: none. */
export const CLOSED = -1;
/** The shell's argument when its parcel is bytes to write to standard output. */
export const FEED_FLAG = "--feed";

/** A new pipe's reading and writing ends. */
export function makePipe(): [number, number] {
  const ends: [number, number] = [CLOSED, CLOSED];
  check(sys.pipe(ends));
  return ends;
}

/** As `sys.run`, but no signal stops it. */
export function run(path: string, options: sys.RunOptions): number {
  let pid;
  while ((pid = sys.run(path, options)) === -Errno.EINTR) collectSignals();
  return pid;
}

/** A descriptor from which these bytes can be read. */
export function pipeHolding(bytes: Uint8Array): number {
  const [readingEnd, writingEnd] = makePipe();
  if (bytes.length <= PIPE_CAPACITY) {
    writeAndClose(writingEnd, bytes);
    return readingEnd;
  }
  // It may outlive the command, so it must keep no other pipe open.
  const descriptors = Array(DESCRIPTOR_COUNT).fill(CLOSED).with(1, writingEnd);
  const pid = withParcel(bytes, (parcel) => {
    const args = ["sh", FEED_FLAG];
    return run(SHELL_PROGRAM, { args, descriptors: [...descriptors, parcel], newGroup: true });
  });
  sys.close(writingEnd);
  if (pid < 0) sys.close(readingEnd);
  checkFile(pid, SHELL_PROGRAM);
  return readingEnd;
}

/** Lends `start` the descriptor for a new shell's parcel, and then sends the parcel. */
export function withParcel<T>(parcel: Uint8Array, start: (fd: number) => T): T {
  const [readingEnd, writingEnd] = makePipe();
  try {
    return start(readingEnd);
  } finally {
    sys.close(readingEnd);
    writeAndClose(writingEnd, parcel);
  }
}

/** In the new process: the bytes that were sent. */
export function receiveParcel(): Uint8Array {
  const input = new Reader(DESCRIPTOR_COUNT);
  const parcel = input.readAll();
  input.close();
  return parcel;
}

/** Any failure but a signal means that the reader has gone, and its status tells why. */
function writeAndClose(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    const count = sys.write(fd, bytes.subarray(done));
    if (count === -Errno.EINTR) collectSignals();
    else if (count <= 0) break;
    else done += count;
  }
  sys.close(fd);
}
