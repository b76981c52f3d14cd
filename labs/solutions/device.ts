/** Exercises 1 and 2: descriptors, in the kernel. */
import { type Descriptors, type Device, Errno, MAX_DESCRIPTORS, Mode } from "hornero/lab";

export function read(descriptors: Descriptors, fd: number, into: Uint8Array): number {
  const device = descriptors[fd];
  if (!device || !(device.mode & Mode.READ)) return -Errno.EBADF;
  return device.read ? device.read(into) : -Errno.EINVAL;
}

export function write(descriptors: Descriptors, fd: number, bytes: Uint8Array): number {
  const device = descriptors[fd];
  if (!device || !(device.mode & Mode.WRITE)) return -Errno.EBADF;
  return device.write ? device.write(bytes) : -Errno.EINVAL;
}

export function seek(descriptors: Descriptors, fd: number, position: number): number {
  const device = descriptors[fd];
  if (!device) return -Errno.EBADF;
  return device.seek ? device.seek(position) : -Errno.ESPIPE;
}

export function close(descriptors: Descriptors, fd: number): number {
  const device = descriptors[fd];
  if (!device) return -Errno.EBADF;
  descriptors[fd] = undefined;
  device.references--;
  return device.references === 0 && device.flush ? device.flush() : 0;
}

export function device_descriptor(descriptors: Descriptors, device: Device): number {
  for (let fd = 0; fd < MAX_DESCRIPTORS; fd++) {
    if (descriptors[fd]) continue;
    descriptors[fd] = device;
    device.references++;
    return fd;
  }
  return -Errno.EMFILE;
}
