/**
 * Sleep and wake-up inside the kernel.
 *
 * The kernel has one thread and never blocks it. A call that must wait leaves an attempt in a queue,
 * and whoever changes the state wakes the queue, which tries each again in the order they came.
 */
import type { Caller, Result } from "./abi/kernel_device.ts";
import { Errno } from "./abi/errno.ts";

/** Tries to finish a call, and gives `undefined` if it cannot yet. */
export type Attempt = () => number | undefined;

/** The calls that wait on one thing. */
export class WaitQueue {
  /** Each tells whether it finished. */
  readonly #sleepers = new Set<() => boolean>();

  /** The result of `attempt` as soon as it has one. If the caller is cancelled first, EINTR. */
  until(attempt: Attempt, caller: Caller): Result {
    const now = attempt();
    if (now !== undefined) return now;
    if (caller.cancelled) return -Errno.EINTR;
    return new Promise((resolve) => {
      const finish = (result: number | undefined): boolean => {
        if (result === undefined) return false;
        this.#sleepers.delete(sleeper);
        caller.onCancel = undefined;
        resolve(result);
        return true;
      };
      const sleeper = (): boolean => finish(attempt());
      this.#sleepers.add(sleeper);
      caller.onCancel = () => finish(-Errno.EINTR);
    });
  }

  /** Tries every sleeper again. Returns whether any finished. */
  wake(): boolean {
    let any = false;
    for (const sleeper of this.#sleepers) any = sleeper() || any;
    return any;
  }
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Waits until some milliseconds have passed, and never fewer. */
export async function delay(ms: number, caller: Caller): Promise<number> {
  const deadline = performance.now() + ms;
  for (let left = ms; left > 0; left = deadline - performance.now()) {
    if (caller.cancelled) return -Errno.EINTR;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, Math.min(Math.ceil(left), LONGEST_TIMER_MS));
      caller.onCancel = () => resolve(clearTimeout(timer));
    });
  }
  return 0;
}
