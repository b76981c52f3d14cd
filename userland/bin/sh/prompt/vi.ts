/**
 * The keys of `set -o vi`. A line starts in insert mode, where keys mean what they always do. After
 * Esc they are commands: a count, then an edit or a motion, or `c`, `d` or `y` and a motion.
 */
import { Glob } from "../../../lib/patterns/glob.ts";
import { isCharacter, type Key } from "../../../lib/terminal/terminal.ts";
import type { Drafts } from "./drafts.ts";
import type { Line } from "./line.ts";

/** Commands that stand for others. */
const SHORTHANDS: Record<string, string> = {
  x: "dl",
  X: "dh",
  s: "cl",
  D: "d$",
  C: "c$",
  S: "cc",
  Y: "y$",
  I: "^i",
  A: "$a",
};
const OPPOSITES: Record<string, string> = { f: "F", F: "f", t: "T", T: "t" };
const MAX_COUNT = 9999;

/** These outlast a line: what was cut, the keys of the last change, and the last two searches. */
let saved = "";
let lastChange: Key[] = [];
let lastFind = { command: "f", character: "" };
let lastSearch = { direction: -1 as 1 | -1, pattern: "" };

/** Stands between the keyboard and the editor, and takes the keys that are commands. */
export class ViKeys {
  readonly #line: Line;
  readonly #drafts: Drafts;
  readonly #keyboard: () => Key | undefined;
  #mode: "insert" | "replace" | "command" = "insert";
  /** Keys to be taken before the keyboard's, and those taken since the last command began. */
  #queued: Key[] = [];
  #taken: Key[] = ["i"];
  /** The line as it was before each change. */
  #undoes = [""];

  constructor(line: Line, drafts: Drafts, keyboard: () => Key | undefined) {
    this.#line = line;
    this.#drafts = drafts;
    this.#keyboard = keyboard;
  }

