/** The devices that need no driver: `/null`, `/zero`, `/random` and `/log`. */
import type { CharDevice } from "../abi/char_device.ts";
import { FileKind } from "../abi/stat.ts";
import { decodeText } from "../abi/text.ts";
import type { Log } from "../log.ts";
import type { Leaf } from "./tree.ts";

/** The most that the host gives in one call. */
const RANDOM_AT_ONCE = 65536;

/** The devices, by path. */
export function simpleDevices(log: Log): Record<string, Leaf> {
  const nothing = device({ read: () => 0 });
  const zero = device({ read: (into) => into.fill(0).length });
  const random = device({ read: fillRandom });
  return {
    "/null": nothing,
    "/zero": zero,
    "/random": random,
    // Scripts and C programs from elsewhere look for them here.
    "/dev/null": nothing,
    "/dev/zero": zero,
    "/dev/random": random,
    "/dev/urandom": random,
    "/log": device({
      read: () => 0,
      write(bytes) {
        for (const line of decodeText(bytes).split("\n")) if (line) log.add(line, true);
        return bytes.length;
      },
    }),
  };
}

function device(operations: Pick<CharDevice, "read" | "write">): Leaf {
  const kind = FileKind.CHAR_DEVICE;
  return {
    kind,
    open: (path, mode) => ({
      class: kind,
      references: 0,
      path,
      mode,
      write: (bytes) => bytes.length,
      seek: () => 0,
      ...operations,
    }),
  };
}

function fillRandom(into: Uint8Array): number {
  // The host will not fill shared memory.
  const chunk = new Uint8Array(Math.min(into.length, RANDOM_AT_ONCE));
  for (let at = 0; at < into.length; at += chunk.length) {
    into.set(crypto.getRandomValues(chunk).subarray(0, into.length - at), at);
  }
  return into.length;
}
