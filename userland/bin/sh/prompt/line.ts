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

/** A prompt, and the characters after it. */
export class Line {
  characters: string[] = [];
  /** How many characters are before the cursor. */
  cursor = 0;
  #write: (text: string) => void;
  #columns: number;
  #prompt = "";
  #promptCells = 0;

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
    this.#promptCells = [...prompt.replace(COLOUR, "")].length;
    this.#write(prompt + this.#tailFrom(0));
  }

  /** Draws it again where it is, after another prompt. */
  changePrompt(prompt: string): void {
    this.#write(`${this.#motion(this.cursor, -this.#promptCells)}${CSI}J`);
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
    const added = [...text];
    const toStart = this.#motion(this.cursor, start);
    const removed = this.characters.splice(start, end - start, ...added);
    this.cursor = start + added.length;
    this.#write(toStart + (removed.length > 0 ? `${CSI}J` : "") + this.#tailFrom(start));
    return removed.join("");
  }

  /** Takes the terminal's cursor to the start of the row below the line, after writing `mark`. */
  leave(mark = ""): void {
    const end = this.characters.length;
    const onFreshRow = mark === "" && this.#fillsItsRow();
    this.#write(this.#motion(this.cursor, end) + mark + (onFreshRow ? "" : "\n"));
  }

  #tailFrom(start: number): string {
    // After the last column a terminal's cursor stays put until another character comes.
    const wrap = this.#fillsItsRow() ? " \b" : "";
    const tail = cellByCell(this.characters.slice(start).join(""));
    return tail + wrap + this.#motion(this.characters.length, this.cursor);
  }

  #fillsItsRow(): boolean {
    const cells = this.#promptCells + this.characters.length;
    return cells > 0 && cells % this.#columns === 0;
  }

  #motion(from: number, to: number): string {
    const row = (place: number) => Math.floor((this.#promptCells + place) / this.#columns);
    const down = row(to) - row(from);
    const right = to - from - down * this.#columns;
    return step(down, "B", "A") + step(right, "C", "D");
  }
}

function step(count: number, forward: string, back: string): string {
  return count === 0 ? "" : `${CSI}${Math.abs(count)}${count > 0 ? forward : back}`;
}