  /** The next key that the editor should obey. */
  readKey(): Key | undefined {
    const line = this.#line;
    for (;;) {
      if (this.#mode === "command") this.#taken = [];
      const key = this.#next();
      if (key === undefined) return key;
      if (key === "Escape" && this.#mode !== "command") {
        [this.#mode, lastChange] = ["command", this.#taken];
        line.moveTo(line.cursor - 1);
      } else if (!isCharacter(key) || this.#mode === "insert") return key;
      else if (this.#mode === "replace") line.replace(line.cursor, line.cursor + 1, key);
      else this.#command(key);
    }
  }

  #next(): Key | undefined {
    let key = this.#queued.shift() ?? this.#keyboard();
    // Esc and a key that follows it quickly read as one.
    if (key?.startsWith("Alt+")) [key, this.#queued] = ["Escape", [key.slice("Alt+".length)]];
    if (key !== undefined) this.#taken.push(key);
    return key;
  }

  #counted(key: Key): [count: number, key: Key] {
    let digits = "";
    for (; (digits ? /^\d$/ : /^[1-9]$/).test(key); key = this.#next() ?? "") digits += key;
    return [Math.min(Number(digits) || 1, MAX_COUNT), key];
  }

  #command(first: Key): void {
    const line = this.#line;
    const [count, key] = this.#counted(first);
    const before = line.text;
    if (Object.hasOwn(SHORTHANDS, key)) {
      this.#queued.unshift(...`${count}${SHORTHANDS[key]}`);
    } else if (this.#edit(key, count)) {
      this.#undoes.push(before);
      if (this.#mode === "command") lastChange = this.#taken;
    } else if (key === "u" || key === "U") {
      const text = this.#undoes.splice(key === "u" ? -1 : 0)[0];
      line.replace(0, line.characters.length, text ?? before);
    } else if (key === ".") this.#queued.unshift(...lastChange);
    else if (this.#recall(key, count)) {
      this.#undoes = [];
      line.moveTo(0);
    } else line.moveTo(this.#motion(key, count) ?? line.cursor);
    if (this.#mode === "command") line.moveTo(Math.min(line.cursor, line.characters.length - 1));
  }

  /** Does a command that changes the line, and says whether the key was one. */
  #edit(key: Key, count: number): boolean {
    const line = this.#line;
    const { cursor, characters } = line;
    const after = Math.min(cursor + 1, characters.length);
    const covered = characters.slice(cursor, cursor + count);
    const put = (at: number, length: number, text: string) => {
      line.replace(at, at + length, text);
      line.moveTo(line.cursor - 1);
    };
    if (key === "c" || key === "d" || key === "y") return this.#operate(key, count);
    if (key === "i" || key === "a" || key === "R") {
      this.#mode = key === "R" ? "replace" : "insert";
      if (key === "a") line.moveTo(after);
    } else if (key === "p" || key === "P") {
      put(key === "p" ? after : cursor, 0, saved.repeat(count));
    } else if (key === "~") line.replace(cursor, cursor + count, covered.map(otherCase).join(""));
    else if (key === "r") {
      const character = this.#next() ?? "";
      if (isCharacter(character)) put(cursor, count, character.repeat(covered.length));
    } else if (key === "_") {
      const word = this.#drafts.texts.at(-2)?.match(/\S+(?=\s*$)/)?.[0] ?? "";
      line.replace(after, after, ` ${word}`);
      this.#mode = "insert";
    } else if (key === "#") {
      line.replace(0, 0, "#");
      this.#queued.unshift("Enter");
    } else return false;
    return true;
  }

  #operate(operator: Key, times: number): boolean {
    const line = this.#line;
    const { cursor, characters } = line;
    const [count, key] = this.#counted(this.#next() ?? "");
    const target = key === operator ? characters.length : this.#motion(key, times * count);
    if (target === undefined) return false;
    const start = key === operator ? 0 : Math.min(cursor, target);
    let end = Math.max(cursor, target) + Number(target >= cursor && /^[eEft;,]$/.test(key));
    // `cw` spares the blanks after the word.
    const sparesBlanks = operator === "c" && /^[wW]$/.test(key);
    while (sparesBlanks && end > start + 1 && /\s/.test(characters[end - 1]!)) end--;
    saved = characters.slice(start, end).join("");
    if (operator !== "y") line.replace(start, end, "");
    if (operator === "c") this.#mode = "insert";
    return operator !== "y";
  }

  /** Does a command that brings back another line, and says whether the key was one. */
  #recall(key: Key, count: number): boolean {
    if (key === "k" || key === "-") this.#drafts.move(-count);
    else if (key === "j" || key === "+") this.#drafts.move(count);
    else if (key === "G") this.#drafts.move(-Infinity);
    else if (/^[/?nN]$/.test(key)) {
      if (key === "/" || key === "?") {
        const pattern = this.#readPattern(key) || lastSearch.pattern;
        lastSearch = { direction: key === "/" ? -1 : 1, pattern };
      }
      const { direction, pattern } = lastSearch;
      const glob = new Glob(pattern.startsWith("^") ? `${pattern.slice(1)}*` : `*${pattern}*`);
      this.#drafts.seek(direction < 0 === (key === "N") ? 1 : -1, (text) => glob.test(text));
    } else return false;
    return true;
  }

  /** The pattern is typed in place of the line. */
  #readPattern(sign: string): string {
    const line = this.#line;
    const before = line.replace(0, line.characters.length, sign);
    for (let key; (key = this.#next() ?? "") === "Backspace" || isCharacter(key);) {
      if (key !== "Backspace") line.replace(line.cursor, line.cursor, key);
      else if (line.cursor > 1) line.replace(line.cursor - 1, line.cursor, "");
    }
    return line.replace(0, line.characters.length, before).slice(1);
  }

  /** Where a motion leads, if the key is one and it leads anywhere. */
  #motion(key: Key, count: number): number | undefined {
    const { cursor, characters } = this.#line;
    if (key === "h") return Math.max(cursor - count, 0);
    if (key === "l" || key === " ") return Math.min(cursor + count, characters.length);
    if (key === "0" || key === "|") return Math.min(count - 1, characters.length);
    if (key === "^") return Math.max(characters.findIndex((one) => /\S/.test(one)), 0);
    if (key === "$") return characters.length;
    if (/^[fFtT]$/.test(key)) lastFind = { command: key, character: this.#next() ?? "" };
    const find = key === "," ? OPPOSITES[lastFind.command]! : lastFind.command;
    const isFind = /^[fFtT;,]$/.test(key);
    if (!isFind && !/^[wbe]$/i.test(key)) return undefined;
    const direction = /[FTbB]/.test(isFind ? find : key) ? -1 : 1;
    const kindAt = (at: number) => kindOf(characters[at] ?? " ", /[A-Z]/.test(key));
    const beside = /e/i.test(key) ? 1 : -1;
    const stopsAt = (at: number) =>
      isFind
        ? characters[at] === lastFind.character
        : kindAt(at) !== "blank" && kindAt(at) !== kindAt(at + beside);
    for (let at = cursor + direction; at >= 0 && at < characters.length; at += direction) {
      if (stopsAt(at) && --count === 0) return isFind && /t/i.test(find) ? at - direction : at;
    }
    return isFind ? undefined : direction < 0 ? 0 : characters.length;
  }
}

/** A word is a run of characters of one kind. For a big word, all that is not blank is one. */
function kindOf(character: string, isBig: boolean): string {
  if (/\s/.test(character)) return "blank";
  return isBig || /[\p{L}\p{N}_]/u.test(character) ? "word" : "mark";
}

function otherCase(character: string): string {
  const upper = character.toUpperCase();
  return character === upper ? character.toLowerCase() : upper;
}
