/**
 * `busy COUNT MS` has COUNT children work for the same MS milliseconds. Each prints how many steps
 * it took. A step is some arithmetic and a system call, so a child also waits for the kernel.
 */
import { args, check, Clock, print, sys } from "../../../userland/lib/mod.ts";

const MIXES_PER_STEP = 10_000;
/** A child says on one descriptor that it is ready, and hears on the other when to stop. */
const [ORDERS, READY] = [0, 3];

const end = new Float64Array(1);
const endBytes = new Uint8Array(end.buffer);

if (args[1] === "child") work();
else lead(Number(args[1]), Number(args[2]));

function lead(count, ms) {
  const [orders, ready] = [[0, 0], [0, 0]];
  check(sys.pipe(orders));
  check(sys.pipe(ready));
  const options = { args: [args[0], "child"], descriptors: [orders[0], 1, 2, ready[1]] };
  const children = Array.from({ length: count }, () => check(sys.run(args[0], options)));
  children.forEach(() => check(sys.read(ready[0], new Uint8Array(1))));
  const ends = new Float64Array(count).fill(sys.clock(Clock.MONOTONIC) + ms);
  check(sys.write(orders[1], new Uint8Array(ends.buffer)));
  children.forEach((child) => check(sys.wait(child)));
}

function work() {
  check(sys.write(READY, new Uint8Array(1)));
  check(sys.read(ORDERS, endBytes));
  let steps = 0;
  // The state is tested so that the compiler cannot drop the work. From 1 it never reaches 0.
  for (let state = 1; state !== 0 && sys.clock(Clock.MONOTONIC) < end[0]; steps++) {
    state = mix(state);
  }
  print(`${steps}`);
}

function mix(state) {
  for (let left = MIXES_PER_STEP; left > 0; left--) state = Math.imul(state ^ state >>> 15, 69069);
  return state;
}
