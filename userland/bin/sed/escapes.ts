/** The backslashes in a script of `sed`. */
import { escapedLetter } from "../../lib/format/escapes.ts";
import { cEscape } from "../../lib/streams/byte_text.ts";
import type { Piece } from "./command.ts";

const CONTROL = 0x40;
const ESCAPE = /\\(?:x([\da-fA-F]{1,2})|o([0-7]{1,3})|d(\d{1,3})|c(\\\\|[^])|([^]))/g;

/**
 * Works out the escapes that stand for a byte, such as `\t` and `\x41`. `spell` gives what to put
 * for that byte. The other escapes stay.
 */
export function spellBytes(text: string, spell: (unit: string) => string): string {
  return text.replace(ESCAPE, (whole, hex, octal, decimal, control, other) => {
    if (other) return "afnrtv".includes(other) ? spell(escapedLetter(other)!) : whole;
    const code = control
      ? control.toUpperCase().charCodeAt(0) ^ CONTROL
      : parseInt(hex ?? octal ?? decimal, hex ? 16 : octal ? 8 : 10);
    return spell(String.fromCharCode(code & 0xff));
  });
}

/** A text with every escape worked out. */
export function plainText(text: string): string {
  return spellBytes(text, quote).replace(/\\([^]?)/g, "$1");
}

/** The pieces of a replacement. */
export function parseReplacement(text: string): Piece[] {
  const pieces = spellBytes(text, quote).matchAll(/&|\\(\d)|\\([ULEul])|\\([^])|[^\\&]+/g);
  return Array.from(pieces, ([whole, group, change, other]) => {
    if (whole === "&" || group) return Number(group ?? 0);
    return change ? { change } : other ?? whole;
  });
}

/** A line as `l` shows it, folded to `width` columns unless that is 0. */
export function unambiguous(line: string, width: number): string {
  let column = 0;
  return line.replace(/[^]/g, (unit) => {
    const shown = /[^ -~]|\\/.test(unit) ? cEscape(unit) : unit;
    if (width === 0 || (column += shown.length) < width) return shown;
    column = shown.length;
    return `\\\n${shown}`;
  }) + "$";
}

function quote(unit: string): string {
  return unit === "\\" || unit === "&" ? `\\${unit}` : unit;
}
