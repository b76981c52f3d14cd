/**
 * `busy START END` works between two times of the real clock, and prints how many steps it took.
 * A step is a little arithmetic and a system call, so a busy process also waits for the kernel.
 */
import { args, Clock, print, sys } from "../../../userland/lib/mod.ts";

const MIXES_PER_STEP = 10_000;

function mix(state) {
  for (let left = MIXES_PER_STEP; left > 0; left--) state = Math.imul(state ^ state >>> 15, 69069);
  return state;
}

const [start, end] = args.slice(1).map(Number);
let steps = 0;
// The state is tested so that the compiler cannot drop the work. From 1 it never reaches 0.
for (let state = 1, now = 0; now < end && state !== 0; now = sys.clock(Clock.REAL)) {
  state = mix(state);
  if (now >= start) steps++;
}
print(`${steps}`);
