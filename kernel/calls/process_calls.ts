/** The system calls about processes, time and the machine. */
import type { Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { MAX_ARGUMENTS, MAX_DESCRIPTORS } from "../abi/limits.ts";
import { Clock, Mode, RunFlag, Signal, Syscall } from "../abi/syscalls.ts";
import { decodeText } from "../abi/text.ts";
import { checkPath } from "../files/routing.ts";
import type { Kernel } from "../kernel.ts";
import { INIT_PID } from "../process/table.ts";
import { delay } from "../wait_queue.ts";
import type { Call, Handlers } from "./call.ts";

const LAST_SIGNAL = 30;
const STATUS_MASK = 0xff;

export const PROCESS_CALLS: Handlers = {
  [Syscall.LOADED]: loaded,
  [Syscall.RUN]: run,
  [Syscall.WAIT]: wait,
  [Syscall.KILL]: kill,
  [Syscall.CATCH]: catchSignals,
  [Syscall.CLOCK]: clock,
  [Syscall.GETPID]: (call) => call.process.pid,
  [Syscall.GETPPID]: (call) => call.process.parent?.pid ?? 0,
  [Syscall.UMASK]({ process, a: mask }) {
    const old = process.umask;
    if (mask >= 0) process.umask = mask & 0o777;
    return old;
  },
  [Syscall.IGNORE]({ process, a: mask }) {
    const old = process.ignored;
    if (mask >= 0) process.ignored = mask & ~(1 << Signal.KILL) & 0x7ffffffe;
    return old;
  },
  [Syscall.SLEEP]: (call) => call.a >= 0 ? delay(call.a, call) : -Errno.EINVAL,
  [Syscall.EXIT](call, { processes }) {
    processes.end(call.process, call.a & STATUS_MASK);
    return 0;
  },
  [Syscall.POWEROFF]({ process }, kernel) {
    kernel.powerOff(process.family);
    return 0;
  },
};

async function run(call: Call, { processes }: Kernel): Promise<number> {
  const { process: parent, text: path, a: argumentCount, b: flags, c: traceFd } = call;
  const refusal = checkPath(path);
  if (refusal) return refusal;
  if (call.data.length > MAX_ARGUMENTS) return -Errno.E2BIG;
  const [list = "", ...strings] = decodeText(call.data).split("\0").slice(0, -1);
  if (!Number.isInteger(argumentCount) || argumentCount < 0 || argumentCount > strings.length) {
    return -Errno.EINVAL;
  }
  const fds = list === "" ? [] : list.split(",").map(Number);
  if (fds.length > MAX_DESCRIPTORS) return -Errno.EMFILE;
  const devices = fds.map((fd) => parent.descriptors.get(fd));
  // A caller with a standard stream closed hands it down closed.
  if (fds.some((fd, at) => !devices[at] && fd !== -1 && fd !== at)) return -Errno.EBADF;
  const traceTo = parent.descriptors.get(traceFd);
  if (traceFd !== -1 && !(traceTo && traceTo.mode & Mode.WRITE)) return -Errno.EBADF;

  const child = await processes.spawn({
    path,
    args: strings.slice(0, argumentCount),
    environment: strings.slice(argumentCount),
    devices,
    parent,
    newGroup: (flags & RunFlag.NEW_GROUP) !== 0,
    trace: traceTo ? { device: traceTo, deep: (flags & RunFlag.DEEP_TRACE) !== 0 } : parent.trace,
  });
  return typeof child === "number" ? child : child.pid;
}

function loaded({ process, a: result }: Call, { processes }: Kernel): Result {
  if (process.state !== "loading") return -Errno.ENOSYS;
  process.state = "running";
  process.loaded.resolve(result === 0 || (-result) in Errno ? result : -Errno.ENOEXEC);
  if (result !== 0) processes.end(process, 0);
  return 0;
}

function wait(call: Call, { processes }: Kernel): Result {
  const { process, a: pid, b: noHang } = call;
  return processes.wait(
    process,
    pid,
    !noHang,
    call,
    ({ status }) => call.give(Int32Array.of(status)),
  );
}

function kill({ process, a: pid, b: signal }: Call, { processes, servers }: Kernel): number {
  if (!Number.isInteger(signal) || signal < 0 || signal > LAST_SIGNAL) return -Errno.EINVAL;
  if (pid <= 0) return processes.signalGroup(-pid || process.group, signal) ? 0 : -Errno.ESRCH;
  const target = processes.all.get(pid);
  const server = servers.all.find((server) => server.pid === pid);
  if (!target && !server) return -Errno.ESRCH;
  if (signal === 0) return 0;
  if (pid === INIT_PID) return -Errno.EPERM;
  if (target) processes.signal(target, signal);
  else if (signal !== Signal.CHILD) server?.restart("killed", false);
  return 0;
}

function catchSignals({ process, a: signals }: Call): number {
  const { caught } = process;
  process.caught = 0;
  process.catching = signals & ~(1 << Signal.KILL | 1);
  return caught;
}

function clock({ a: which }: Call, { log }: Kernel): number {
  if (which === Clock.MONOTONIC) return log.uptime;
  if (which !== Clock.REAL) return -Errno.EINVAL;
  // Only the coarse clock follows the host when it sleeps or is set.
  const fine = performance.timeOrigin + performance.now();
  const coarse = Date.now();
  return Math.abs(fine - coarse) < 2 ? fine : coarse;
}
