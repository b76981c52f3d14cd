/**
 * `copy`: the rest of a file goes to another descriptor, and the program never handles it.
 *
 * The two halves of the process's window take turns. One server fills one half while another
 * empties the other, so a copy takes as long as its slower side rather than as both.
 */
import { Caller, type CharDevice } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { FileKind } from "../abi/stat.ts";
import { Mode } from "../abi/syscalls.ts";
import type { Call } from "./call.ts";

/** Returns how many bytes were copied. A failure gives back the descriptor that it is about. */
export async function copy(call: Call): Promise<number> {
  const blame = (fd: number, failure: number): number => (call.give(Int32Array.of(fd)), failure);
  const from = call.device;
  const to = call.process.descriptors.get(call.b);
  if (!from || !(from.mode & Mode.READ)) return blame(call.a, -Errno.EBADF);
  if (!to?.write || !(to.mode & Mode.WRITE)) return blame(call.b, -Errno.EBADF);
  // Only a file's reads are sure to end soon, so that they need no cancelling.
  if (from.class !== FileKind.FILE || !from.read) return blame(call.a, -Errno.EINVAL);

  const reader = new Caller();
  reader.cause = call.cause;
  const { window } = call;
  let [full, empty] = [window.subarray(0, window.length / 2), window.subarray(window.length / 2)];
  let total = 0;
  for (let count = await from.read(full, reader); count !== 0; [full, empty] = [empty, full]) {
    if (count < 0) return blame(call.a, count);
    const [next, written] = await Promise.all([
      from.read(empty, reader),
      writeAll(to, full.subarray(0, count), call),
    ]);
    if (written < 0) return blame(call.b, written);
    total += count;
    count = next;
  }
  return total;
}

/** After a short write, it is the next that gives the reason. */
async function writeAll(device: CharDevice, bytes: Uint8Array, caller: Caller): Promise<number> {
  for (let done = 0; done < bytes.length;) {
    if (caller.cancelled) return -Errno.EINTR;
    const count = await device.write!(bytes.subarray(done), caller);
    if (count <= 0) return count || -Errno.ENOSPC;
    done += count;
  }
  return bytes.length;
}
