/**
 * One console's screen: its cells, its cursor, and the ways to change them.
 *
 * It lives in kept memory whether it has the focus or not. The cursor is always on the screen.
 */
import { layout, u16, u8 } from "../../kernel/abi/data/layout.ts";
import { Ascii, TAB_WIDTH } from "../lib/ascii.ts";
import type { Keep } from "../lib/discipline.ts";
import { DEFAULT_PEN, eraser, inked } from "./pen.ts";
import { Scrollback } from "./scrollback.ts";
import { CELLS, COLUMNS, type Picture, ROWS } from "./vga.ts";

const Cursor = layout(4, { row: u8(0), column: u8(1), pen: u16(2) });

const State = layout(8, {
  /** The last column has been written. As on a VT100, the wrap waits for the next character. */
  wrapDue: u8(0),
  wraps: u8(1),
  cursorShows: u8(2),
  alternate: u8(3),
  /** The rows that scroll, from the first to just past the last. */
  top: u8(4),
  bottom: u8(5),
  marksPastes: u8(6),
});

/** A view of a screen. */
export class Screen {
  readonly cells: Uint16Array;
  readonly scrollback: Scrollback;
  readonly #state;
  readonly #cursor;
  /** What `saveCursor` saved, for the ordinary screen and for the alternate one. */
  readonly #saved;
  /** The ordinary screen, while the alternate one shows. */
  readonly #covered: Uint16Array;

  constructor(keep: Keep) {
    const keepCells = (part: string): Uint16Array => {
      const bytes = keep(part, CELLS * Uint16Array.BYTES_PER_ELEMENT);
      return new Uint16Array(bytes.buffer, bytes.byteOffset, CELLS);
    };
    this.cells = keepCells("cells");
    this.#covered = keepCells("covered cells");
    this.scrollback = new Scrollback(keep);
    this.#state = State.at(keep("screen", State.size));
    const cursors = keep("cursors", 3 * Cursor.size);
    this.#cursor = Cursor.at(cursors);
    this.#saved = [Cursor.at(cursors, Cursor.size), Cursor.at(cursors, 2 * Cursor.size)];
  }

  get row(): number {
    return this.#cursor.row;
  }
  get column(): number {
    return this.#cursor.column;
  }
  /** The index of the cursor's cell. */
  get position(): number {
    return this.row * COLUMNS + this.column;
  }
  /** The same, but past a full line's last character, so that erasing from here spares it. */
  get nextPosition(): number {
    return this.position + this.#state.wrapDue;
  }
  /** What the user sees of it. */
  get picture(): Picture {
    const shows = this.#state.cursorShows && this.scrollback.back === 0;
    return { cells: this.scrollback.view(this.cells), cursor: shows ? this.position : undefined };
  }
  /** Whether there is anything to look back at. */
  get hasPast(): boolean {
    return !this.#state.alternate && this.scrollback.count > 0;
  }

  get pen(): number {
    return this.#cursor.pen;
  }
  set pen(pen: number) {
    this.#cursor.pen = pen;
  }

  set cursorShows(shows: boolean) {
    this.#state.cursorShows = Number(shows);
  }
  set wraps(wraps: boolean) {
    this.#state.wraps = Number(wraps);
  }
  /** Whether the program wants to be told where a paste starts and ends. */
  get marksPastes(): boolean {
    return this.#state.marksPastes !== 0;
  }
  set marksPastes(marks: boolean) {
    this.#state.marksPastes = Number(marks);
  }

