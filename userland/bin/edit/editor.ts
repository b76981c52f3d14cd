/** What each key does. No failure ends the editor: it becomes a message, and the text stays. */
import { isFailure } from "../../lib/program/errors.ts";
import { statIfExists } from "../../lib/files/files.ts";
import type { Screen } from "../../lib/terminal/screen.ts";
import { isCharacter, type Key, keyIsWaiting, readKey } from "../../lib/terminal/terminal.ts";
import type { Document } from "./document.ts";
import { type Format, save } from "./file.ts";
import { View } from "./view.ts";

/** Other keys that nano has for the same things. */
const SAME_AS: Record<Key, Key> = {
  "Ctrl+A": "Home",
  "Ctrl+E": "End",
  "Ctrl+P": "Up",
  "Ctrl+N": "Down",
  "Ctrl+Y": "PageUp",
  "Ctrl+V": "PageDown",
  "Ctrl+D": "Delete",
  "Ctrl+F": "Ctrl+W",
  "Alt+u": "Ctrl+Z",
  "Alt+g": "Ctrl+_",
  "Alt+\\": "Ctrl+Home",
  "Alt+/": "Ctrl+End",
};

/** A file that is open in the editor. Its name is "" until it has one. */
export interface OpenFile {
  name: string;
  document: Document;
  format: Format;
}

/** One sitting at the editor. */
export class Editor {
  #screen: Screen;
  #view: View;
  #file: OpenFile;
  #document: Document;
  #message: string;
  #lastKey: Key = "";
  /** The character that moves up and down aim for, so that a short line does not lose it. */
  #goal = 0;
  #cut = "";
  #sought = "";

  constructor(screen: Screen, file: OpenFile, message: string) {
    this.#screen = screen;
    this.#view = new View(screen);
    this.#file = file;
    this.#document = file.document;
    this.#message = message;
  }

