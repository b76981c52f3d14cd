/** Shell patterns: `*`, `?`, `[…]`, and a backslash that quotes. `/` and `.` are not special here. */
import { quotePattern, translateBracket } from "./brackets.ts";

/** A regular expression that matches the whole of each text that a pattern matches. */
export function globToRegExp(pattern: string, ignoreCase = false): RegExp {
  const runs = [""];
  for (let at = 0; at < pattern.length;) {
    const bracket = pattern[at] === "[" ? translateBracket(pattern, at, true) : undefined;
    if (bracket) {
      runs[runs.length - 1] += bracket.source;
      at = bracket.end;
      continue;
    }
    const unit = pattern[at++]!;
    if (unit === "*") runs.push("");
    else if (unit === "?") runs[runs.length - 1] += ".";
    else runs[runs.length - 1] += quotePattern(unit === "\\" ? pattern[at++] ?? unit : unit);
  }
  // A run between two stars may as well match at its first chance. A lookahead is never tried
  // again, so `*a*a*a*a*b` cannot take exponential time.
  const middle = runs.slice(1, -1).map((run, i) => `(?=(.*?${run}))(?:\\${i + 1})`).join("");
  const last = runs.length > 1 ? `.*${runs.at(-1)}` : "";
  return new RegExp(`^${runs[0]}${middle}${last}$`, ignoreCase ? "sui" : "su");
}
