/**
 * `poll`: waits on several devices at once.
 *
 * Each device is asked to wait as if it were the only one. When the first is ready, or the time is
 * up, all the others are cancelled, and a cancelled wait still says whether its device is ready.
 */
import { Caller, type Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { MAX_DESCRIPTORS } from "../abi/limits.ts";
import { Ready } from "../abi/syscalls.ts";
import { Remote } from "../files/remote_device.ts";
import type { Kernel } from "../kernel.ts";
import { delay } from "../wait_queue.ts";
import type { Call } from "./call.ts";

/** Each wait on a driver holds one of the kernel's messages, and the rest are needed for other calls. */
const MAX_DRIVER_WAITS = 128;
const PAIR_SIZE = 2 * Int32Array.BYTES_PER_ELEMENT;

export async function poll(call: Call, kernel: Kernel): Promise<number> {
  const { a: timeoutMs, data, process } = call;
  const count = data.length / PAIR_SIZE;
  if (!Number.isInteger(count) || count > MAX_DESCRIPTORS) return -Errno.EINVAL;
  if (Number.isNaN(timeoutMs)) return -Errno.EINVAL;
  const pairs = new Int32Array(data.slice().buffer);
  const watches = Array.from({ length: count }, (_, index) => ({
    device: process.descriptors.get(pairs[index * 2]!),
    events: pairs[index * 2 + 1]! & (Ready.READ | Ready.WRITE),
    caller: new Caller(),
  }));
  const onDrivers = watches.filter(({ device }) => device?.poll && device instanceof Remote).length;
  if (kernel.driverWaits + onDrivers > MAX_DRIVER_WAITS) return -Errno.ENOMEM;
  kernel.driverWaits += onDrivers;

  const waits = watches.map(({ device, events, caller }): Result => {
    caller.cause = call.cause;
    if (!device) return Ready.INVALID;
    return device.poll?.(events, caller) ?? events;
  });
  const timer = delay(timeoutMs < 0 ? Infinity : timeoutMs, call);
  const outcome = await Promise.race([timer, ...waits.filter((wait) => wait !== 0)]);
  call.cancel();
  for (const { caller } of watches) caller.cancel();
  const results = await Promise.all(waits);
  kernel.driverWaits -= onDrivers;

  const ready = results.map((it) => it === -Errno.EINTR ? 0 : it < 0 ? Ready.HANGUP : it);
  ready.forEach((bits, index) => pairs[index * 2 + 1] = bits);
  call.give(pairs);
  return ready.filter(Boolean).length || (outcome === -Errno.EINTR ? outcome : 0);
}
