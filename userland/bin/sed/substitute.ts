/** The `s` command of `sed`. */
import type { Pattern } from "../../lib/patterns/regexp.ts";
import { foldCase } from "../../lib/streams/byte_text.ts";
import type { Piece, Substitution } from "./command.ts";

/** The text with the chosen matches replaced, or `undefined` if there were none. */
export function substitute(text: string, pattern: Pattern, { pieces, first, last }: Substitution) {
  return pattern.replace(text, () => expand(pieces, pattern, text), first, last);
}

/** `\U` and `\L` set the case until `\E`, and `\u` and `\l` for one letter. */
function expand(pieces: Piece[], pattern: Pattern, text: string): string {
  let result = "";
  let lasting = "E";
  let once = "E";
  for (const piece of pieces) {
    if (typeof piece === "object") {
      if (piece.change === "u" || piece.change === "l") once = piece.change.toUpperCase();
      else lasting = piece.change;
      continue;
    }
    const part = inCase(typeof piece === "string" ? piece : pattern.group(text, piece), lasting);
    result += once === "E" ? part : inCase(part.slice(0, 1), once) + part.slice(1);
    if (part) once = "E";
  }
  return result;
}

function inCase(text: string, mode: string): string {
  if (mode === "L") return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  return mode === "U" ? foldCase(text) : text;
}
