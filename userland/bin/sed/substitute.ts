/** The `s` command of `sed`. */
import { foldCase } from "../../lib/streams/byte_text.ts";
import { unescape } from "./script.ts";

/** The text with the matches that `flags` pick replaced, or `undefined` if there were none. */
export function substitute(text: string, pattern: RegExp, replacement: string, flags: string) {
  const first = Number(/\d+/.exec(flags)?.[0] ?? 1);
  let result = "";
  let copied = 0;
  let count = 0;
  let previousEnd = -1;
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(text));) {
    const end = pattern.lastIndex;
    if (match[0] === "") pattern.lastIndex++;
    // An empty match right after another match does not count.
    if (end === previousEnd) continue;
    previousEnd = end;
    if (++count < first) continue;
    result += text.slice(copied, match.index) + expand(replacement, match);
    copied = end;
    if (!flags.includes("g")) break;
  }
  return count < first ? undefined : result + text.slice(copied);
}

/** `&` and `\1` are what matched. `\U` and `\L` set the case until `\E`, and `\u` and `\l` once. */
function expand(replacement: string, match: RegExpExecArray): string {
  if (!/[\\&]/.test(replacement)) return replacement;
  let lasting = "E";
  let once = "E";
  return replacement.replace(/\\([^])|&|[^\\&]+/g, (piece, quoted: string = "") => {
    if (/[ULEul]/.test(quoted)) {
      if (/[ul]/.test(quoted)) once = quoted.toUpperCase();
      else lasting = quoted;
      return "";
    }
    const group = piece === "&" ? 0 : parseInt(quoted);
    const plain = group >= 0 ? match[group] ?? "" : quoted ? unescape(quoted) : piece;
    const text = inCase(plain, lasting);
    const start = inCase(text.slice(0, 1), once);
    if (text) once = "E";
    return start + text.slice(1);
  });
}

function inCase(text: string, mode: string): string {
  if (mode === "L") return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  return mode === "U" ? foldCase(text) : text;
}
