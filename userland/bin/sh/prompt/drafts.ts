/** The history and then the new line, with what has been done to each since the prompt appeared. */
import type { Line } from "./line.ts";

/** The texts that a line can be exchanged for. */
export class Drafts {
  readonly #line: Line;
  readonly #history: () => string[];
  #texts: string[] | undefined;
  /** Which one is on the line, counted from the end: -1 is the new line. */
  #at = -1;

  /** The history is asked for only when it is needed, so no prompt waits for its file. */
  constructor(line: Line, history: () => string[]) {
    this.#line = line;
    this.#history = history;
  }

  /** Every one, oldest first. */
  get texts(): string[] {
    return this.#texts ??= [...this.#history(), ""];
  }

  /** Shows a later one, or an earlier one if `steps` is negative. It stops at the ends. */
  move(steps: number): void {
    const { texts } = this;
    const to = Math.max(-texts.length, Math.min(this.#at + steps, -1));
    if (to === this.#at) return;
    const old = this.#line.replace(0, this.#line.characters.length, texts.at(to)!);
    texts[texts.length + this.#at] = old;
    this.#at = to;
  }

  /** Shows the nearest in a direction that matches, if any does. */
  seek(direction: 1 | -1, matches: (text: string) => boolean): void {
    const { texts } = this;
    for (let at = this.#at + direction; at < 0 && at >= -texts.length; at += direction) {
      if (matches(texts.at(at)!)) return this.move(at - this.#at);
    }
  }
}
