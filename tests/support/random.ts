/** Seeded randomness, so that a failure can be run again. */

/** A generator: `next(n)` is a whole number below `n`. */
export function seeded(seed) {
  let state = seed >>> 0;
  const word = () => {
    state = state + 0x9e3779b9 | 0;
    let mixed = Math.imul(state ^ state >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return (mixed ^ mixed >>> 16) >>> 0;
  };
  const next = (below) => Math.floor(word() / 2 ** 32 * below);
  return {
    next,
    pick: (choices) => choices[next(choices.length)],
    bytes(length) {
      const words = new Uint32Array(Math.ceil(length / 4));
      for (let i = 0; i < words.length; i++) words[i] = word();
      return new Uint8Array(words.buffer, 0, length);
    },
  };
}
