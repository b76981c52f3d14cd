/** The system calls about processes, time and the machine. Most are the kernel's to answer. */
import { Errno } from "../abi/errno.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { MAX_ARGUMENTS, MAX_DESCRIPTORS } from "../abi/limits.ts";
import { Mode, Syscall } from "../abi/syscalls.ts";
import { decodeText, encodeText } from "../abi/text.ts";
import type { CharDevice, Descriptors } from "./descriptors.ts";
import { checkPath } from "./paths.ts";
import type { Call, Handlers, Task } from "./task.ts";

/** What `run` is given besides the path. */
export interface Launch {
  /** What the child's descriptors stand for. */
  devices: Descriptors;
  /** The arguments and then the environment, each ended by a NUL. */
  strings: Uint8Array;
  argumentCount: number;
  flags: number;
  trace: CharDevice | undefined;
}

const passOn = ({ line }: Task, { type, a, b }: Call): number => line.ask(KERNEL, type, a, b);

export const PROCESS_CALLS: Handlers = {
  [Syscall.LOADED]: passOn,
  [Syscall.EXIT]: passOn,
  [Syscall.KILL]: passOn,
  [Syscall.GETPID]: passOn,
  [Syscall.GETPPID]: passOn,
  [Syscall.CLOCK]: passOn,
  [Syscall.IGNORE]: passOn,
  [Syscall.POWEROFF]: passOn,
  [Syscall.SLEEP]: ({ line }, { a: ms }) =>
    ms >= 0 ? line.until(() => undefined, ms) : -Errno.EINVAL,
  [Syscall.WAIT](task, call) {
    const pid = passOn(task, call);
    const status = new Uint8Array(Int32Array.of(task.line.message.extra).buffer);
    if (pid > 0) call.output.set(status.subarray(0, call.output.length));
    return pid;
  },
  [Syscall.CATCH](task, call) {
    if (call.a !== task.catching) passOn(task, call);
    task.catching = call.a;
    return task.line.channel.self.swap(Status.CAUGHT, 0);
  },
  [Syscall.UMASK](task, call) {
    const old = task.umask;
    if (call.a >= 0) task.umask = passOn(task, call);
    return old;
  },
};

/** The `run` system call. The new process's own loader reads the file, and only then is there a pid. */
export function run(task: Task, path: string, launch: Launch): number {
  return checkPath(path) || spawn(task, path, launch);
}

/** Has the kernel make a process. With a `file`, the loader takes that and reads nothing. */
export function spawn({ line }: Task, path: string, launch: Launch, file?: Uint8Array): number {
  const { devices, strings, argumentCount, flags, trace } = launch;
  const keys = encodeText(`${[trace, ...devices].map((device) => device?.opening.key ?? 0)}\0`);
  const textSize = keys.length + strings.length;
  const length = textSize + (file?.length ?? 0);
  if (line.claim(length) < length) return -Errno.ENOMEM;
  line.window.set(keys);
  line.window.set(strings, keys.length);
  if (file) line.window.set(file, textSize);
  return line.ask(KERNEL, Syscall.RUN, argumentCount, flags, textSize, path, length);
}

/** Checks what a program gave to `run`. */
export function parseRun(
  { descriptors }: Task,
  { a, b, c: traceFd, input }: Call,
): Launch | number {
  if (input.length > MAX_ARGUMENTS) return -Errno.E2BIG;
  const listEnd = input.indexOf(0);
  const fds = listEnd <= 0 ? [] : decodeText(input, 0, listEnd).split(",").map(Number);
  if (fds.length > MAX_DESCRIPTORS) return -Errno.EMFILE;
  const devices = fds.map((fd) => descriptors[fd]);
  // A caller with a standard stream closed hands it down closed.
  if (fds.some((fd, at) => !devices[at] && fd !== -1 && fd !== at)) return -Errno.EBADF;
  const trace = descriptors[traceFd];
  if (traceFd !== -1 && !(trace && trace.mode & Mode.WRITE)) return -Errno.EBADF;
  return { devices, strings: input.subarray(listEnd + 1), argumentCount: a, flags: b, trace };
}
