/**
 * The line that is being typed, and its picture on the terminal.
 *
 * The picture is changed only from the first character that differs, by moves relative to the
 * cursor. So it is right however the line wraps or the screen scrolls, and a paste costs no more
 * than its echo.
 */
import { cellByCell, CSI } from "../../../lib/terminal/terminal.ts";

// deno-lint-ignore no-control-regex
const COLOUR = /\x1b\[[\d;]*m/g;
const BEFORE_PROMPT = -1;

/** A prompt, and the characters after it. */
export class Line {
  characters: string[] = [];
  /** How many characters are before the cursor. */
  cursor = 0;
  #write: (text: string) => void;
  #columns: number;
  #prompt = "";
  /** For each place of the cursor, its cell, counted from the start of the prompt's row. */
  #cells = [0];

  constructor(write: (text: string) => void, columns: number) {
    this.#write = write;
    this.#columns = columns;
  }

  /** What has been typed. */
  get text(): string {
    return this.characters.join("");
  }

  /** Draws it all, with the terminal's cursor at the start of a row. */
  draw(prompt: string = this.#prompt): void {
    this.#prompt = prompt;
    this.#cells = [[...prompt.replace(COLOUR, "")].length];
    this.#write(prompt + this.#tailFrom(0));
  }

  /** Draws it again where it is, after another prompt. */
  changePrompt(prompt: string): void {
    this.#write(`${this.#motion(this.cursor, BEFORE_PROMPT)}${CSI}J`);
    this.draw(prompt);
  }

  /** Moves the cursor, no further than the ends. */
  moveTo(place: number): void {
    const from = this.cursor;
    this.cursor = Math.max(0, Math.min(place, this.characters.length));
    if (this.cursor !== from) this.#write(this.#motion(from, this.cursor));
  }

  /** Puts a text in place of some characters, leaves the cursor after it, and gives what went. */
  replace(start: number, end: number, text: string): string {
    if (start < 0) return "";
    const toStart = this.#motion(this.cursor, start);
    const old = this.characters.splice(start);
    for (const character of text) this.characters.push(character);
    this.cursor = this.characters.length;
    for (const character of old.slice(end - start)) this.characters.push(character);
    this.#write(toStart + (old.length > 0 ? `${CSI}J` : "") + this.#tailFrom(start));
    return old.slice(0, end - start).join("");
  }

  /** Takes the terminal's cursor to the start of the row below the line, after writing `mark`. */
  leave(mark = ""): void {
    const end = this.characters.length;
    const onFreshRow = mark === "" && this.#startsRow(end);
    this.#write(this.#motion(this.cursor, end) + mark + (onFreshRow ? "" : "\n"));
  }

  #tailFrom(start: number): string {
    const { characters } = this;
    const cells = this.#cells;
    let tail = "";
    cells.length = start + 1;
    for (let place = start; place < characters.length; place++) {
      const cell = cells[place]!;
      const isBreak = characters[place] === "\n";
      // The space makes the terminal leave a row that is full, as in the case below.
      tail += isBreak ? " \n" : characters[place] === "\t" ? " " : cellByCell(characters[place]!);
      cells.push(cell + (isBreak ? this.#columns - cell % this.#columns : 1));
    }
    // After the last column a terminal's cursor stays put until another character comes.
    const wrap = this.#startsRow(characters.length) ? " \b" : "";
    return tail + wrap + this.#motion(characters.length, this.cursor);
  }

  #startsRow(place: number): boolean {
    const cell = this.#cells[place]!;
    return cell > 0 && cell % this.#columns === 0;
  }

  #motion(fromPlace: number, toPlace: number): string {
    const [from, to] = [this.#cells[fromPlace]!, this.#cells[toPlace] ?? 0];
    const down = Math.floor(to / this.#columns) - Math.floor(from / this.#columns);
    return step(down, "B", "A") + step(to - from - down * this.#columns, "C", "D");
  }
}

function step(count: number, forward: string, back: string): string {
  return count === 0 ? "" : `${CSI}${Math.abs(count)}${count > 0 ? forward : back}`;
}
