/** The classes such as `[:digit:]`, and a glob's bracket expressions, as JavaScript patterns. */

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
function quotePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replaceAll("-", "\\x2d");
}

/**
 * Translates the bracket expression that opens at `start`, and says where it ends. Gives nothing
 * if it is not a valid one. `!` or `^` negates, and a backslash quotes.
 */
export function translateBracket(
  pattern: string,
  start: number,
): { source: string; end: number } | undefined {
  const negated = pattern[start + 1] === "^" || pattern[start + 1] === "!";
  const first = start + (negated ? 2 : 1);
  const member = String.raw`(?:\[[.=](?=.[.=]\])(.)..|\\?(.))`;
  const item = new RegExp(String.raw`\[:(\w*):\]|${member}(?:-(?!\])${member})?`, "suy");
  let inside = "";
  item.lastIndex = first;
  while (item.lastIndex === first || pattern[item.lastIndex] !== "]") {
    const match = item.exec(pattern);
    if (!match) return undefined;
    const [name, low] = [match[1], match[2] ?? match[3] ?? ""];
    const high = match[4] ?? match[5] ?? low;
    const range = `${quotePattern(low)}-${quotePattern(high)}`;
    const members = name === undefined ? range : characterClass(name);
    if (members === undefined || high.codePointAt(0)! < low.codePointAt(0)!) return undefined;
    inside += members;
  }
  return { source: `[${negated ? "^" : ""}${inside}]`, end: item.lastIndex + 1 };
}
