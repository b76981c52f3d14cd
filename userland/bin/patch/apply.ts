/** Fitting hunks to a file's lines, which may have moved or changed since the patch was made. */
import type { Hunk } from "./hunks.ts";

/** A file that is being patched, from the top down. */
export class Patched {
  /** How far the last hunk was from where it said. The next is likely to be as far. */
  offset = 0;
  /** How many more lines the result has than the original, so far. */
  growth = 0;
  readonly #lines: string[];
  readonly #keys: string[];
  readonly #result: string[] = [];
  /** The lines before this one have gone into the result. */
  #done = 0;

  /** With `loose`, any run of blanks matches any other. */
  constructor(text: string, readonly loose: boolean) {
    this.#lines = text.match(/[^\n]*\n|[^\n]+/g) ?? [];
    this.#keys = this.#lines.map((line) => this.#keyOf(line));
  }

  /**
   * The nearest place where a hunk fits, if `fuzz` lines at each end of its context are ignored.
   * A hunk that has less context at one end was cut short by that end of the file, and belongs there.
   */
  find({ starts: [start], lines }: Hunk, fuzz: number): number | undefined {
    const wanted = lines.filter(({ mark }) => mark !== "+").map(({ text }) => this.#keyOf(text));
    const before = lines.findIndex(({ mark }) => mark !== " ");
    const after = lines.length - 1 - lines.findLastIndex(({ mark }) => mark !== " ");
    const checked = Math.max(before, after) - fuzz;
    if (checked < 0 || before < 0) return undefined;
    const [first, end] = [
      Math.max(before - checked, 0),
      wanted.length - Math.max(after - checked, 0),
    ];
    const [lowest, highest] = [Math.max(this.#done - before, 0), this.#keys.length - end];
    const guess = Math.max(Math.min(start + this.offset, highest), lowest);
    const fits = (at: number) => {
      if (at < lowest || at > highest) return false;
      if (before < checked && start === 0 && at > 0 || after < checked && at < highest) {
        return false;
      }
      for (let i = first; i < end; i++) if (this.#keys[at + i] !== wanted[i]) return false;
      return true;
    };
    for (let away = 0; guess + away <= highest || guess - away >= lowest; away++) {
      if (fits(guess + away)) return guess + away;
      if (fits(guess - away)) return guess - away;
    }
    return undefined;
  }

  /** Context is taken from the file, not from the hunk. */
  apply({ starts, lines }: Hunk, at: number): void {
    this.offset = at - starts[0];
    for (const { mark, text } of lines) {
      if (mark === " ") at++;
      else {
        while (this.#done < at) this.#result.push(this.#lines[this.#done++]!);
        if (mark === "+") this.#result.push(text);
        else this.#done = ++at;
        this.growth += mark === "+" ? 1 : -1;
      }
    }
  }

  get text(): string {
    const lines = this.#result.concat(this.#lines.slice(this.#done));
    return lines.map((line, i) =>
      line.endsWith("\n") || i === lines.length - 1 ? line : `${line}\n`
    )
      .join("");
  }

  #keyOf(line: string): string {
    return this.loose ? line.replace(/[ \t\n]+/g, " ").replace(/ $/, "") : line;
  }
}
