/** The names of devices: a driver's, and those such as `/null` that need none. */
import { setImmediate } from "node:timers/promises";
import { Errno } from "../abi/errno.ts";
import type { Caller, KernelDevice } from "../abi/kernel_device.ts";
import { Request } from "../abi/requests.ts";
import { FileKind } from "../abi/stat.ts";
import { Mode } from "../abi/syscalls.ts";
import { decodeText } from "../abi/text.ts";
import type { Log } from "../log.ts";
import type { ServerLink } from "../servers/link.ts";
import type { Leaf } from "./tree.ts";

/** Which device of which driver a name stands for. */
export interface DeviceInfo {
  driver: ServerLink;
  minor: number;
  kind: FileKind.CHAR_DEVICE | FileKind.BLOCK_DEVICE;
  /** A disk that a file server is using cannot also be written raw. */
  mounted: boolean;
}

/** The most that the host gives in one call. */
const RANDOM_AT_ONCE = 65536;
const LINES_AT_ONCE = 32;
const NEWLINE = 0x0a;

/** The name of a driver's device. The kernel only opens it: reads and writes go to the driver. */
export function driverLeaf({ driver, minor: a, kind, mounted }: DeviceInfo): Leaf {
  return {
    kind,
    async open(text, mode, caller) {
      if (mounted && mode & Mode.WRITE) return -Errno.EBUSY;
      const letter = { type: Request.OPEN_DEVICE, a, b: mode, c: kind, text };
      return (await driver.request(letter, caller)).result;
    },
    async size(caller) {
      if (kind !== FileKind.BLOCK_DEVICE) return 0;
      return (await driver.request({ type: Request.BLOCK_OPEN, a }, caller)).result;
    },
  };
}

/** The devices that need no driver, by path. */
export function simpleDevices(log: Log): Record<string, Leaf> {
  const kind = FileKind.CHAR_DEVICE;
  const write: KernelDevice["write"] = (bytes) => bytes.length;
  const device = (operations: Pick<KernelDevice, "read" | "write">): Leaf => ({
    kind,
    open: (path, mode) => ({ class: kind, path, mode, size: 0, write, ...operations }),
  });
  const nothing = device({ read: () => 0 });
  const zero = device({ read: (into) => into.fill(0).length });
  const random = device({ read: fillRandom });
  return {
    "/null": nothing,
    "/zero": zero,
    "/random": random,
    "/log": device({ read: () => 0, write: (bytes, caller) => writeLog(log, bytes, caller) }),
    // Scripts and C programs from elsewhere look for them here.
    "/dev/null": nothing,
    "/dev/zero": zero,
    "/dev/random": random,
    "/dev/urandom": random,
    "/dev/stdin": { kind, descriptor: 0 },
    "/dev/stdout": { kind, descriptor: 1 },
    "/dev/stderr": { kind, descriptor: 2 },
    "/dev/tty": { kind, open: (_path, _mode, _caller, { terminal }) => terminal },
  };
}

/** Each line is work for the host, so the kernel takes a few and then lets others have a turn. */
async function writeLog(log: Log, bytes: Uint8Array, caller: Caller): Promise<number> {
  for (let at = 0, lines = 1; at < bytes.length; lines++) {
    const end = bytes.indexOf(NEWLINE, at) + 1 || bytes.length + 1;
    if (end - 1 > at) log.add(decodeText(bytes, at, end - 1), true);
    at = end;
    if (lines % LINES_AT_ONCE !== 0) continue;
    await setImmediate();
    if (caller.cancelled) return Math.min(at, bytes.length);
  }
  return bytes.length;
}

function fillRandom(into: Uint8Array): number {
  // The host will not fill shared memory.
  const chunk = new Uint8Array(Math.min(into.length, RANDOM_AT_ONCE));
  for (let at = 0; at < into.length; at += chunk.length) {
    into.set(crypto.getRandomValues(chunk).subarray(0, into.length - at), at);
  }
  return into.length;
}
