/** Backslash escapes, as `echo -e`, `printf` and `tr` read them. */
import { decodeText } from "../../../kernel/abi/text.ts";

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

/** The character that a backslash and one letter stand for, if any. */
export function escapedLetter(letter: string): string | undefined {
  return LETTERS[letter];
}

/**
 * A text with its escapes worked out, up to any `\c`, which means "print no more". An octal escape
 * has up to three digits, and with `zeroPrefix` a leading 0 is not one of them.
 */
export function expandEscapes(text: string, zeroPrefix: boolean): { text: string; stop: boolean } {
  const escape = zeroPrefix
    ? /\\(?:(0?[0-7]{1,3})|x([\da-fA-F]{1,2})|(.))/gs
    : /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.))/gs;
  let expanded = "";
  let at = 0;
  for (const { 0: whole, 1: octal, 2: hex, 3: letter, index } of text.matchAll(escape)) {
    expanded += text.slice(at, index);
    at = index + whole.length;
    if (letter === "c") return { text: expanded, stop: true };
    if (letter !== undefined) expanded += escapedLetter(letter) ?? whole;
    else expanded += decodeText(Uint8Array.of(octal ? parseInt(octal, 8) : parseInt(hex!, 16)));
  }
  return { text: expanded + text.slice(at), stop: false };
}
