/** Reads one line at a terminal, with the keys that Emacs and Readline have made usual. */
import { cellByCell, CSI, isCharacter, type Key } from "../../../lib/terminal/terminal.ts";
import { Interrupted } from "../jumps.ts";
import type { Completion } from "./complete.ts";
import { Drafts } from "./drafts.ts";
import { Line } from "./line.ts";
import { ViKeys } from "./vi.ts";

/** What the editor needs of a shell and its terminal. */
export interface Desk {
  columns: number;
  /** Whether Esc leads to the commands of `vi`. */
  usesVi: boolean;
  /** Gives nothing once the terminal has gone. */
  readKey(): Key | undefined;
  write(text: string): void;
  complete(line: string): Completion;
  /** The lines that were typed before, oldest first. */
  history(): string[];
}

const SAME_AS: Record<Key, Key> = {
  "Ctrl+A": "Home",
  "Ctrl+E": "End",
  "Ctrl+B": "Left",
  "Ctrl+F": "Right",
  "Ctrl+P": "Up",
  "Ctrl+N": "Down",
  "Ctrl+D": "Delete",
  "Alt+b": "Ctrl+Left",
  "Alt+f": "Ctrl+Right",
  "Alt+Left": "Ctrl+Left",
  "Alt+Right": "Ctrl+Right",
};

const IN_WORD = /[\p{L}\p{N}]/u;
const IN_ARGUMENT = /\S/;
/** Of more choices than this, Tab shows only the number. */
const MAX_CHOICES = 200;
const CHOICE_GAP = 2;

/** What was last cut, for Ctrl+Y. */
let cut = "";

/** The editing of one line. The terminal must be in raw mode. */
export class Editor {
  #desk: Desk;
  #prompt: string;
  #line: Line;
  #drafts: Drafts;

  constructor(desk: Desk, prompt: string) {
    this.#desk = desk;
    this.#prompt = prompt;
    this.#line = new Line(desk.write, desk.columns);
    this.#drafts = new Drafts(this.#line, desk.history);
  }

  /** The line, or nothing at the end of the input. Ctrl+C throws `Interrupted`. */
  read(): string | undefined {
    const line = this.#line;
    const { readKey, usesVi } = this.#desk;
    const vi = usesVi ? new ViKeys(line, this.#drafts, readKey) : undefined;
    line.draw(this.#prompt);
    for (;;) {
      let key = vi ? vi.readKey() : readKey();
      if (key === "Ctrl+R") key = this.#search();
      if (key === "PasteStart") key = this.#paste();
      if (key === "Ctrl+C") {
        line.leave("^C");
        throw new Interrupted();
      }
      if (key === "Enter") {
        line.leave();
        return line.text;
      }
      if (key === undefined || key === "Ctrl+D" && line.characters.length === 0) {
        line.leave();
        return undefined;
      }
      if (isCharacter(key)) line.replace(line.cursor, line.cursor, key);
      else this.#obey(SAME_AS[key] ?? key);
    }
  }

  /** Pasted text is only text: a newline in it runs nothing, and a tab completes nothing. */
  #paste(): Key | undefined {
    for (let text = "";;) {
      const key = this.#desk.readKey();
      if (key === undefined || key === "PasteEnd" || key === "Ctrl+C") {
        this.#line.replace(this.#line.cursor, this.#line.cursor, text);
        return key;
      }
      text += key === "Enter" ? "\n" : key === "Tab" ? "\t" : isCharacter(key) ? key : "";
    }
  }

  #obey(key: Key): void {
    const line = this.#line;
    const { cursor, characters: { length } } = line;
    if (key === "Left") line.moveTo(cursor - 1);
    else if (key === "Right") line.moveTo(cursor + 1);
    else if (key === "Home") line.moveTo(0);
    else if (key === "End") line.moveTo(length);
    else if (key === "Ctrl+Left") line.moveTo(this.#pastWord(-1, IN_WORD));
    else if (key === "Ctrl+Right") line.moveTo(this.#pastWord(1, IN_WORD));
    else if (key === "Backspace") line.replace(cursor - 1, cursor, "");
    else if (key === "Delete") line.replace(cursor, cursor + 1, "");
    else if (key === "Ctrl+U") this.#cut(0, cursor);
    else if (key === "Ctrl+K") this.#cut(cursor, length);
    else if (key === "Ctrl+W") this.#cut(this.#pastWord(-1, IN_ARGUMENT), cursor);
    else if (key === "Alt+Backspace") this.#cut(this.#pastWord(-1, IN_WORD), cursor);
    else if (key === "Alt+d") this.#cut(cursor, this.#pastWord(1, IN_WORD));
    else if (key === "Ctrl+Y") line.replace(cursor, cursor, cut);
    else if (key === "Up") this.#drafts.move(-1);
    else if (key === "Down") this.#drafts.move(1);
    else if (key === "Tab") this.#complete();
    else if (key === "Ctrl+L") {
      this.#desk.write(`${CSI}H${CSI}2J`);
      line.draw();
    }
  }

  /** The place on the far side of the nearest word. */
  #pastWord(direction: 1 | -1, inWord: RegExp): number {
    const { characters, cursor } = this.#line;
    let place = cursor;
    const ahead = () => characters[direction < 0 ? place - 1 : place];
    while (ahead() !== undefined && !inWord.test(ahead()!)) place += direction;
    while (inWord.test(ahead() ?? "")) place += direction;
    return place;
  }

  #cut(start: number, end: number): void {
    cut = this.#line.replace(start, end, "") || cut;
  }

  /** Looks back through the history as the user types, and gives the key that ends the search. */
  #search(): Key | undefined {
    for (let sought = "";;) {
      this.#line.changePrompt(`(search '${cellByCell(sought)}') `);
      const key = this.#desk.readKey();
      if (key === "Backspace") sought = [...sought].slice(0, -1).join("");
      else if (key !== undefined && isCharacter(key)) sought += key;
      else if (key !== "Ctrl+R") {
        this.#line.changePrompt(this.#prompt);
        return key;
      }
      const matches = (text: string) => text.includes(sought);
      if (key === "Ctrl+R" || !matches(this.#line.text)) this.#drafts.seek(-1, matches);
    }
  }

  #complete(): void {
    const line = this.#line;
    const before = line.characters.slice(0, line.cursor).join("");
    const { addition, choices } = this.#desk.complete(before);
    if (addition !== "") line.replace(line.cursor, line.cursor, addition);
    else if (choices.length > 1) {
      line.leave();
      this.#desk.write(this.#table(choices));
      line.draw();
    }
  }

  #table(choices: string[]): string {
    if (choices.length > MAX_CHOICES) return `(${choices.length} choices)\n`;
    const width = Math.max(...choices.map(({ length }) => length)) + CHOICE_GAP;
    const rows = Math.ceil(choices.length / Math.max(1, Math.floor(this.#desk.columns / width)));
    return Array.from({ length: rows }, (_, row) => {
      const cells = choices.filter((_, index) => index % rows === row);
      return `${cells.map((cell) => cellByCell(cell).padEnd(width)).join("").trimEnd()}\n`;
    }).join("");
  }
}
