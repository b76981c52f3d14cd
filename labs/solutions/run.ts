/** Exercise 24: starting a program, in the kernel. */
import { type Device, Errno, FileKind, type Kernel, Mode } from "hornero/lab";

const FIRST_GUESS = 64 * 1024;

export function run(kernel: Kernel, path: string): number {
  const device = kernel.fs_open(path, Mode.READ);
  if (typeof device === "number") return device;
  const file = device.class === FileKind.FILE ? readAll(device) : -Errno.EACCES;
  if (device.references === 0) device.flush?.();
  return typeof file === "number" ? file : kernel.spawn(file);
}

function readAll(device: Device): Uint8Array | number {
  let bytes = new Uint8Array(FIRST_GUESS);
  for (let size = 0;;) {
    if (size === bytes.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(bytes);
      bytes = larger;
    }
    const count = device.read!(bytes.subarray(size));
    if (count < 0) return count;
    if (count === 0) return bytes.subarray(0, size);
    size += count;
  }
}
