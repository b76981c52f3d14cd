/** What each control code and escape sequence does to a screen. One that is not here does nothing. */
import { Ascii } from "../lib/ascii.ts";
import { changePen } from "./pen.ts";
import type { Screen } from "./screen.ts";
import { CELLS, COLUMNS, ROWS } from "./vga.ts";

/** The modes of `ESC [ ? n h` and `ESC [ ? n l`. */
enum PrivateMode {
  WRAP = 7,
  CURSOR = 25,
  ALTERNATE_SCREEN = 1049,
  BRACKETED_PASTE = 2004,
}

/** Which part of the screen or the line to erase. */
enum Part {
  FROM_CURSOR,
  TO_CURSOR,
  ALL,
  SCROLLBACK,
}

/** A control code. */
export function performControl(screen: Screen, code: number): void {
  switch (code) {
    case Ascii.BACKSPACE:
      return screen.backspace();
    case Ascii.TAB:
      return screen.tab();
    case Ascii.LINE_FEED:
    case Ascii.VERTICAL_TAB:
    case Ascii.FORM_FEED:
      return screen.lineFeed();
    case Ascii.RETURN:
      return screen.moveTo(screen.row, 0);
  }
}

/** `ESC` and one more character. */
export function performEscape(screen: Screen, command: string): void {
  switch (command) {
    case "7":
      return screen.saveCursor();
    case "8":
      return screen.restoreCursor();
    case "D":
      return screen.lineFeed();
    case "E":
      screen.moveTo(screen.row, 0);
      return screen.lineFeed();
    case "M":
      return screen.reverseLineFeed();
    case "c":
      return screen.reset();
  }
}

/** `ESC [`, then `parameters`, then `command`. */
export function performSequence(screen: Screen, parameters: string, command: string): void {
  if (/^[\d;]*$/.test(parameters)) {
    performStandard(screen, parameters.split(";").map(Number), command);
  } else if (/^\?[\d;]+$/.test(parameters) && (command === "h" || command === "l")) {
    for (const mode of parameters.slice(1).split(";")) setMode(screen, +mode, command === "h");
  }
}

function performStandard(screen: Screen, numbers: number[], command: string): void {
  const [first = 0, second = 0] = numbers;
  const count = first || 1;
  const { row, column, position } = screen;
  const endOfLine = (row + 1) * COLUMNS;
  switch (command) {
    case "A":
      return screen.moveRows(-count);
    case "B":
      return screen.moveRows(count);
    case "C":
      return screen.moveTo(row, column + count);
    case "D":
      return screen.moveTo(row, column - count);
    case "E":
    case "F":
      screen.moveTo(row, 0);
      return screen.moveRows(command === "E" ? count : -count);
    case "G":
      return screen.moveTo(row, count - 1);
    case "d":
      return screen.moveTo(count - 1, column);
    case "H":
    case "f":
      return screen.moveTo(count - 1, second - 1);
    case "J":
      if (first === Part.SCROLLBACK) return screen.scrollback.clear();
      return erasePart(screen, first, 0, CELLS);
    case "K":
      return erasePart(screen, first, endOfLine - COLUMNS, endOfLine);
    case "X":
      screen.moveTo(row, column);
      return screen.erase(position, Math.min(position + count, endOfLine));
    case "@":
      return screen.deleteCharacters(-count);
    case "P":
      return screen.deleteCharacters(count);
    case "L":
      return screen.deleteLines(-count);
    case "M":
      return screen.deleteLines(count);
    case "S":
      return screen.scroll(count);
    case "T":
      return screen.scroll(-count);
    case "r":
      return screen.setScrollingRows(count - 1, second || ROWS);
    case "s":
      return screen.saveCursor();
    case "u":
      return screen.restoreCursor();
    case "m":
      screen.pen = changePen(screen.pen, numbers);
  }
}

function erasePart(screen: Screen, part: Part, start: number, end: number): void {
  if (part === Part.FROM_CURSOR) screen.erase(screen.nextPosition, end);
  else if (part === Part.TO_CURSOR) screen.erase(start, screen.position + 1);
  else if (part === Part.ALL) screen.erase(start, end);
}

function setMode(screen: Screen, mode: PrivateMode, on: boolean): void {
  if (mode === PrivateMode.WRAP) screen.wraps = on;
  else if (mode === PrivateMode.CURSOR) screen.cursorShows = on;
  else if (mode === PrivateMode.ALTERNATE_SCREEN) screen.useAlternate(on);
  else if (mode === PrivateMode.BRACKETED_PASTE) screen.marksPastes = on;
}
