/** Exercises 18 and 19: opening a path, in the kernel. */
import { type Device, Errno, type Kernel, Mode, type Mount } from "hornero/lab";

export function fs_open(mounts: readonly Mount[], path: string, mode: number): Device | number {
  if (!path.startsWith("/") || !(mode & (Mode.READ | Mode.WRITE))) return -Errno.EINVAL;
  let best: Mount | undefined;
  for (const mount of mounts) {
    const holds = `${path}/`.startsWith(mount.path);
    if (holds && mount.path.length > (best?.path.length ?? 0)) best = mount;
  }
  return best ? best.open(`/${path.slice(best.path.length)}`, mode) : -Errno.ENOENT;
}

export function open(kernel: Kernel, path: string, mode: number): number {
  const device = kernel.fs_open(path, mode);
  if (typeof device === "number") return device;
  const fd = kernel.device_descriptor(device);
  if (fd < 0 && device.references === 0) device.flush?.();
  return fd;
}
