/**
 * The pen: the colours in which a console writes, and the SGR sequence that changes them.
 *
 * A pen is one number, so that it can be kept and saved with the cursor.
 */
import { cell, Colour } from "./vga.ts";

enum Pen {
  FOREGROUND = 0x00f,
  BACKGROUND = 0x0f0,
  BOLD = 0x100,
  REVERSE = 0x200,
}

const BACKGROUND_SHIFT = 4;

enum Sgr {
  RESET = 0,
  BOLD = 1,
  REVERSE = 7,
  NOT_BOLD = 22,
  NOT_REVERSE = 27,
  FOREGROUND = 30,
  BACKGROUND = 40,
  BRIGHT_FOREGROUND = 90,
  BRIGHT_BACKGROUND = 100,
}

/** Each group of ten codes has eight colours and then these. */
const GROUP = 10;
const EXTENDED_COLOUR = 8;
const DEFAULT_COLOUR = 9;
/** How an extended colour is given: as red, green and blue, or as one of xterm's 256. */
const DIRECT = 2;
const INDEXED = 5;

const CUBE_START = 16;
const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const GREYS_START = 232;
const DARKEST_GREY = 8;
const GREY_STEP = 10;

/** The VGA's sixteen colours as red, green and blue. */
// deno-fmt-ignore
const PALETTE = [
  [0, 0, 0], [0, 0, 170], [0, 170, 0], [0, 170, 170],
  [170, 0, 0], [170, 0, 170], [170, 85, 0], [170, 170, 170],
  [85, 85, 85], [85, 85, 255], [85, 255, 85], [85, 255, 255],
  [255, 85, 85], [255, 85, 255], [255, 255, 85], [255, 255, 255],
];

/** Grey on black. */
export const DEFAULT_PEN: number = Colour.GREY;

/** A cell written with a pen. */
export function inked(glyph: number, pen: number): number {
  const ink = pen & Pen.FOREGROUND | (pen & Pen.BOLD ? Colour.BRIGHT : 0);
  const paper = (pen & Pen.BACKGROUND) >> BACKGROUND_SHIFT;
  return pen & Pen.REVERSE ? cell(glyph, paper, ink) : cell(glyph, ink, paper);
}

/** The pen that erases: it has the same background, and nothing else. */
export function eraser(pen: number): number {
  return pen & Pen.BACKGROUND | DEFAULT_PEN;
}

/** The pen after `ESC [ codes m`. It uses `codes` up. What the VGA cannot show changes nothing. */
export function changePen(pen: number, codes: number[]): number {
  for (let code; (code = codes.shift()) !== undefined;) {
    const choice = code % GROUP;
    const group = code - choice;
    if (code === Sgr.RESET) pen = DEFAULT_PEN;
    else if (code === Sgr.BOLD) pen |= Pen.BOLD;
    else if (code === Sgr.NOT_BOLD) pen &= ~Pen.BOLD;
    else if (code === Sgr.REVERSE) pen |= Pen.REVERSE;
    else if (code === Sgr.NOT_REVERSE) pen &= ~Pen.REVERSE;
    else if (group === Sgr.FOREGROUND) pen = withInk(pen, colourOf(choice, Colour.GREY, codes));
    else if (group === Sgr.BACKGROUND) pen = withPaper(pen, colourOf(choice, Colour.BLACK, codes));
    else if (choice >= EXTENDED_COLOUR) continue;
    else if (group === Sgr.BRIGHT_FOREGROUND) pen = withInk(pen, fromAnsi(choice | Colour.BRIGHT));
    else if (group === Sgr.BRIGHT_BACKGROUND) {
      pen = withPaper(pen, fromAnsi(choice | Colour.BRIGHT));
    }
  }
  return pen;
}

function withInk(pen: number, colour: Colour): number {
  return pen & ~Pen.FOREGROUND | colour;
}

function withPaper(pen: number, colour: Colour): number {
  return pen & ~Pen.BACKGROUND | colour << BACKGROUND_SHIFT;
}

function colourOf(choice: number, byDefault: Colour, rest: number[]): Colour {
  if (choice === DEFAULT_COLOUR) return byDefault;
  if (choice !== EXTENDED_COLOUR) return fromAnsi(choice);
  const form = rest.shift();
  if (form === DIRECT) return nearest(rest.splice(0, PALETTE[0]!.length));
  return form === INDEXED ? fromXterm(rest.shift() ?? 0) : byDefault;
}

/** ANSI numbers its colours with red in the lowest bit, and the VGA with blue. */
function fromAnsi(index: number): Colour {
  const swapped = (index & Colour.BLUE ? Colour.RED : 0) | (index & Colour.RED ? Colour.BLUE : 0);
  return index & (Colour.GREEN | Colour.BRIGHT) | swapped;
}

function fromXterm(index: number): Colour {
  if (index < CUBE_START) return fromAnsi(index);
  const grey = DARKEST_GREY + (index - GREYS_START) * GREY_STEP;
  if (index >= GREYS_START) return nearest([grey, grey, grey]);
  const side = CUBE_LEVELS.length;
  const level = (step: number) => CUBE_LEVELS[Math.floor((index - CUBE_START) / step) % side]!;
  return nearest([level(side * side), level(side), level(1)]);
}

function nearest(wanted: number[]): Colour {
  const distances = PALETTE.map((rgb) => Math.hypot(...rgb.map((c, i) => c - (wanted[i] ?? 0))));
  return distances.indexOf(Math.min(...distances));
}
