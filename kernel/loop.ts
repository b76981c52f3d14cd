/**
 * The kernel's main loop, which shares the host's main thread and never blocks it.
 *
 * While messages keep coming it spins on its doorbell, because waking from sleep costs ten times as
 * much as a system call. Even then it lets the event loop have a turn every millisecond or so.
 */
import { setImmediate } from "node:timers";
import type { Doorbell } from "./abi/ipc/doorbell.ts";

const SPIN_MS = 0.1;
/** When other threads are short of a core, the kernel waits only for an answer that is on its way. */
const CROWDED_SPIN_MS = 0.03;
const TURN_MS = 1;

/** Calls `work` after every ring, until it returns false. */
export async function runLoop(bell: Doorbell, work: () => boolean): Promise<void> {
  let turnStart = performance.now();
  for (let seen = bell.rings; work(); seen = bell.rings) {
    const idleSince = performance.now();
    let now = idleSince;
    // Each `await` lets the calls that `work` has woken take a step.
    do {
      await undefined;
      if (bell.rings !== seen) break;
      now = performance.now();
    } while (now - idleSince < (bell.crowded ? CROWDED_SPIN_MS : SPIN_MS));

    if (bell.rings === seen) await bell.sleepAsync(seen);
    else if (now - turnStart > TURN_MS) await new Promise((resolve) => setImmediate(resolve));
    else continue;
    turnStart = performance.now();
  }
  bell.leave();
}
