/** Seeded randomness, so that a failure can be run again. */
import { Random } from "../../labs/checks/random.ts";

/** A generator: `next(n)` is a whole number below `n`. */
export function seeded(seed) {
  const random = new Random(seed);
  return {
    next: (below) => random.between(0, below - 1),
    pick: (choices) => random.pick(choices),
    bytes: (length) => random.bytes(length),
  };
}
