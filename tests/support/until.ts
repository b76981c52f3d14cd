/** Waiting for a condition, which is the only way that a test waits. */

const DEADLINE_MS = 60_000;

/** Asks `condition` until it gives something true, and returns that. `describe` says what failed. */
export async function until(condition, describe = () => String(condition)) {
  const deadline = Date.now() + DEADLINE_MS;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Gave up waiting: ${await describe()}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
