/**
 * The keys of a US keyboard: their codes in scancode set 1, and how a terminal spells them.
 *
 * The host's end of the keyboard cable reads these tables one way and the console driver the other.
 */

/** Comes before the code of a key that the first PC lacked. Here it is such a key's high byte. */
export const EXTENDED = 0xe0;
/** Set in the code that a key sends when it is let go. */
export const RELEASED = 0x80;

/** The keys that have no place in the tables below. */
export enum Key {
  /** A multimedia keyboard has it. It is held down while pasted text is typed. */
  PASTE = 0xe00a,
  LEFT_CONTROL = 0x1d,
  LEFT_SHIFT = 0x2a,
  RIGHT_SHIFT = 0x36,
  LEFT_ALT = 0x38,
  CAPS_LOCK = 0x3a,
  NUM_LOCK = 0x45,
  TAB = 0x0f,
  KEYPAD_ENTER = 0xe01c,
  RIGHT_CONTROL = 0xe01d,
  KEYPAD_SLASH = 0xe035,
  RIGHT_ALT = 0xe038,
  LEFT = 0xe04b,
  RIGHT = 0xe04d,
}

/** What the key with each code types, alone and with Shift. NUL marks a key that types nothing. */
export const PLAIN = "\0\x1b1234567890-=\x7f\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 ";
export const SHIFTED = '\0\x1b!@#$%^&*()_+\x7f\tQWERTYUIOP{}\r\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0*\0 ';

/** What the keypad types, from its first code on. */
export const KEYPAD = "789-456+1230.";
export const FIRST_KEYPAD_KEY = 0x47;

/** The bits of the number with which xterm spells modifiers. It sends their sum plus one. */
export enum Modifier {
  SHIFT = 1,
  ALT = 2,
  CONTROL = 4,
}

/** What xterm sends after ESC for each key that is not a character. */
export const SEQUENCES: ReadonlyMap<number, string> = new Map([
  [0xe048, "[A"], // Up
  [0xe050, "[B"], // Down
  [Key.RIGHT, "[C"],
  [Key.LEFT, "[D"],
  [0xe047, "[H"], // Home
  [0xe04f, "[F"], // End
  [0xe052, "[2~"], // Insert
  [0xe053, "[3~"], // Delete
  [0xe049, "[5~"], // Page Up
  [0xe051, "[6~"], // Page Down
  [0x3b, "OP"], // F1 to F12
  [0x3c, "OQ"],
  [0x3d, "OR"],
  [0x3e, "OS"],
  [0x3f, "[15~"],
  [0x40, "[17~"],
  [0x41, "[18~"],
  [0x42, "[19~"],
  [0x43, "[20~"],
  [0x44, "[21~"],
  [0x57, "[23~"],
  [0x58, "[24~"],
]);

/** Shift+Tab has a sequence of its own. */
export const BACK_TAB = "[Z";

/** One of `SEQUENCES` with `Modifier` bits: `[D` with Alt and Shift is `[1;4D`. */
export function withModifiers(sequence: string, modifiers: number): string {
  if (modifiers === 0) return sequence;
  return `[${sequence.slice(1, -1) || "1"};${modifiers + 1}${sequence.at(-1)}`;
}
