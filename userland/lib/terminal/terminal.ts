/**
 * A terminal, for programs that take keys one by one: raw mode, its size, and the names of keys.
 *
 * Keys are read a byte at a time, so what is typed ahead is left for the next program.
 */
import { check } from "../../../kernel/abi/errno.ts";
import { Control, Ready, Terminal } from "../../../kernel/abi/syscalls.ts";
import { decodeText, sequenceLength } from "../../../kernel/abi/text.ts";
import * as sys from "../sys.ts";

/** What starts most control sequences, in both directions. */
export const CSI = "\x1b[";

/** A terminal's size in characters. Each code point takes one cell. */
export interface Size {
  /** How many lines it shows. */
  rows: number;
  /** How many characters fit on one. */
  columns: number;
}

/**
 * One character for a key that types it, or else a name: `Enter`, `Up`, `PageDown`, `Ctrl+A`,
 * `Ctrl+Left`, `Alt+b`, `PasteStart`, and `Unknown` for a sequence with no meaning here.
 */
export type Key = string;

const ESCAPE = "\x1b";
/** The rest of a key's sequence follows ESC at once. After this long, it was the Escape key. */
const ESCAPE_WAIT_MS = 50;
const ROW_UNIT = 65536;
/** Ctrl clears this bit of a letter. */
const CTRL_BIT = 0x40;
const LONGEST_CHARACTER = 4;
/** The top bits of every byte of a character but its first. */
const CONTINUATION = 0x80;
const CONTINUATION_MASK = 0xc0;

const CONTROL_KEYS: Record<string, Key> = {
  "\t": "Tab",
  "\n": "Enter",
  "\r": "Enter",
  "\b": "Backspace",
  "\x7f": "Backspace",
};

/** By a sequence's last character, or by its first number if that is `~`. */
const SEQUENCE_KEYS: Record<string, Key> = {
  A: "Up",
  B: "Down",
  C: "Right",
  D: "Left",
  F: "End",
  H: "Home",
  1: "Home",
  3: "Delete",
  4: "End",
  5: "PageUp",
  6: "PageDown",
  7: "Home",
  8: "End",
  200: "PasteStart",
  201: "PasteEnd",
};

/** By a sequence's second number. */
const MODIFIERS: Record<string, string> = { 3: "Alt+", 5: "Ctrl+" };

/** A byte that was read to finish a character, and turned out to start the next. */
let readAhead: number | undefined;

/** The size of the screen behind a descriptor. A file has none, nor has a plain serial line. */
export function terminalSize(fd: number): Size | undefined {
  const size = sys.control(fd, Control.GET_SIZE);
  return size > 0 ? { rows: Math.floor(size / ROW_UNIT), columns: size % ROW_UNIT } : undefined;
}

/** Runs `body` while keys come at once, unechoed, with Ctrl+C as a key like any other. */
export function withRawMode<T>(fd: number, body: () => T): T {
  const before = check(sys.control(fd, Control.GET_TERMINAL));
  check(sys.control(fd, Control.SET_TERMINAL, Terminal.TEXT));
  try {
    return body();
  } finally {
    sys.control(fd, Control.SET_TERMINAL, before);
  }
}

/** Whether a key would come within a time. */
export function keyIsWaiting(fd: number, withinMs = 0): boolean {
  return readAhead !== undefined || sys.poll([{ fd, events: Ready.READ }], withinMs) > 0;
}

/** Waits for a key. It gives nothing once the terminal has gone, and throws if the read fails. */
export function readKey(fd: number): Key | undefined {
  const character = readCharacter(fd);
  if (character !== ESCAPE) return character && nameOf(character);
  const second = keyIsWaiting(fd, ESCAPE_WAIT_MS) ? readCharacter(fd) : undefined;
  if (second === undefined || second === ESCAPE) return "Escape";
  if (second !== "[" && second !== "O") return `Alt+${nameOf(second)}`;
  let numbers = "";
  let last;
  while (/[\d;[]/.test(last = readCharacter(fd) ?? "")) numbers += last;
  const [first = "", modifier = ""] = numbers.split(";");
  const key = SEQUENCE_KEYS[last === "~" ? first : last];
  return key === undefined ? "Unknown" : (MODIFIERS[modifier] ?? "") + key;
}

/** Whether a key types a character. */
export function isCharacter(key: Key): boolean {
  return [...key].length === 1;
}

/** A text with `?` for each character that a terminal would obey or could not show. */
export function cellByCell(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}]/gu, "?");
}

function nameOf(character: string): Key {
  if (character >= " " && character !== "\x7f") return character;
  return CONTROL_KEYS[character] ??
    `Ctrl+${String.fromCharCode(character.charCodeAt(0) | CTRL_BIT)}`;
}

/** A network may part the bytes of a character for any length of time. */
function readCharacter(fd: number): string | undefined {
  const bytes = new Uint8Array(LONGEST_CHARACTER);
  let size = 0;
  if (readAhead !== undefined) bytes[size++] = readAhead;
  readAhead = undefined;
  for (; size === 0 || size < sequenceLength(bytes[0]!); size++) {
    if (check(sys.read(fd, bytes.subarray(size, size + 1))) === 0) return undefined;
    if (size === 0 || (bytes[size]! & CONTINUATION_MASK) === CONTINUATION) continue;
    readAhead = bytes[size];
    break;
  }
  return decodeText(bytes, 0, size);
}
