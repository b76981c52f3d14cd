/**
 * Turns scancodes into what they type, as xterm would spell it.
 *
 * Which modifiers are down is kept, so a driver that restarts between two codes reads the second
 * rightly. Any character can be typed as on Linux's console: hold Alt, and give its Unicode number
 * in decimal on the keypad.
 */
import { layout, u32, u8 } from "../../kernel/abi/data/layout.ts";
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
  withModifiers,
} from "../../kernel/abi/data/scancodes.ts";

const ESCAPE = "\x1b";
/** What the Paste key types as it goes down, and as it comes up after the pasted text. */
export const PASTE_START = `${ESCAPE}[200~`;
export const PASTE_END = `${ESCAPE}[201~`;
const LAST_CODE_POINT = 0x10ffff;
/** Ctrl keeps only these bits of a letter. */
const CONTROL_MASK = 0x1f;
/** Pause sends this and two more codes, twice over. */
const PAUSE = 0xe1;
const PAUSE_CODES = 2;

/** The keys that act while they are down. The one at index N has bit N of `held`. */
const MODIFIER_KEYS: [Key, Modifier][] = [
  [Key.LEFT_SHIFT, Modifier.SHIFT],
  [Key.RIGHT_SHIFT, Modifier.SHIFT],
  [Key.LEFT_CONTROL, Modifier.CONTROL],
  [Key.RIGHT_CONTROL, Modifier.CONTROL],
  [Key.LEFT_ALT, Modifier.ALT],
  [Key.RIGHT_ALT, Modifier.ALT],
];

const State = layout(12, {
  /** The number that is being given on the keypad. */
  codePoint: u32(0),
  prefix: u8(4),
  toSkip: u8(5),
  held: u8(6),
  capsLock: u8(7),
  numLockOff: u8(8),
});

/** A view of the keyboard's state. */
export class Keymap {
  readonly #state;

  constructor(keep: (size: number) => Uint8Array) {
    this.#state = State.at(keep(State.size));
  }

  /** Takes one byte from the keyboard, and returns what it types, which is often nothing. */
  translate(code: number): string {
    const state = this.#state;
    if (state.toSkip > 0) state.toSkip--;
    else if (code === PAUSE) state.toSkip = PAUSE_CODES;
    else if (code === EXTENDED) state.prefix = code;
    else {
      const key = state.prefix << 8 | code & ~RELEASED;
      state.prefix = 0;
      if (key === Key.PASTE) return code & RELEASED ? PASTE_END : PASTE_START;
      return code & RELEASED ? this.#release(key) : this.#press(key);
    }
    return "";
  }

  get #modifiers(): number {
    const { held } = this.#state;
    return MODIFIER_KEYS.reduce((all, [, bit], index) => held >> index & 1 ? all | bit : all, 0);
  }

  #press(key: number): string {
    const state = this.#state;
    const modifiers = this.#modifiers;
    const onKeypad = KEYPAD[key - FIRST_KEYPAD_KEY];
    state.held |= heldBit(key);
    if (key === Key.CAPS_LOCK) state.capsLock ^= 1;
    if (key === Key.NUM_LOCK) state.numLockOff ^= 1;
    if (onKeypad !== undefined) return this.#pressOnKeypad(key, onKeypad, modifiers);
    if (key === Key.TAB && modifiers === Modifier.SHIFT) return ESCAPE + BACK_TAB;
    const sequence = SEQUENCES.get(key);
    if (sequence !== undefined) return ESCAPE + withModifiers(sequence, modifiers);
    // These two have the codes of their twins on the main keyboard, after the prefix.
    if (key === Key.KEYPAD_ENTER || key === Key.KEYPAD_SLASH) return PLAIN[key & 0xff]!;
    return this.#character(key, modifiers);
  }

  #pressOnKeypad(key: number, character: string, modifiers: number): string {
    const state = this.#state;
    if (modifiers === Modifier.ALT && /\d/.test(character)) {
      state.codePoint = Math.min(state.codePoint * 10 + Number(character), LAST_CODE_POINT + 1);
      return "";
    }
    const sequence = state.numLockOff ? SEQUENCES.get(EXTENDED << 8 | key) : undefined;
    return sequence === undefined ? character : ESCAPE + withModifiers(sequence, modifiers);
  }

  #character(key: number, modifiers: number): string {
    const plain = PLAIN[key] ?? "\0";
    if (plain === "\0") return "";
    const locked = this.#state.capsLock !== 0 && /[a-z]/.test(plain);
    let character = Boolean(modifiers & Modifier.SHIFT) !== locked ? SHIFTED[key]! : plain;
    if (modifiers & Modifier.CONTROL && /[ @-_a-z]/.test(character)) {
      character = String.fromCharCode(character.charCodeAt(0) & CONTROL_MASK);
    }
    return modifiers & Modifier.ALT ? ESCAPE + character : character;
  }

  #release(key: number): string {
    const state = this.#state;
    const { codePoint } = state;
    state.held &= ~heldBit(key);
    if (codePoint === 0 || this.#modifiers & Modifier.ALT) return "";
    state.codePoint = 0;
    return codePoint > LAST_CODE_POINT ? "" : String.fromCodePoint(codePoint);
  }
}

function heldBit(key: number): number {
  const index = MODIFIER_KEYS.findIndex(([modifier]) => modifier === key);
  return index < 0 ? 0 : 1 << index;
}
