/** The viewer's end of the VGA cable: what the screen shows, as text and colours. */
import { CP437 } from "../../../kernel/abi/data/cp437.ts";
import type { Board } from "../../board.ts";
import { COLUMNS, type Frame, ROWS, VgaText } from "../../vga/text.ts";

/** One place on the screen. The colours are the VGA's sixteen: 1 is blue, 4 red and 8 bright. */
export interface Cell {
  character: string;
  foreground: number;
  background: number;
}

/** What a cell of a frame shows. */
export function decodeCell(cell: number): Cell {
  return { character: CP437[cell & 0xff]!, foreground: cell >> 8 & 0xf, background: cell >> 12 };
}

/** The machine's monitor. Each call looks at the newest frame. */
export class Monitor {
  readonly #vga: VgaText;

  constructor(board: Board) {
    this.#vga = new VgaText(board);
  }

  frame(): Frame {
    return this.#vga.frame();
  }

  /** The 25 rows of 80 cells. */
  cells(): Cell[][] {
    const { cells } = this.frame();
    const row = (start: number) => Array.from(cells.subarray(start, start + COLUMNS), decodeCell);
    return Array.from({ length: ROWS }, (_, index) => row(index * COLUMNS));
  }

  /** The 25 rows, with no blanks at their ends. */
  lines(): string[] {
    return this.cells().map((row) => row.map((cell) => cell.character).join("").trimEnd());
  }

  /** Where the cursor is, from 0, if it shows. */
  cursor(): { row: number; column: number } | undefined {
    const { cursor } = this.frame();
    if (cursor === undefined) return undefined;
    return { row: Math.floor(cursor / COLUMNS), column: cursor % COLUMNS };
  }

  /** Settles when the screen next changes. It does not keep the event loop alive. */
  changed(): Promise<void> {
    const { changes } = this.#vga;
    return changes.after(changes.count);
  }
}
