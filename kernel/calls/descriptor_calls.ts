/** The system calls that pass a descriptor's call to its device, and those that make descriptors. */
import type { Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { MAX_DESCRIPTORS } from "../abi/limits.ts";
import { FileKind } from "../abi/stat.ts";
import { AT_CURSOR, Control, Mode, Syscall, Whence } from "../abi/syscalls.ts";
import { release } from "../files/descriptors.ts";
import { openPipe } from "../files/pipe.ts";
import { openPath } from "../files/routing.ts";
import type { Kernel } from "../kernel.ts";
import { type Call, type Handlers, isPosition } from "./call.ts";

export const DESCRIPTOR_CALLS: Handlers = {
  [Syscall.OPEN]: open,
  [Syscall.CLOSE]: (call) => call.process.descriptors.close(call.a, call),
  [Syscall.READ]: (call) => call.counted(transfer(call, "read", Mode.READ)),
  [Syscall.WRITE]: (call) => transfer(call, "write", Mode.WRITE),
  [Syscall.SEEK]: seek,
  [Syscall.CONTROL]: control,
  [Syscall.DUP]: dup,
  [Syscall.PIPE]: pipe,
};

async function open(call: Call, { tree }: Kernel): Promise<number> {
  const { descriptors } = call.process;
  // Asked first, because opening may make or empty a file.
  if (descriptors.room === 0) return -Errno.EMFILE;
  const device = await openPath(tree, call.text, call.a, call);
  return typeof device === "number" ? device : descriptors.install(device);
}

function transfer(call: Call, operation: "read" | "write", mode: Mode): Result {
  const { device, b: position, data } = call;
  if (!device || !(device.mode & mode)) return -Errno.EBADF;
  if (device.class === FileKind.DIRECTORY) return -Errno.EISDIR;
  if (position !== AT_CURSOR && !device.seek) return -Errno.ESPIPE;
  if (position !== AT_CURSOR && !isPosition(position)) return -Errno.EINVAL;
  if (!device[operation]) return -Errno.EINVAL;
  if (data.length === 0) return 0;
  return device[operation](data, call, position === AT_CURSOR ? undefined : position);
}

function seek(call: Call): Result {
  const { device, b: offset, c: whence } = call;
  if (!device) return -Errno.EBADF;
  if (!Number.isSafeInteger(offset) || !(whence in Whence) || Number.isNaN(whence)) {
    return -Errno.EINVAL;
  }
  return device.seek?.(offset, whence, call) ?? -Errno.ESPIPE;
}

function control(call: Call, { processes }: Kernel): Result {
  const { device, process, b: request, c: value } = call;
  if (!device) return -Errno.EBADF;
  if (!Number.isSafeInteger(request) || !Number.isSafeInteger(value)) return -Errno.EINVAL;
  switch (request) {
    case Control.GET_OPEN_MODE:
      return device.mode;
    case Control.SET_APPEND:
      device.mode = value ? device.mode | Mode.APPEND : device.mode & ~Mode.APPEND;
      return 0;
    case Control.TAKE_TERMINAL:
      return takeTerminal();
    default:
      return device.control?.(request, value, call) ?? -Errno.ENOTTY;
  }

  async function takeTerminal(): Promise<number> {
    const deliver = (signal: number): void => void processes.signalGroup(process.pid, signal);
    const result = await device?.takeTerminal?.(deliver, call) ?? -Errno.ENOTTY;
    if (result === 0) {
      process.group = process.pid;
      process.privileged = true;
    }
    return result;
  }
}

async function dup(call: Call): Promise<number> {
  const { device, b: to, process: { descriptors } } = call;
  if (!device) return -Errno.EBADF;
  if (to === -1) return descriptors.install(device);
  if (!Number.isInteger(to) || to < 0 || to >= MAX_DESCRIPTORS) return -Errno.EBADF;
  const replaced = descriptors.get(to);
  descriptors.install(device, to);
  if (replaced) await release(replaced, call);
  return to;
}

function pipe(call: Call): number {
  const { descriptors } = call.process;
  if (call.data.length < 2 * Int32Array.BYTES_PER_ELEMENT) return -Errno.EFAULT;
  if (descriptors.room < 2) return -Errno.EMFILE;
  call.give(Int32Array.from(openPipe(), (end) => descriptors.install(end)));
  return 0;
}
