/**
 * Works out the escape sequences that make a terminal show a frame.
 *
 * It remembers what the terminal shows, and sends only the cells that differ. A window that is too
 * small shows the part of the screen that has the cursor.
 *
 * The frame's caption says which console this is. It goes in the window's title, and on the row
 * below the screen. With no such row, a new caption covers a corner until the screen next changes.
 */
import { COLUMNS, type Frame, ROWS } from "../../vga/text.ts";
import { decodeCell } from "./monitor.ts";

/** The size of a terminal's window. */
export interface WindowSize {
  columns: number;
  rows: number;
}

/** The nearest of xterm's 256 colours to each of the VGA's. Unlike the first 16, no theme moves them. */
export const XTERM_COLOURS: readonly number[] = [
  ...[16, 19, 34, 37, 124, 127, 130, 248],
  ...[240, 63, 83, 87, 203, 207, 227, 231],
];

const CSI = "\x1b[";
const HINT = " Ctrl+] then n/p: switch console, u/d: scroll, q: power off";
const SHORT_HINT = " Ctrl+] n p u d, q: off";
/** The colours of a caption that covers cells: black on grey. */
const SIGN_COLOURS = 0x7000;
/** No cell is this, so a place that holds it is always painted. */
const UNKNOWN = -1;

/** Paints one window, from blank. A new size needs a new painter. */
export class Painter {
  readonly #window: WindowSize;
  readonly #columns: number;
  readonly #rows: number;
  readonly #shown: Int32Array;
  /** The screen's row and column at the window's top left corner. */
  #top = 0;
  #left = 0;
  /** The terminal's own state: where in `#shown` it would write next, and in what colours. */
  #place = UNKNOWN;
  #colours = UNKNOWN;
  #cursorShows = false;
  #caption: string | undefined;
  /** The screen as it was when the caption changed, while the caption covers part of it. */
  #underSign: Uint16Array | undefined;

  constructor(window: WindowSize) {
    this.#window = window;
    this.#columns = Math.min(window.columns, COLUMNS);
    this.#rows = Math.min(window.rows, ROWS);
    this.#shown = new Int32Array(this.#columns * this.#rows).fill(UNKNOWN);
  }

  /** What to send to the terminal. It is empty if nothing has changed. */
  paint(frame: Frame): string {
    const { cells, cursor } = frame;
    const background = this.#paintRim(frame);
    const sign = this.#underSign ? ` ${this.#caption} ` : "";
    const cursorPlace = cursor === undefined ? undefined : this.#follow(cursor);
    let changes = "";
    for (let place = 0; place < this.#shown.length; place++) {
      const row = this.#top + Math.floor(place / this.#columns);
      const inSign = sign.charCodeAt(place - this.#columns + sign.length);
      const cell = inSign
        ? inSign | SIGN_COLOURS
        : cells[row * COLUMNS + this.#left + place % this.#columns]!;
      if (cell !== this.#shown[place]) changes += this.#moveTo(place) + this.#put(cell);
    }
    // A cursor that showed during a long change would be seen to jump about.
    if (cursorPlace === undefined || changes.length > COLUMNS) {
      changes = this.#showCursor(false) + changes;
    }
    if (cursorPlace !== undefined) changes += this.#moveTo(cursorPlace) + this.#showCursor(true);
    return background + changes;
  }

  /** Paints all that is not the screen, if it has changed. */
  #paintRim({ cells, caption: row = new Uint16Array() }: Frame): string {
    const caption = Array.from(row, (cell) => decodeCell(cell).character).join("").trim();
    if (this.#underSign?.some((cell, at) => cell !== cells[at])) this.#underSign = undefined;
    if (caption === this.#caption) return "";
    const isFirst = this.#caption === undefined;
    this.#caption = caption;
    const blank = isFirst ? `${CSI}?25l${CSI}0m${CSI}2J` : "";
    const title = `\x1b]2;Hornero${caption && `: ${caption}`}\x07`;
    const { columns, rows } = this.#window;
    if (rows <= ROWS) {
      this.#underSign = isFirst || caption === "" ? undefined : cells.slice();
      return blank + title;
    }
    const sign = (caption && ` ${caption} `).slice(0, columns);
    const room = columns - sign.length;
    const hint = (HINT.length <= room ? HINT : SHORT_HINT).slice(0, room);
    this.#place = this.#colours = UNKNOWN;
    const toRim = `${CSI}${ROWS + 1};1H${CSI}0m${CSI}K`;
    return `${blank}${title}${toRim}${CSI}7m${sign}${CSI}0;2m${hint}${CSI}0m`;
  }

  /** Moves the window over the screen until it holds the cursor, and returns its place there. */
  #follow(cursor: number): number {
    const row = Math.floor(cursor / COLUMNS);
    const column = cursor % COLUMNS;
    this.#top = Math.max(Math.min(this.#top, row), row - this.#rows + 1);
    this.#left = Math.max(column - this.#columns + 1, 0);
    return (row - this.#top) * this.#columns + column - this.#left;
  }

  #moveTo(place: number): string {
    if (place === this.#place) return "";
    this.#place = place;
    return `${CSI}${Math.floor(place / this.#columns) + 1};${place % this.#columns + 1}H`;
  }

  #put(cell: number): string {
    const { character, foreground, background } = decodeCell(cell);
    const sameColours = cell >> 8 === this.#colours;
    this.#colours = cell >> 8;
    this.#shown[this.#place++] = cell;
    // Terminals differ on where the cursor is after the last column.
    if (this.#place % this.#columns === 0) this.#place = UNKNOWN;
    if (sameColours) return character;
    return `${CSI}38;5;${XTERM_COLOURS[foreground]};48;5;${XTERM_COLOURS[background]}m${character}`;
  }

  #showCursor(shows: boolean): string {
    if (shows === this.#cursorShows) return "";
    this.#cursorShows = shows;
    return `${CSI}?25${shows ? "h" : "l"}`;
  }
}
