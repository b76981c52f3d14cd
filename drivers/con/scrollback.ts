/**
 * The rows that have scrolled off the top of a console, and how far back the user is looking.
 *
 * They lie in a ring in kept memory. A view into the past stays on the same text while more comes.
 */
import { layout, u16 } from "../../kernel/abi/data/layout.ts";
import type { Keep } from "../lib/discipline.ts";
import { CELLS, COLUMNS, ROWS } from "./vga.ts";

const CAPACITY = 1000;

/** `next` is the place for the next row, and `back` counts rows. */
const State = layout(6, { next: u16(0), count: u16(2), back: u16(4) });

/** A view of one console's past. */
export class Scrollback {
  readonly #state;
  readonly #rows: Uint16Array;

  constructor(keep: Keep) {
    const bytes = keep("scrollback rows", CAPACITY * COLUMNS * Uint16Array.BYTES_PER_ELEMENT);
    this.#rows = new Uint16Array(bytes.buffer, bytes.byteOffset, CAPACITY * COLUMNS);
    this.#state = State.at(keep("scrollback", State.size));
  }

  /** How many rows it holds. */
  get count(): number {
    return this.#state.count;
  }

  /** How many rows above the screen the view starts. At 0 it shows the present. */
  get back(): number {
    return this.#state.back;
  }
  set back(rows: number) {
    this.#state.back = Math.max(0, Math.min(rows, this.#state.count));
  }

  clear(): void {
    this.#state.count = this.#state.back = 0;
  }

  /** Keeps the top row of a screen that is about to scroll. */
  add(screen: Uint16Array): void {
    const state = this.#state;
    this.#rows.set(screen.subarray(0, COLUMNS), state.next * COLUMNS);
    state.next = (state.next + 1) % CAPACITY;
    state.count = Math.min(state.count + 1, CAPACITY);
    if (state.back > 0) this.back++;
  }

  /** The cells in view: old rows, and then as much of the screen as fits. */
  view(screen: Uint16Array): Uint16Array {
    const { next, back } = this.#state;
    if (back === 0) return screen;
    const cells = new Uint16Array(CELLS);
    const oldRows = Math.min(back, ROWS);
    for (let row = 0; row < oldRows; row++) {
      const start = (next - back + row + CAPACITY) % CAPACITY * COLUMNS;
      cells.set(this.#rows.subarray(start, start + COLUMNS), row * COLUMNS);
    }
    cells.set(screen.subarray(0, CELLS - oldRows * COLUMNS), oldRows * COLUMNS);
    return cells;
  }
}
