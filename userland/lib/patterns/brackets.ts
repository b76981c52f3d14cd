/** POSIX bracket expressions such as `[^a-z[:digit:]]`, which globs and regular expressions share. */

/** The classes of the C locale, each as the inside of a JavaScript `[…]`. */
const CLASSES: Record<string, string> = {
  alnum: "0-9A-Za-z",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: "\\x00-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-\\/:-@\\[-`{-~",
  space: " \\t-\\r",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/** The inside of a JavaScript `[…]` for a class such as `alpha`, if there is one of that name. */
export function characterClass(name: string): string | undefined {
  return Object.hasOwn(CLASSES, name) ? CLASSES[name] : undefined;
}

/** A text as a JavaScript pattern that matches just that text, inside `[…]` or out. */
export function quotePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replaceAll("-", "\\x2d");
}

/**
 * Translates the bracket expression that opens at `start`, and says where it ends. Gives nothing
 * if it is not a valid one. In a glob, `!` also negates, and a backslash quotes.
 */
export function translateBracket(
  pattern: string,
  start: number,
  glob: boolean,
): { source: string; end: number } | undefined {
  const negated = pattern[start + 1] === "^" || glob && pattern[start + 1] === "!";
  const first = start + (negated ? 2 : 1);
  const item = glob ? /\[:(\w*):\]|\\?(.)(?:-(?!\])\\?(.))?/suy : /\[:(\w*):\]|(.)(?:-([^\]]))?/suy;
  let inside = "";
  item.lastIndex = first;
  while (item.lastIndex === first || pattern[item.lastIndex] !== "]") {
    const match = item.exec(pattern);
    if (!match) return undefined;
    const [, name, low = "", high = low] = match;
    const range = `${quotePattern(low)}-${quotePattern(high)}`;
    const members = name === undefined ? range : characterClass(name);
    if (members === undefined || high.codePointAt(0)! < low.codePointAt(0)!) return undefined;
    inside += members;
  }
  return { source: `[${negated ? "^" : ""}${inside}]`, end: item.lastIndex + 1 };
}
