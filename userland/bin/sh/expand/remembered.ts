/** A loop meets the same patterns and expressions in every round, and need read them only once. */

const MAX_ENTRIES = 256;
/** A longer text is data, which is unlikely to come again. */
const MAX_LENGTH = 256;

/** A function that gives what `read` does, and remembers its recent answers. */
export function remembered<T>(read: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    if (text.length > MAX_LENGTH) return read(text);
    let answer = known.get(text);
    if (answer === undefined) {
      if (known.size === MAX_ENTRIES) known.clear();
      known.set(text, answer = read(text));
    }
    return answer;
  };
}
