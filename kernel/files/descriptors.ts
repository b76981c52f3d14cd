/**
 * A process's descriptors.
 *
 * A device's `references` is the number of descriptors, in all processes, that stand for it. The
 * close that takes it to 0 flushes the device.
 */
import type { Caller, CharDevice, Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { MAX_DESCRIPTORS } from "../abi/limits.ts";

/** The table from descriptor to device. */
export class Descriptors {
  readonly #devices: (CharDevice | undefined)[] = [];

  /** Any number may be asked for: one that is no descriptor gives nothing. */
  get(fd: number): CharDevice | undefined {
    return this.#devices[fd];
  }

  /** How many more can be opened. */
  get room(): number {
    return MAX_DESCRIPTORS - this.#devices.filter(Boolean).length;
  }

  /** Gives a device a descriptor that is free, by default the lowest, and raises its count. */
  install(device: CharDevice, fd: number = this.#lowestFree()): number {
    if (fd >= MAX_DESCRIPTORS) return -Errno.EMFILE;
    this.#devices[fd] = device;
    device.references++;
    return fd;
  }

  close(fd: number, caller: Caller): Result {
    const device = this.#devices[fd];
    if (!device) return -Errno.EBADF;
    this.#devices[fd] = undefined;
    return release(device, caller);
  }

  async closeAll(caller: Caller): Promise<void> {
    for (const [fd] of this) await this.close(fd, caller);
  }

  *[Symbol.iterator](): Iterator<[number, CharDevice]> {
    for (const [fd, device] of this.#devices.entries()) if (device) yield [fd, device];
  }

  #lowestFree(): number {
    let fd = 0;
    while (this.#devices[fd]) fd++;
    return fd;
  }
}

/** Drops one reference to a device. */
export function release(device: CharDevice, caller: Caller): Result {
  if (device.references <= 0) throw new Error(`Cannot release ${device.path}: nobody holds it`);
  return --device.references === 0 ? device.flush?.(caller) ?? 0 : 0;
}
