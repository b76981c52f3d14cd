/** Draws the editor: a title, the part of the text that holds the cursor, a message and the keys. */
import { cellsOf, inverse, type Screen } from "../../lib/terminal/screen.ts";
import type { Document } from "./document.ts";

const KEYS = [
  ["^S Save", "^O Save as", "^W Find", "^K Cut line", "^Z Undo", "^_ Go to line"],
  ["^X Exit", "^C Position", "^\\ Replace", "^U Paste", "M-E Redo", "^L Redraw"],
];
const KEY_WIDTH = 13;
/** The title and the message, besides the keys. */
const OTHER_ROWS = 2 + KEYS.length;

/** The window on a document. */
export class View {
  #screen: Screen;
  #top = 0;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  /** How many lines of the text are shown. */
  get height(): number {
    return Math.max(1, this.#screen.size.rows - OTHER_ROWS);
  }

  /** The row for messages and questions. */
  get messageRow(): number {
    return this.height + 1;
  }

  /** Scrolls by some lines. `draw` scrolls back as far as it must to show the cursor. */
  scroll(lines: number): void {
    this.#top = Math.max(0, this.#top + lines);
  }

  /** Draws it all. */
  draw(document: Document, name: string, message: string): void {
    const { rows, columns } = this.#screen.size;
    const { row, column } = document.cursor;
    this.#top = Math.max(Math.min(this.#top, row), row - this.height + 1);
    // Only the cursor's line slides sideways, half a screen at a time.
    const cell = cellsOf(document.line.slice(0, column)).length;
    const stride = Math.ceil(columns / 2);
    const left = Math.max(0, Math.ceil((cell - columns + 2) / stride)) * stride;
    const text = Array.from({ length: this.height }, (_, index) => {
      const at = this.#top + index;
      return window(document.lines[at] ?? "", at === row ? left : 0, columns);
    });
    const title = ` edit  ${name || "(no name)"}${document.isModified ? "  (modified)" : ""}`;
    const all = [
      inverse(window(title, 0, columns).padEnd(columns)),
      ...text,
      message && inverse(window(message, 0, columns)),
      ...KEYS.map((keys) => describeKeys(keys.slice(0, Math.floor(columns / KEY_WIDTH)))),
    ];
    this.#screen.draw(all.slice(0, rows), row - this.#top + 1, cell - left);
  }
}

/** The part of a line that fits, with a mark at each end that was cut. */
function window(line: string, left: number, columns: number): string {
  // A character takes at most two units of the string, and at least one cell.
  const cells = cellsOf(line.slice(0, 2 * (left + columns + 1))).slice(left);
  if (left > 0) cells[0] = inverse("<");
  if (cells.length > columns) cells.splice(columns - 1, Infinity, inverse(">"));
  return cells.join("");
}

function describeKeys(keys: string[]): string {
  return keys.map((key) => key.padEnd(KEY_WIDTH).replace(/^\S+/, inverse)).join("");
}
