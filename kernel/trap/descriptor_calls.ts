/** The system calls about descriptors, and the table of those that a student may write anew. */
import { Errno } from "../abi/errno.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { MAX_DESCRIPTORS } from "../abi/limits.ts";
import { Request } from "../abi/requests.ts";
import { FileKind } from "../abi/stat.ts";
import { AT_CURSOR, Control, Mode, Ready, Syscall } from "../abi/syscalls.ts";
import {
  type CharDevice,
  close,
  deviceDescriptor,
  lowestFree,
  read,
  seek,
  write,
} from "./descriptors.ts";
import { fsOpen } from "./paths.ts";
import { parseRun, run } from "./process_calls.ts";
import type { Call, Handlers, Task } from "./task.ts";

/** The assignment's exercises 1, 2, 18, 19 and 24. A course replaces them before any process runs. */
export const exercises = { read, write, seek, close, deviceDescriptor, fsOpen, open, run };

const PAIR_SIZE = 2 * Int32Array.BYTES_PER_ELEMENT;

export const DESCRIPTOR_CALLS: Handlers = {
  [Syscall.READ]: ({ descriptors }, { a, b, output }) => exercises.read(descriptors, a, output, b),
  [Syscall.WRITE]: ({ descriptors }, { a, b, input }) => exercises.write(descriptors, a, input, b),
  [Syscall.SEEK]: ({ descriptors }, { a, b, c }) => exercises.seek(descriptors, a, b, c),
  [Syscall.OPEN]: (task, { text, a }) => task.show(exercises.open(task, text, a)),
  [Syscall.CLOSE](task, { a: fd }) {
    const result = exercises.close(task.descriptors, fd);
    task.show(fd);
    return result;
  },
  [Syscall.RUN](task, call) {
    const launch = parseRun(task, call);
    return typeof launch === "number" ? launch : exercises.run(task, call.text, launch);
  },
  [Syscall.CONTROL]: control,
  [Syscall.DUP]: dup,
  [Syscall.PIPE]: pipe,
  [Syscall.POLL]: poll,
  [Syscall.COPY]: copy,
};

/** The `open` system call. */
export function open(task: Task, path: string, mode: number): number {
  // Asked first, because opening may make or empty a file.
  if (lowestFree(task.descriptors) < 0) return -Errno.EMFILE;
  const device = exercises.fsOpen(task, path, mode);
  return typeof device === "number" ? device : exercises.deviceDescriptor(task.descriptors, device);
}

function control({ descriptors, line }: Task, { a: fd, b: request, c: value }: Call): number {
  const opening = descriptors[fd]?.opening;
  if (!opening) return -Errno.EBADF;
  if (request === Control.GET_OPEN_MODE) return opening.mode;
  if (request === Control.SET_APPEND) {
    opening.mode = value ? opening.mode | Mode.APPEND : opening.mode & ~Mode.APPEND;
    return 0;
  }
  if (opening.kind !== FileKind.CHAR_DEVICE) return -Errno.ENOTTY;
  const to = request === Control.TAKE_TERMINAL ? KERNEL : opening.server;
  return line.ask(to, Request.CONTROL, opening.key, request, value);
}

function dup(task: Task, { a: fd, b: to }: Call): number {
  const { descriptors } = task;
  const device = descriptors[fd];
  if (!device) return -Errno.EBADF;
  if (to === -1) return task.show(exercises.deviceDescriptor(descriptors, device));
  if (!Number.isInteger(to) || to < 0 || to >= MAX_DESCRIPTORS) return -Errno.EBADF;
  device.references++;
  exercises.close(descriptors, to);
  descriptors[to] = device;
  return task.show(to);
}

function pipe(task: Task, { output }: Call): number {
  const { descriptors, line } = task;
  if (output.length < PAIR_SIZE) return -Errno.EFAULT;
  const first = lowestFree(descriptors);
  if (first < 0 || lowestFree(descriptors, first + 1) < 0) return -Errno.EMFILE;
  const ends = [line.ask(KERNEL, Syscall.PIPE), line.message.extra].map((key) => task.device(key));
  const failure = ends.find((end) => typeof end === "number");
  if (failure) return failure;
  const fds = ends.map((end) =>
    task.show(exercises.deviceDescriptor(descriptors, end as CharDevice))
  );
  output.set(new Uint8Array(Int32Array.from(fds).buffer));
  return 0;
}

/** Asks each device whether it is ready, and again whenever one of them says that it may be. */
function poll({ descriptors, line }: Task, { a: timeoutMs, input, output }: Call): number {
  const count = input.length / PAIR_SIZE;
  if (!Number.isInteger(count) || count > MAX_DESCRIPTORS) return -Errno.EINVAL;
  if (Number.isNaN(timeoutMs)) return -Errno.EINVAL;
  const asked = new Int32Array(input.slice().buffer);
  const told = asked.slice();
  const result = line.until(() => {
    let ready = 0;
    for (let at = 0; at < asked.length; at += 2) {
      const device = descriptors[asked[at]!];
      const events = asked[at + 1]! & (Ready.READ | Ready.WRITE);
      told[at + 1] = device ? device.poll?.(events) ?? events : Ready.INVALID;
      if (told[at + 1]) ready++;
    }
    return ready || undefined;
  }, timeoutMs < 0 ? Infinity : timeoutMs);
  output.set(new Uint8Array(told.buffer).subarray(0, output.length));
  return result;
}

/**
 * Sends the rest of a file to another descriptor. The two halves of the window take turns: one server
 * fills one while another empties the other, so a copy takes as long as its slower side.
 */
function copy({ descriptors, line }: Task, { a, b, output }: Call): number {
  function blame(fd: number, failure: number): number {
    output.set(new Uint8Array(Int32Array.of(fd).buffer).subarray(0, output.length));
    return failure;
  }
  const [from, to] = [descriptors[a], descriptors[b]];
  if (!from || !(from.mode & Mode.READ)) return blame(a, -Errno.EBADF);
  if (!to?.write || !(to.mode & Mode.WRITE)) return blame(b, -Errno.EBADF);
  // Only a file's reads are sure to end soon, and to be short only at the end.
  if (from.class !== FileKind.FILE) return blame(a, -Errno.EINVAL);

  const { window, spare } = line;
  const half = window.length / 2;
  const beginRead = (start: number): void => {
    spare.prepare(Request.READ, from.opening.key, AT_CURSOR);
    spare.data = window.subarray(start, start + half);
    line.send(spare, from.opening.server);
  };
  beginRead(0);
  for (let total = 0, start = 0;; start = half - start) {
    const count = line.answerTo(spare);
    if (count < 0) return blame(a, count);
    line.claim(count < half && total === 0 ? count : window.length);
    if (count === half) beginRead(half - start);
    // After a short write, it is the next that gives the reason.
    for (let rest = window.subarray(start, start + count); rest.length > 0;) {
      const written = line.interrupted ? -Errno.EINTR : to.write(rest) || -Errno.ENOSPC;
      if (written < 0) return line.answerTo(spare), blame(b, written);
      rest = rest.subarray(written);
    }
    total += count;
    if (count !== half) return total;
  }
}
