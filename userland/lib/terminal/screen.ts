/**
 * The whole screen, for a program that draws it row by row.
 *
 * Only the rows that changed are sent, in one write. Whatever way the program leaves, the terminal
 * is given back as it was.
 */
import { encodeText, printable } from "../../../kernel/abi/text.ts";
import * as sys from "../sys.ts";
import {
  CSI,
  isCharacter,
  type Key,
  readKey,
  type Size,
  terminalSize,
  withRawMode,
} from "./terminal.ts";
import { writeAll } from "../streams/writer.ts";

const TAB_WIDTH = 8;
const USUAL_SIZE: Size = { rows: 24, columns: 80 };

/** A terminal that has been taken over. */
export class Screen {
  /** The terminal, which is read as well as written. */
  readonly fd: number;
  #shown: string[] = [];
  #size = USUAL_SIZE;

  /** Use `withScreen`. */
  constructor(fd: number) {
    this.fd = fd;
    this.refresh();
  }

  /** Its size at the last `refresh`. */
  get size(): Size {
    return this.#size;
  }

  /** Asks the size again, and has the next `draw` send every row. */
  refresh(): void {
    this.#size = terminalSize(this.fd) ?? USUAL_SIZE;
    this.#shown = [];
  }

  /** Shows rows, which must fit and be safe to write, and puts the cursor somewhere. */
  draw(rows: string[], cursorRow: number, cursorColumn: number): void {
    const changes = rows.map((row, index) =>
      row === this.#shown[index] ? "" : `${CSI}${index + 1};1H${CSI}K${row}`
    );
    this.#shown = rows;
    const place = `${CSI}${cursorRow + 1};${cursorColumn + 1}H`;
    writeAll(this.fd, encodeText(changes.join("") + place), "the terminal");
  }

  /** Shows a question on one row, and waits for a key. */
  askKey(row: number, question: string): Key | undefined {
    const cells = [...printable(question)].slice(1 - this.size.columns);
    const rows = [...this.#shown];
    rows[row] = cells.join("");
    this.draw(rows, row, cells.length);
    return readKey(this.fd);
  }

  /** Asks for a line of text on one row. Ctrl+C or Escape gives nothing. */
  ask(row: number, question: string, suggestion = ""): string | undefined {
    for (const answer = [...suggestion];;) {
      const key = this.askKey(row, question + answer.join(""));
      if (key === undefined || key === "Ctrl+C" || key === "Escape") return undefined;
      if (key === "Enter") return answer.join("");
      if (key === "Backspace") answer.pop();
      else if (key === "Ctrl+U") answer.length = 0;
      else if (isCharacter(key)) answer.push(key);
    }
  }
}

/** Lends `body` the screen, in raw mode. */
export function withScreen<T>(fd: number, body: (screen: Screen) => T): T {
  return withRawMode(fd, () => {
    const screen = new Screen(fd);
    sys.write(fd, encodeText(`${CSI}?1049h`));
    try {
      return body(screen);
    } finally {
      // The first part is for a terminal that has no second screen to leave.
      sys.write(fd, encodeText(`${CSI}${screen.size.rows};1H${CSI}K${CSI}?1049l`));
    }
  });
}

/** A line as the screen shows it, a cell at a time: tabs are spaces, and controls are `\xNN`. */
export function cellsOf(line: string): string[] {
  const cells: string[] = [];
  for (const character of line) {
    if (character >= " " && character <= "~") cells.push(character);
    else if (character === "\t") cells.push(..." ".repeat(TAB_WIDTH - cells.length % TAB_WIDTH));
    else cells.push(...printable(character));
  }
  return cells;
}

/** A text in reverse video. */
export function inverse(text: string): string {
  return `${CSI}7m${text}${CSI}m`;
}
