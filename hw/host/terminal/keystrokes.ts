/**
 * Turns what a terminal sends into the keys that a typist would press to send the same.
 *
 * Every key is let go again, so no modifier is down between two of them. Only the Paste key stays
 * down, for as long as pasted text is being typed.
 */
import {
  BACK_TAB,
  EXTENDED,
  FIRST_KEYPAD_KEY,
  Key,
  KEYPAD,
  Modifier,
  PLAIN,
  RELEASED,
  SEQUENCES,
  SHIFTED,
} from "../../../kernel/abi/data/scancodes.ts";

interface Stroke {
  key: number;
  modifiers: number;
}

/** The next key in a text: a sequence, which rxvt gives a second ESC for Alt, or a character. */
// deno-lint-ignore no-control-regex
const TOKEN = /\x1b?\x1b(?:\[[\d;]{0,8}[A-Za-z~]|O[A-Za-z])|\r\n|[^]/gu;
// deno-lint-ignore no-control-regex
const SEQUENCE = /^(\x1b?)\x1b([[O])(\d*)(?:;(\d+))?(.)$/;
const ESCAPE = "\x1b";
/** What a terminal sends before and after pasted text. */
export const PASTE_START = `${ESCAPE}[200~`;
export const PASTE_END = `${ESCAPE}[201~`;
/** Turns a control code into the character that types it with Ctrl. */
const CONTROL_BIT = 0x40;
/** Some terminals call Alt "Meta", and give it this bit. */
const META = 8;

const MODIFIER_KEYS: [Modifier, Key][] = [
  [Modifier.CONTROL, Key.LEFT_CONTROL],
  [Modifier.ALT, Key.LEFT_ALT],
  [Modifier.SHIFT, Key.LEFT_SHIFT],
];

/** Keys by a sequence's number and last character, whatever comes before those. */
const KEYS = new Map(Array.from(SEQUENCES, ([key, sequence]) => [sequence.slice(1), key]));
/** How tmux, rxvt and Linux's console spell Home, End and F1 to F4. */
const SYNONYMS = new Map(
  "1~:H 7~:H 4~:F 8~:F 11~:P 12~:Q 13~:R 14~:S".split(" ").map((pair) =>
    pair.split(":") as [string, string]
  ),
);

/** The scancodes that type a text. A newline, however it is written, is Enter. */
export function scancodesFor(text: string): Uint8Array {
  const codes: number[] = [];
  for (const [token] of text.matchAll(TOKEN)) {
    const stroke = strokeOfSequence(token);
    if (stroke) strike(codes, stroke);
    else if (token === PASTE_START) send(codes, Key.PASTE);
    else if (token === PASTE_END) send(codes, Key.PASTE | RELEASED);
    else for (const character of token.replace(/\r?\n/, "\r")) typeCharacter(codes, character);
  }
  return Uint8Array.from(codes);
}

function strokeOfSequence(token: string): Stroke | undefined {
  if (token === ESCAPE + BACK_TAB) return { key: Key.TAB, modifiers: Modifier.SHIFT };
  const [, alt, introducer, number, spelled = "1", last] = SEQUENCE.exec(token) ?? [];
  if (last === undefined) return undefined;
  let modifiers = Math.max(Number(spelled) - 1, 0);
  if (alt || modifiers & META) modifiers |= Modifier.ALT;
  // rxvt spells an arrow with Shift or Ctrl in lower case.
  const lowerCase = /[a-d]/.test(last);
  if (lowerCase) modifiers |= introducer === "[" ? Modifier.SHIFT : Modifier.CONTROL;
  const name = last === "~" ? number + last : lowerCase ? last.toUpperCase() : last;
  const key = KEYS.get(SYNONYMS.get(name) ?? name);
  return key === undefined ? undefined : { key, modifiers };
}

function strokeOfCharacter(character: string): Stroke | undefined {
  if (character !== "\0") {
    if (PLAIN.includes(character)) return { key: PLAIN.indexOf(character), modifiers: 0 };
    const key = SHIFTED.indexOf(character);
    if (key >= 0) return { key, modifiers: Modifier.SHIFT };
  }
  if (character > " ") return undefined;
  const letter = String.fromCharCode(character.charCodeAt(0) | CONTROL_BIT).toLowerCase();
  const { key, modifiers } = strokeOfCharacter(letter)!;
  return { key, modifiers: modifiers | Modifier.CONTROL };
}

/** A character that has no key is typed by its number, on the keypad, with Alt held. */
function typeCharacter(codes: number[], character: string): void {
  const stroke = strokeOfCharacter(character);
  if (stroke) return strike(codes, stroke);
  codes.push(Key.LEFT_ALT);
  for (const digit of String(character.codePointAt(0))) {
    strike(codes, { key: FIRST_KEYPAD_KEY + KEYPAD.indexOf(digit), modifiers: 0 });
  }
  codes.push(Key.LEFT_ALT | RELEASED);
}

function strike(codes: number[], { key, modifiers }: Stroke): void {
  const held = MODIFIER_KEYS.filter(([bit]) => modifiers & bit).map(([, key]) => key);
  for (const code of [...held, key, key | RELEASED, ...held.map((key) => key | RELEASED)]) {
    send(codes, code);
  }
}

function send(codes: number[], code: number): void {
  if (code >> 8 === EXTENDED) codes.push(EXTENDED);
  codes.push(code & 0xff);
}
