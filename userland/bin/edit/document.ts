/**
 * The text that is being edited, the cursor in it, and how to take each change back.
 *
 * There is always at least one line, and the cursor is always between two characters of one.
 */

/** A place in the text. `column` counts UTF-16 units, as a string's indexes do. */
export interface Place {
  row: number;
  column: number;
}

/** Lines to put in place of others, and where that leaves the cursor. */
interface Change {
  row: number;
  count: number;
  lines: string[];
  cursor: Place;
}

/** A text as lines. */
export class Document {
  lines: string[];
  cursor: Place = { row: 0, column: 0 };
  #undone: Change[] = [];
  #done: Change[] = [];
  #lastSaved: Change | undefined;
  /** Where the last change left the cursor, if that was typing which more typing may join. */
  #typingAt: Place | undefined;

  constructor(text: string) {
    this.lines = text.split("\n");
  }

  /** The line that the cursor is on. */
  get line(): string {
    return this.lines[this.cursor.row]!;
  }

  /** Whether it differs from what was last read or saved. */
  get isModified(): boolean {
    return this.#done.at(-1) !== this.#lastSaved;
  }

  /** Notes that the file now holds this text. */
  markSaved(): void {
    this.#lastSaved = this.#done.at(-1);
    this.#typingAt = undefined;
  }

  /** Moves the cursor as near to a place as it can go. */
  moveTo(row: number, column: number): void {
    row = Math.max(0, Math.min(row, this.lines.length - 1));
    this.cursor = { row, column: Math.min(column, this.lines[row]!.length) };
  }

  /** The place one character before the cursor, or after it. A line's end counts as one. */
  beside(direction: 1 | -1): Place {
    const { row, column } = this.cursor;
    const neighbour = this.lines[row + direction];
    if (column === (direction < 0 ? 0 : this.line.length)) {
      if (neighbour === undefined) return this.cursor;
      return { row: row + direction, column: direction < 0 ? neighbour.length : 0 };
    }
    const isPair = (this.line.codePointAt(direction < 0 ? column - 2 : column) ?? 0) > 0xffff;
    return { row, column: column + direction * (isPair ? 2 : 1) };
  }

  /** Types a character. A run of them is undone as one. */
  type(character: string): void {
    const joins = this.#typingAt === this.cursor;
    this.replace(this.cursor, this.cursor, character);
    if (joins) this.#done.pop();
    this.#typingAt = this.cursor;
  }

  /** Puts a text in place of what lies between two places, and leaves the cursor after it. */
  replace(start: Place, end: Place, text: string): void {
    if (text === "" && start.row === end.row && start.column === end.column) return;
    const lines = (this.lines[start.row]!.slice(0, start.column) + text).split("\n");
    const cursor = { row: start.row + lines.length - 1, column: lines.at(-1)!.length };
    lines[lines.length - 1] += this.lines[end.row]!.slice(end.column);
    this.#done.push(this.#apply({ row: start.row, count: end.row - start.row + 1, lines, cursor }));
    this.#undone = [];
  }

  /** Takes back the last change, and says whether there was one. */
  undo(): boolean {
    return this.#reverse(this.#done, this.#undone);
  }

  /** Makes again the change that was last undone, and says whether there was one. */
  redo(): boolean {
    return this.#reverse(this.#undone, this.#done);
  }

  /** The next place after the cursor where a text stands, going round past the end. */
  find(text: string): Place | undefined {
    for (let step = 0; step <= this.lines.length; step++) {
      const row = (this.cursor.row + step) % this.lines.length;
      const column = this.lines[row]!.indexOf(text, step === 0 ? this.cursor.column + 1 : 0);
      if (column >= 0) return { row, column };
    }
    return undefined;
  }

  /** The change keeps its identity as it goes to and fro, so `isModified` knows it again. */
  #reverse(from: Change[], to: Change[]): boolean {
    const change = from.pop();
    if (change) to.push(Object.assign(change, this.#apply(change)));
    this.#typingAt = undefined;
    return change !== undefined;
  }

  /** Makes a change, and gives the one that reverses it. */
  #apply({ row, count, lines, cursor }: Change): Change {
    const old = this.lines.slice(row, row + count);
    if (count === 1 && lines.length === 1) this.lines[row] = lines[0]!;
    else this.lines = this.lines.slice(0, row).concat(lines, this.lines.slice(row + count));
    const reverse = { row, count: lines.length, lines: old, cursor: this.cursor };
    this.cursor = cursor;
    return reverse;
  }
}
