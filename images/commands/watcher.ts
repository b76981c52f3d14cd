/**
 * Watches a copy for the user: it reports what fails, and draws a progress bar on standard error
 * when that is a terminal and the copy is a long one.
 */
import { writeAll } from "../../host/files.ts";
import { stderr } from "../../host/standard_streams.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import type { CopyOptions } from "../edit/copy.ts";
import { formatSize, warn } from "./output.ts";

const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

/** The watcher of one copy. Disposing of it erases the bar. */
export class Watcher implements Disposable {
  /** Gives the size of the whole copy, or 0. It takes time, so only a bar asks for it. */
  measure = (): number => 0;
  #failed = false;
  #copied = 0;
  #total: number | undefined;
  #nextDraw = performance.now() + FIRST_DRAW_MS;
  #shown = false;

  /** The options of a copy to or from the image. */
  readonly options: CopyOptions;

  constructor(readonly image: string) {
    this.options = {
      images: [image],
      notify: (message) => this.#warn(message),
      report: (error) => {
        this.#failed = true;
        this.#warn(error.message);
      },
      advance: Deno.stderr.isTerminal() ? (bytes) => this.#advance(bytes) : undefined,
    };
  }

  /** The command's exit status. */
  get status(): number {
    return this.#failed ? 1 : 0;
  }

  /** Passes on what the volume has to say. */
  readonly aboutImage = (message: string): void => this.#warn(`${this.image}: ${message}`);

  [Symbol.dispose](): void {
    this.#erase();
  }

  #warn(message: string): void {
    this.#erase();
    warn(message);
  }

  #advance(bytes: number): void {
    this.#copied += bytes;
    if (performance.now() < this.#nextDraw) return;
    this.#total ??= this.measure();
    writeAll(stderr, encodeText(ERASE_LINE + progressLine(this.#copied, this.#total)));
    this.#shown = true;
    this.#nextDraw = performance.now() + REDRAW_MS;
  }

  #erase(): void {
    if (this.#shown) writeAll(stderr, encodeText(ERASE_LINE));
    this.#shown = false;
  }
}

function progressLine(copied: number, total: number): string {
  if (total === 0) return formatSize(copied);
  const share = Math.min(copied / total, 1);
  const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const percent = String(Math.floor(share * 100)).padStart(3);
  return `[${bar}] ${percent}%  ${formatSize(copied)} of ${formatSize(total)}`;
}
