/**
 * The kernel's main loop, which shares the host's main thread and never blocks it.
 *
 * While messages keep coming it spins on its doorbell, because waking from sleep costs ten times as
 * much as a system call. However many come, the event loop gets a turn every millisecond or so.
 */
import { setImmediate } from "node:timers/promises";
import type { Doorbell } from "./abi/ipc/doorbell.ts";

const SPIN_MS = 0.1;
/** When other threads are short of a core, the kernel waits only for an answer that is on its way. */
const CROWDED_SPIN_MS = 0.01;
const TURN_MS = 1;

/** Calls `step`, which says whether it found work, until `stopped`. */
export async function runLoop(
  bell: Doorbell,
  step: () => boolean,
  stopped: () => boolean,
): Promise<void> {
  for (let turnStart = performance.now(), busyAt = turnStart; !stopped();) {
    // This lets the calls that the last step has woken go on.
    await undefined;
    const seen = bell.rings;
    const busy = step();
    const now = performance.now();
    if (busy) busyAt = now;
    if (now - busyAt > (bell.crowded ? CROWDED_SPIN_MS : SPIN_MS)) {
      await bell.sleepAsync(seen);
      // A ring that came before it slept has not given the event loop its turn.
      if (performance.now() - now > TURN_MS) turnStart = performance.now();
    } else if (now - turnStart > TURN_MS) {
      await setImmediate();
      turnStart = performance.now();
    }
  }
  bell.leave();
}
