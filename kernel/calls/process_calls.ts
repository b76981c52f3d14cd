/** The system calls about processes, time and the machine. */
import { Errno } from "../abi/errno.ts";
import type { Result } from "../abi/kernel_device.ts";
import { Clock, RunFlag, Signal, Syscall } from "../abi/syscalls.ts";
import { decodeText } from "../abi/text.ts";
import type { Holdings } from "../files/holdings.ts";
import type { Log } from "../log.ts";
import { type Family, INIT_PID } from "../process/process.ts";
import type { ProcessTable } from "../process/table.ts";
import type { Supervisor } from "../servers/supervisor.ts";
import type { Call, Handlers } from "./call.ts";

interface Parts {
  processes: ProcessTable;
  holdings: Holdings;
  servers: Supervisor;
  log: Log;
  powerOff(asker: Family): unknown;
}

const LAST_SIGNAL = 30;
const STATUS_MASK = 0xff;
const PERMISSIONS = 0o777;
/** The signals that can be caught or ignored. */
const AVOIDABLE = 2 ** (LAST_SIGNAL + 1) - 1 & ~(1 << Signal.KILL | 1);

/** The handlers. */
export function processCalls(parts: Parts): Handlers {
  const { processes, log } = parts;
  return {
    [Syscall.RUN]: (call) => run(call, parts),
    [Syscall.KILL]: (call) => kill(call, parts),
    [Syscall.GETPID]: ({ process }) => process.pid,
    [Syscall.GETPPID]: ({ process }) => process.parent?.pid ?? 0,
    [Syscall.UMASK]: ({ process, a: mask }) => process.umask = mask & PERMISSIONS,
    [Syscall.CATCH]: ({ process, a: mask }) => process.catching = mask & AVOIDABLE,
    [Syscall.IGNORE]({ process, a: mask }) {
      const old = process.ignored;
      if (mask >= 0) process.ignored = mask & AVOIDABLE;
      return old;
    },
    [Syscall.CLOCK]: ({ a: which }) => which === Clock.MONOTONIC ? log.uptime : realClock(which),
    async [Syscall.WAIT]({ process, a: pid, b: noHang, caller, message }) {
      const child = await processes.wait(process, pid, !noHang, caller);
      if (typeof child === "number") return child;
      message.extra = child.status;
      return child.pid;
    },
    [Syscall.LOADED]({ process, a: result }) {
      if (process.state !== "loading") return -Errno.ENOSYS;
      process.state = "running";
      process.loaded.resolve(result === 0 || (-result) in Errno ? result : -Errno.ENOEXEC);
      if (result !== 0) processes.end(process, 0);
      return 0;
    },
    [Syscall.EXIT]({ process, a: status, text: panic }) {
      if (panic) log.add(`a system call of ${process.args[0]} crashed: ${panic}`, true);
      if (process.pid === INIT_PID) log.add(`init has ended, with status ${status}`, true);
      processes.end(process, status & STATUS_MASK);
      return 0;
    },
    [Syscall.POWEROFF]: ({ process }) => (parts.powerOff(process.family), 0),
  };
}

/** The data is the keys of the trace's sink and the child's openings, its strings, and any file. */
function run(call: Call, { processes, holdings }: Parts): Result {
  const { process: parent, text: path, a: argumentCount, b: flags, c: textSize, data } = call;
  const [list = "", ...strings] = decodeText(data.subarray(0, textSize)).split("\0").slice(0, -1);
  if (!Number.isInteger(argumentCount) || argumentCount < 0 || argumentCount > strings.length) {
    return -Errno.EINVAL;
  }
  const [sink, ...devices] = list.split(",").map((key) => holdings.share(parent, Number(key)));
  return processes.spawn({
    path,
    args: strings.slice(0, argumentCount),
    environment: strings.slice(argumentCount),
    devices,
    file: textSize < data.length ? data.slice(textSize) : undefined,
    parent,
    newGroup: (flags & RunFlag.NEW_GROUP) !== 0,
    trace: sink ? { sink, deep: (flags & RunFlag.DEEP_TRACE) !== 0 } : parent.trace,
  }).then((child) => typeof child === "number" ? child : child.pid);
}

function kill({ process, a: pid, b: signal }: Call, { processes, servers }: Parts): number {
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

function realClock(which: number): number {
  if (which !== Clock.REAL) return -Errno.EINVAL;
  // Only the coarse clock follows the host when it sleeps or is set.
  const fine = performance.timeOrigin + performance.now();
  const coarse = Date.now();
  return Math.abs(fine - coarse) < 2 ? fine : coarse;
}
