/**
 * `less`: shows text a screen at a time.
 *
 * It reads no further than it must to fill the screen, so `yes | less` starts at once. What it has
 * read it keeps, since a pipe cannot be read again.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { Control, Signal, SIGNALLED, Terminal } from "../../kernel/abi/syscalls.ts";
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { openReader, type Reader, stdin, withInput } from "../lib/streams/reader.ts";
import { cellsOf, inverse, type Screen, withScreen } from "../lib/terminal/screen.ts";
import * as sys from "../lib/sys.ts";
import { type Key, readKey, terminalSize } from "../lib/terminal/terminal.ts";
import { isTerminal, print, stdout } from "../lib/streams/writer.ts";

const MAX_ROWS = 1_000_000;
const NUMBER_WIDTH = 7;
const KEYS = "q quit, Space/b page, j/k line, g/G ends, / ? find, n/N again";

/** The rows that some inputs make on a screen, read as they are asked for. */
class Pages {
  /** Each row, and the whole line if the row is its first. */
  rows: { text: string; line?: string }[] = [];
  #lines = 0;

  constructor(private inputs: Reader[], private columns: number, private numbered: boolean) {}

  /** Whether there is a row with this index. */
  has(index: number): boolean {
    while (this.rows.length <= index && this.inputs.length > 0 && !this.isFull) {
      const line = this.inputs[0]!.readLine();
      if (line === undefined) this.inputs.shift();
      else this.#add(line.replace(/^\ufeff|\r$/g, ""));
    }
    return index < this.rows.length;
  }

  /** Whether it holds all that it may. */
  get isFull(): boolean {
    return this.rows.length >= MAX_ROWS;
  }

  #add(line: string): void {
    const number = this.numbered ? `${String(++this.#lines).padStart(NUMBER_WIDTH)} ` : "";
    const cells = [...number].concat(cellsOf(line.slice(0, MAX_ROWS * this.columns)));
    this.rows.push({ text: cells.slice(0, this.columns).join(""), line });
    for (let at = this.columns; at < cells.length; at += this.columns) {
      this.rows.push({ text: cells.slice(at, at + this.columns).join("") });
    }
  }
}

/** A place in the pages, and the keys that move it. */
class Pager {
  #top = 0;
  #height: number;
  #pattern: RegExp | undefined;
  #direction = 1;

  constructor(private screen: Screen, private pages: Pages, private flags: string) {
    this.#height = screen.size.rows - 1;
  }

  /** Takes keys until `q`. */
  run(title: string): void {
    for (let message = title;;) {
      this.#draw(message);
      const key = readKey(this.screen.fd);
      if (key === undefined || key === "q" || key === "Q") return;
      message = this.#obey(key) ?? "";
    }
  }

  #draw(message: string): void {
    const { pages, screen } = this;
    const atEnd = !pages.has(this.#top + this.#height);
    const rows = Array.from({ length: this.#height }, (_, index) => {
      const text = pages.rows[this.#top + index]?.text ?? "~";
      return this.#pattern ? text.replace(this.#pattern, (found) => found && inverse(found)) : text;
    });
    const end = pages.isFull ? `(less holds no more than ${MAX_ROWS} rows)` : "(END)";
    const status = cellsOf(`${message} ${atEnd ? end : ""}`.trim()).slice(
      0,
      screen.size.columns - 1,
    );
    const last = status.length > 0 ? inverse(status.join("")) : ":";
    screen.draw([...rows, last], this.#height, status.length || 1);
  }

  /** Gives a message, if it has one. */
  #obey(key: Key): string | undefined {
    const page = this.#height;
    const is = (...keys: Key[]) => keys.includes(key);
    if (is(" ", "f", "PageDown", "Ctrl+F", "Ctrl+V")) this.#scroll(page);
    else if (is("b", "PageUp", "Ctrl+B")) this.#scroll(-page);
    else if (is("d", "Ctrl+D")) this.#scroll(page >> 1);
    else if (is("u", "Ctrl+U")) this.#scroll(-(page >> 1));
    else if (is("j", "Down", "Enter", "Ctrl+N")) this.#scroll(1);
    else if (is("k", "Up", "Ctrl+P")) this.#scroll(-1);
    else if (is("g", "<", "Home")) this.#scroll(-Infinity);
    else if (is("G", ">", "End")) this.#scroll(Infinity);
    else if (is("n", "N")) return this.#find(key === "n" ? this.#direction : -this.#direction, 1);
    else if (is("/", "?")) return this.#askAndFind(key);
    else if (is("Ctrl+L")) this.screen.refresh();
    else return KEYS;
  }

  #scroll(rows: number): void {
    this.pages.has(this.#top + rows + this.#height);
    // A search may have left it past the last full screen.
    const furthest = Math.max(this.#top, this.pages.rows.length - this.#height);
    this.#top = Math.max(0, Math.min(this.#top + rows, furthest));
  }

  #askAndFind(key: Key): string | undefined {
    const answer = this.screen.ask(this.#height, key);
    if (answer === undefined) return undefined;
    try {
      if (answer !== "") this.#pattern = new RegExp(answer, this.flags);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      return error.message;
    }
    this.#direction = key === "/" ? 1 : -1;
    return this.#find(this.#direction, key === "/" && answer !== "" ? 0 : 1);
  }

  #find(direction: number, skipped: number): string | undefined {
    if (!this.#pattern) return "Nothing has been looked for yet";
    for (let at = this.#top + direction * skipped; at >= 0 && this.pages.has(at); at += direction) {
      if ((this.pages.rows[at]!.line?.search(this.#pattern) ?? -1) < 0) continue;
      this.#top = at;
      return undefined;
    }
    return "Not found";
  }
}

main(() => {
  const { options, operands } = parseArguments({
    summary: "Show text a screen at a time",
    operands: "[FILE]...",
    options: {
      lineNumbers: ["N", "number the lines"],
      ignoreCase: ["iI", "find without regard to case"],
      quitIfOneScreen: ["F", "just print the text if it fits"],
    },
    notes: `Keys: ${KEYS}.`,
  });
  const paths = operands.length > 0 ? operands : ["-"];
  const size = terminalSize(stdout.fd);
  if (!size) return void attemptEach(paths, (path) => withInput(path, copy));
  if (paths.includes("-") && isTerminal(stdin.fd)) throw new UsageError("needs a file or a pipe");
  const inputs = paths.map((path) => path === "-" ? stdin : openReader(path));
  const pages = new Pages(inputs, size.columns, options.lineNumbers);
  // Reading comes first, so that a bad file or a slow pipe is met with the terminal as it was.
  const fits = !pages.has(size.rows - 1);
  if (fits && options.quitIfOneScreen) return pages.rows.forEach(({ text }) => print(text));
  return page(pages, options.ignoreCase ? "gi" : "g", operands.join(" "));
});

function copy(input: Reader): void {
  for (const chunk of input.chunks()) stdout.write(chunk);
}

/** Ctrl+C stays a signal, because it must also end a wait for a pipe, and the pipe's writer. */
function page(pages: Pages, flags: string, title: string): number {
  sys.catchSignals(Signal.INTERRUPT);
  try {
    withScreen(stdout.fd, (screen) => {
      sys.control(screen.fd, Control.SET_TERMINAL, Terminal.TEXT | Terminal.SIGNALS);
      new Pager(screen, pages, flags).run(title);
    });
    return 0;
  } catch (error) {
    if (!(error instanceof SystemError) || error.errno !== Errno.EINTR) throw error;
    return SIGNALLED + Signal.INTERRUPT;
  }
}