  reset(): void {
    const fresh = { wrapDue: 0, wraps: 1, cursorShows: 1, alternate: 0, top: 0, bottom: ROWS };
    Object.assign(this.#state, fresh);
    this.marksPastes = false;
    this.scrollback.clear();
    for (const cursor of [this.#cursor, ...this.#saved]) {
      Object.assign(cursor, { row: 0, column: 0, pen: DEFAULT_PEN });
    }
    this.erase(0, CELLS);
  }

  put(glyph: number): void {
    if (this.#state.wrapDue && this.#state.wraps) {
      this.#cursor.column = 0;
      this.lineFeed();
    }
    this.cells[this.position] = inked(glyph, this.pen);
    if (this.column < COLUMNS - 1) this.#cursor.column++;
    else this.#state.wrapDue = 1;
  }

  moveTo(row: number, column: number): void {
    this.#cursor.row = clamp(row, 0, ROWS - 1);
    this.#cursor.column = clamp(column, 0, COLUMNS - 1);
    this.#state.wrapDue = 0;
  }

  /** Moves up or down, but not out over an edge of the rows that scroll. */
  moveRows(count: number): void {
    const { top, bottom } = this.#state;
    const highest = this.row < top ? 0 : top;
    const lowest = (this.row < bottom ? bottom : ROWS) - 1;
    this.moveTo(clamp(this.row + count, highest, lowest), this.column);
  }

  /** Steps back over the last character, even across a wrap, so that a long line can be erased. */
  backspace(): void {
    const position = Math.max(this.nextPosition - 1, 0);
    this.moveTo(Math.floor(position / COLUMNS), position % COLUMNS);
  }

  tab(): void {
    if (this.#state.wrapDue) return;
    this.moveTo(this.row, this.column + TAB_WIDTH - this.column % TAB_WIDTH);
  }

  lineFeed(): void {
    if (this.row === this.#state.bottom - 1) {
      if (this.#state.top === 0 && !this.#state.alternate) this.scrollback.add(this.cells);
      this.scroll(1);
    }
    this.moveRows(1);
  }

  reverseLineFeed(): void {
    if (this.row === this.#state.top) this.scroll(-1);
    this.moveRows(-1);
  }

  /** Blanks the cells from `start` to just before `end`. */
  erase(start: number, end: number): void {
    this.cells.fill(inked(Ascii.SPACE, eraser(this.pen)), start, end);
  }

  /** Moves the rows that scroll up, or down if `count` is negative. */
  scroll(count: number): void {
    this.#pull(this.#state.top * COLUMNS, this.#state.bottom * COLUMNS, count * COLUMNS);
  }

  /** Deletes lines at the cursor, or inserts them if `count` is negative. */
  deleteLines(count: number): void {
    const { top, bottom } = this.#state;
    const inside = this.row >= top && this.row < bottom;
    if (inside) this.#pull(this.row * COLUMNS, bottom * COLUMNS, count * COLUMNS);
    this.moveTo(this.row, inside ? 0 : this.column);
  }

  /** Deletes characters at the cursor, or inserts blanks if `count` is negative. */
  deleteCharacters(count: number): void {
    this.#pull(this.position, (this.row + 1) * COLUMNS, count);
    this.#state.wrapDue = 0;
  }

  /** Makes only these rows scroll, if they are at least two. */
  setScrollingRows(top: number, bottom: number): void {
    bottom = Math.min(bottom, ROWS);
    if (bottom - top < 2) return;
    Object.assign(this.#state, { top, bottom });
    this.moveTo(0, 0);
  }

  saveCursor(): void {
    const { row, column, pen } = this.#cursor;
    Object.assign(this.#saved[this.#state.alternate]!, { row, column, pen });
  }

  restoreCursor(): void {
    const { row, column, pen } = this.#saved[this.#state.alternate]!;
    this.moveTo(row, column);
    this.pen = pen;
  }

  /** Covers the screen with a blank one, or brings back what that covered. */
  useAlternate(alternate: boolean): void {
    if (Number(alternate) === this.#state.alternate) return;
    if (alternate) {
      this.scrollback.back = 0;
      this.saveCursor();
      this.#covered.set(this.cells);
      this.erase(0, CELLS);
    } else {
      this.cells.set(this.#covered);
    }
    Object.assign(this.#state, { alternate: Number(alternate), top: 0, bottom: ROWS });
    if (!alternate) this.restoreCursor();
  }

  /** Moves a run of cells `count` places towards its start, and blanks the places that they leave. */
  #pull(start: number, end: number, count: number): void {
    const distance = Math.min(Math.abs(count), end - start);
    if (count > 0) {
      this.cells.copyWithin(start, start + distance, end);
      this.erase(end - distance, end);
    } else {
      this.cells.copyWithin(start + distance, start, end - distance);
      this.erase(start, start + distance);
    }
  }
}

function clamp(value: number, lowest: number, highest: number): number {
  return Math.max(lowest, Math.min(value, highest));
}
