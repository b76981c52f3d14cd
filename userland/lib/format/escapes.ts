/** Backslash escapes, as `echo -e`, `printf`, `tr` and the shell's `$'...'` read them. */
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";

const LETTERS: Record<string, string> = {
  "a": "\x07",
  "b": "\b",
  "e": "\x1b",
  "f": "\f",
  "n": "\n",
  "r": "\r",
  "t": "\t",
  "v": "\v",
  "\\": "\\",
};

/** Turns the letter of `\cX` into its control code. */
const CONTROL_BIT = 0x40;
const LAST_CODE_POINT = 0x10ffff;

/** The character that a backslash and one letter stand for, if any. */
export function escapedLetter(letter: string): string | undefined {
  return LETTERS[letter];
}

/**
 * A text with its escapes worked out, up to any `\c`, which means "print no more". An octal escape
 * has up to three digits. With `zeroPrefix`, as in `echo`, a leading 0 is not one of them, and there
 * is no `\"`, `\u` or `\U`.
 */
export function expandEscapes(text: string, zeroPrefix: boolean): { text: string; stop: boolean } {
  if (!text.includes("\\")) return { text, stop: false };
  const escape = zeroPrefix
    ? /\\(0?[0-7]{1,3}|x[\da-fA-F]{1,2}|[^"])/gs
    : /\\([0-7]{1,3}|x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs;
  let expanded = "";
  let at = 0;
  for (const { 0: whole, 1: body, index } of text.matchAll(escape)) {
    expanded += text.slice(at, index);
    at = index + whole.length;
    if (body === "c") return { text: expanded, stop: true };
    expanded += meaningOf(body!);
  }
  return { text: expanded + text.slice(at), stop: false };
}

/** What the text between `$'` and `'` stands for. No word can hold a NUL, so that ends it. */
export function expandDollarQuotes(text: string): string {
  const escape = /\\([0-7]{1,3}|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}|c\\\\|c.|.)/gs;
  const [expanded = ""] = text.replace(escape, (_, body: string) => {
    if (body === "'" || body === "?") return body;
    if (!/^c./s.test(body)) return meaningOf(body);
    return String.fromCharCode(body.toUpperCase().charCodeAt(1) ^ CONTROL_BIT);
  }).split("\0", 1);
  // Bytes that were given one by one may spell a character together.
  return decodeText(encodeText(expanded));
}

function meaningOf(body: string): string {
  if (/^[0-7]/.test(body)) return decodeText(Uint8Array.of(parseInt(body, 8)));
  if (body.length === 1) return body === '"' ? body : escapedLetter(body) ?? `\\${body}`;
  const number = parseInt(body.slice(1), 16);
  if (body.startsWith("x")) return decodeText(Uint8Array.of(number));
  return number > LAST_CODE_POINT ? `\\${body}` : String.fromCodePoint(number).toWellFormed();
}
