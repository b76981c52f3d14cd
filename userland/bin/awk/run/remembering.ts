/** A cache for what is made from a text, such as a pattern. A program may make any number. */

const MOST_KEPT = 500;

/** A function like `make` that keeps its recent results. */
export function remembering<T>(make: (text: string) => T): (text: string) => T {
  const kept = new Map<string, T>();
  return (text) => {
    let made = kept.get(text);
    if (made === undefined) {
      if (kept.size === MOST_KEPT) kept.clear();
      kept.set(text, made = make(text));
    }
    return made;
  };
}
