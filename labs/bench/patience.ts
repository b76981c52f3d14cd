/**
 * Time limits that a busy computer does not shorten.
 *
 * What counts is the processor time that this process uses, and the clock only while it uses none.
 */
import process from "node:process";

const LOOK_EVERY_MS = 100;
/** A process that has less than this share of a core is waiting, not working. */
const IDLE_SHARE = 0.04;
const MOST_MEMORY = 2 * 1024 ** 3;

/** The milliseconds for which all of this process's threads have run. */
export function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** What `work` gives, unless it takes more than `limitMs`, or all the memory: then `undefined`. */
export async function within<T>(limitMs: number, work: Promise<T>): Promise<T | undefined> {
  const late = Promise.withResolvers<undefined>();
  let last = processorMs();
  const timer = setInterval(() => {
    const used = processorMs() - last;
    last += used;
    limitMs -= used < LOOK_EVERY_MS * IDLE_SHARE ? LOOK_EVERY_MS : used;
    if (limitMs < 0 || Deno.memoryUsage().rss > MOST_MEMORY) late.resolve(undefined);
  }, LOOK_EVERY_MS);
  try {
    return await Promise.race([work, late.promise]);
  } finally {
    clearInterval(timer);
  }
}