  /** Takes keys until the user leaves. It gives false if the terminal went first. */
  run(): boolean {
    for (;;) {
      // In a paste, only the end needs to be seen.
      if (!keyIsWaiting(this.#screen.fd)) this.#draw();
      const pressed = readKey(this.#screen.fd);
      if (pressed === undefined) return false;
      const key = SAME_AS[pressed] ?? pressed;
      this.#message = "";
      if (key === "Ctrl+X" && this.#mayLeave()) return true;
      if (!this.#move(key) && !this.#change(key)) this.#command(key);
      this.#lastKey = key;
    }
  }

  #draw(): void {
    this.#view.draw(this.#document, this.#file.name, this.#message);
  }

  #move(key: Key): boolean {
    const document = this.#document;
    const { row } = document.cursor;
    const { height } = this.#view;
    if (key === "Left" || key === "Right") {
      document.cursor = document.beside(key === "Left" ? -1 : 1);
    } else if (key === "Up" || key === "Down") this.#moveDown(key === "Up" ? -1 : 1);
    else if (key === "PageUp" || key === "PageDown") {
      const lines = key === "PageUp" ? -height : height;
      if (row + lines < document.lines.length) this.#view.scroll(lines);
      this.#moveDown(lines);
    } else if (key === "Home") document.moveTo(row, 0);
    else if (key === "End") document.moveTo(row, Infinity);
    else if (key === "Ctrl+Home") document.moveTo(0, 0);
    else if (key === "Ctrl+End") document.moveTo(Infinity, Infinity);
    else return false;
    return true;
  }

  #moveDown(lines: number): void {
    const document = this.#document;
    const { row, column } = document.cursor;
    if (!/(Up|Down)$/.test(this.#lastKey)) this.#goal = [...document.line.slice(0, column)].length;
    document.moveTo(row + lines, 0);
    document.moveTo(row + lines, [...document.line].slice(0, this.#goal).join("").length);
  }

  #change(key: Key): boolean {
    const document = this.#document;
    const { cursor } = document;
    if (isCharacter(key) || key === "Tab") document.type(key === "Tab" ? "\t" : key);
    else if (key === "Enter") document.replace(cursor, cursor, "\n");
    else if (key === "Backspace") document.replace(document.beside(-1), cursor, "");
    else if (key === "Delete") document.replace(cursor, document.beside(1), "");
    else if (key === "Ctrl+K") this.#cutLine();
    else if (key === "Ctrl+U") document.replace(cursor, cursor, this.#cut);
    else if (key === "Ctrl+Z") this.#message = document.undo() ? "" : "Nothing to undo";
    else if (key === "Alt+e") this.#message = document.redo() ? "" : "Nothing to redo";
    else return false;
    return true;
  }

  #command(key: Key): void {
    const { cursor: { row, column }, lines } = this.#document;
    if (key === "Ctrl+S") this.#save();
    else if (key === "Ctrl+O") this.#saveAs();
    else if (key === "Ctrl+W") this.#find();
    else if (key === "Ctrl+\\") this.#replace();
    else if (key === "Ctrl+_") this.#goToLine();
    else if (key === "Ctrl+L") this.#screen.refresh();
    else if (key === "Ctrl+C") {
      this.#message = `Line ${row + 1} of ${lines.length}, column ${column + 1}`;
    }
  }

  /** Lines that are cut one after another are pasted together. */
  #cutLine(): void {
    const document = this.#document;
    const { cursor: { row }, line } = document;
    const isLast = row === document.lines.length - 1;
    if (isLast && line === "") return;
    this.#cut = `${this.#lastKey === "Ctrl+K" ? this.#cut : ""}${line}\n`;
    const end = isLast ? { row, column: line.length } : { row: row + 1, column: 0 };
    document.replace({ row, column: 0 }, end, "");
  }

  #find(): void {
    const sought = this.#askSought("Find");
    if (!sought) return;
    const place = this.#document.find(sought);
    if (place) this.#document.cursor = place;
    else this.#message = `"${sought}" is not there`;
  }

  #replace(): void {
    const sought = this.#askSought("Replace every");
    const replacement = sought ? this.#ask("With: ") : undefined;
    if (!sought || replacement === undefined) return;
    const document = this.#document;
    const { cursor, lines } = document;
    const pieces = lines.join("\n").split(sought);
    this.#message = `Replaced ${pieces.length - 1}`;
    if (pieces.length === 1) return;
    const end = { row: lines.length - 1, column: lines.at(-1)!.length };
    document.replace({ row: 0, column: 0 }, end, pieces.join(replacement));
    document.moveTo(cursor.row, 0);
  }

  #askSought(verb: string): string | undefined {
    const answer = this.#ask(`${verb}${this.#sought && ` [${this.#sought}]`}: `);
    return answer === undefined ? undefined : this.#sought = answer || this.#sought;
  }

  #goToLine(): void {
    const answer = this.#ask("Go to line: ")?.trim();
    if (answer && /^\d+$/.test(answer)) this.#document.moveTo(Number(answer) - 1, 0);
    else if (answer) this.#message = `"${answer}" is not a line's number`;
  }

  #mayLeave(): boolean {
    if (!this.#document.isModified) return true;
    const answer = this.#confirm("Save the changes?");
    if (answer) this.#save();
    return answer === false || !this.#document.isModified;
  }

  #save(): void {
    if (this.#file.name === "") this.#saveAs();
    else this.#write(this.#file.name);
  }

  #saveAs(): void {
    const name = this.#ask("File to write: ", this.#file.name);
    if (name) this.#write(name);
  }

  #write(name: string): void {
    try {
      const isOthers = name !== this.#file.name && statIfExists(name);
      if (isOthers && !this.#confirm(`${name} exists. Replace it?`)) return;
      save(name, this.#document.lines, this.#file.format);
    } catch (error) {
      if (!isFailure(error)) throw error;
      this.#message = `Not saved: ${error.message}`;
      return;
    }
    this.#file.name = name;
    this.#document.markSaved();
    this.#message = `Saved ${name}`;
  }

  #ask(question: string, suggestion?: string): string | undefined {
    this.#draw();
    return this.#screen.ask(this.#view.messageRow, question, suggestion);
  }

  /** Yes, no, or nothing for "never mind". */
  #confirm(question: string): boolean | undefined {
    this.#draw();
    for (;;) {
      const key = this.#screen.askKey(this.#view.messageRow, `${question} (y, n or ^C) `);
      if (key === undefined || key === "Ctrl+C" || key === "Escape") return undefined;
      if (/^[yn]$/i.test(key)) return key.toLowerCase() === "y";
    }
  }
}
