/**
 * Long work that can be stopped.
 *
 * Deno delivers a signal only between turns of its event loop, and a file system never gives it one.
 * So a copy is a generator, which pauses after each piece. The library's synchronous calls run it
 * straight through. A command lets the loop turn now and then, and throws its reason for stopping
 * into the pause, so that the work cleans up as it would after any failure.
 */

/** Something that may take for ever, such as reading a pipe. */
interface Wait {
  later(): Promise<unknown>;
  now: (() => unknown) | undefined;
}

/** Work that gives a `T`. One job does another with `yield*`, and pauses with a bare `yield`. */
export type Job<T = void> = Generator<Wait | void, T, unknown>;

const TURN_EVERY_MS = 200;
const SIGNAL_DELAY_MS = 2;

/** Waits for `later`. A job that `finish` may run must also say how to get the same `now`. */
export function* waitFor<T>(later: () => Promise<T>, now?: () => T): Job<T> {
  return (yield { later, now }) as T;
}

/** Stops here if a signal has come. It goes before a step that cannot be taken back. */
export function lastChance(): Job {
  return waitFor(turn, () => {});
}

/** Runs a job to its end, without a pause. */
export function finish<T>(job: Job<T>): T {
  let step = job.next();
  while (!step.done) {
    let result;
    try {
      if (step.value) result = step.value.now!();
    } catch (error) {
      step = job.throw(error);
      continue;
    }
    step = job.next(result);
  }
  return step.value;
}

/** Runs a job to its end, or until `signal` stops it. */
export async function attend<T>(job: Job<T>, signal?: AbortSignal): Promise<T> {
  let due = Date.now() + TURN_EVERY_MS;
  let step = job.next();
  while (!step.done) {
    const later = step.value?.later ?? (signal && Date.now() > due ? turn : undefined);
    if (!later) {
      step = job.next();
      continue;
    }
    const [outcome] = await Promise.allSettled([unlessStopped(later, signal)]);
    due = Date.now() + TURN_EVERY_MS;
    step = outcome.status === "fulfilled" ? job.next(outcome.value) : job.throw(outcome.reason);
  }
  return step.value;
}

/** Lets the event loop turn. A signal reaches it through another thread, which needs a moment. */
function turn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, SIGNAL_DELAY_MS));
}

function unlessStopped(later: () => Promise<unknown>, signal: AbortSignal | undefined) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stop = () => reject(signal!.reason);
    signal?.addEventListener("abort", stop);
    later().then(resolve, reject).finally(() => signal?.removeEventListener("abort", stop));
  });
}
