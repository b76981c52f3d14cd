/**
 * Shell patterns: `*`, `?`, `[…]`, and a backslash that quotes. `/` and `.` are not special here.
 *
 * The stars cut a pattern into runs of a fixed length. A run between two stars may as well match at
 * its first chance, so nothing is tried twice and `*a*a*a*a*b` cannot take exponential time.
 */
import { translateBracket } from "./brackets.ts";

/** Plain text, or what one character must match. */
type Item = string | RegExp;
/** From the start of a text, or from its end. */
type Direction = 1 | -1;

const ANY = /^/;
const NO_MATCH = -1;

/** A pattern, ready to match. */
export class Glob {
  readonly #runs: Item[][] = [[]];
  readonly #ignoreCase: boolean;

  constructor(pattern: string, ignoreCase = false) {
    this.#ignoreCase = ignoreCase;
    for (let at = 0; at < pattern.length;) {
      const run = this.#runs.at(-1)!;
      const bracket = pattern[at] === "[" ? translateBracket(pattern, at) : undefined;
      const unit = pattern[at++]!;
      if (bracket) {
        run.push(new RegExp(bracket.source, ignoreCase ? "ui" : "u"));
        at = bracket.end;
      } else if (unit === "*") this.#runs.push([]);
      else if (unit === "?") run.push(ANY);
      else {
        const text = this.#fold(unit === "\\" ? pattern[at++] ?? unit : unit);
        run.push(typeof run.at(-1) === "string" ? run.pop() + text : text);
      }
    }
  }

  /** Whether it matches the whole of a text. */
  test(text: string): boolean {
    text = this.#fold(text);
    return this.#reach(text, 1, true) === text.length;
  }

  /** A text without the shortest start that matches, or the longest. */
  trimStart(text: string, longest: boolean): string {
    return text.slice(Math.max(this.#reach(text, 1, longest), 0));
  }

  /** A text without the shortest end that matches, or the longest. */
  trimEnd(text: string, longest: boolean): string {
    const cut = this.#reach(text, -1, longest);
    return cut === NO_MATCH ? text : text.slice(0, cut);
  }

  #fold(text: string): string {
    return this.#ignoreCase ? text.toLowerCase() : text;
  }

  /** Where a match that begins at one end of a text stops. */
  #reach(text: string, direction: Direction, longest: boolean): number {
    const last = this.#runs.length - 1;
    const [near, far] = direction > 0 ? [0, text.length] : [text.length, 0];
    let at = pass(this.#runs[direction > 0 ? 0 : last]!, text, near, direction);
    for (let count = 1; count <= last && at !== NO_MATCH; count++) {
      const run = this.#runs[direction > 0 ? count : last - count]!;
      const [from, to] = count === last && longest ? [far, at] : [at, far];
      for (let start = from;; start += Math.sign(to - from)) {
        at = splitsCharacter(text, start) ? NO_MATCH : pass(run, text, start, direction);
        if (at !== NO_MATCH || start === to) break;
      }
    }
    return at;
  }
}

/** The place on the far side of a run that begins at `at`. */
function pass(run: Item[], text: string, at: number, direction: Direction): number {
  for (let count = 0; count < run.length; count++) {
    const item = run[direction > 0 ? count : run.length - 1 - count]!;
    if (typeof item === "string") {
      if (!(direction > 0 ? text.startsWith(item, at) : text.endsWith(item, at))) return NO_MATCH;
      at += direction * item.length;
      continue;
    }
    const next = at + (splitsCharacter(text, at + direction) ? 2 * direction : direction);
    if (next < 0 || next > text.length) return NO_MATCH;
    if (item !== ANY && !item.test(text.substring(at, next))) return NO_MATCH;
    at = next;
  }
  return at;
}

function splitsCharacter(text: string, at: number): boolean {
  return at > 0 && at < text.length && text.codePointAt(at - 1)! > 0xffff;
}
