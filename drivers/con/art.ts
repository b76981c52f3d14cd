/** What the screen shows while no console is open. */
import { cell, CELLS, Colour, COLUMNS, type Picture } from "./vga.ts";

/** The picture. */
export function drawArt(): Picture {
  const cells = new Uint16Array(CELLS);
  const glyphs = Array.from("Hornero. Press Enter for a console", (c) => c.charCodeAt(0));
  cells.set(glyphs.map((glyph) => cell(glyph, Colour.BROWN, Colour.BLACK)), 12 * COLUMNS + 20);
  return { cells, cursor: undefined };
}
