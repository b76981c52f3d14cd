/**
 * Gathers the pieces of expanded words: into fields, or into one text or pattern.
 *
 * Only what an unquoted expansion gave is split. White space in `IFS` runs together and is dropped
 * at the ends. Any other character in it ends a field, even an empty one.
 */
import { DEFAULT_IFS } from "../state/variables.ts";
import { glob } from "./glob.ts";

/** Where the pieces of a word go. */
export interface Gatherer {
  /** Adds text as it was written. If it is quoted, it makes a field even when empty. */
  add(text: string, quoted: boolean): void;
  /** Adds what an expansion gave. */
  addResult(text: string, quoted: boolean): void;
}

/** A text as the pattern that matches only itself. */
function escapePattern(text: string): string {
  return text.replace(/[\\*?[\]!^-]/g, "\\$&");
}

/** Whether a text that is not quoted stays as it is: nothing splits it, and it is no pattern. */
export function isOneField(text: string, separators: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const unit = text[at]!;
    if (unit === "*" || unit === "?" || unit === "[" && at + 1 < text.length) return false;
    for (let other = 0; other < separators.length; other++) {
      if (separators[other] === unit) return false;
    }
  }
  return text !== "";
}

/** One text, with no splitting and no file names. In a pattern, what was quoted has backslashes. */
export class Joined implements Gatherer {
  text = "";

  constructor(readonly isPattern: boolean) {}

  add(text: string, quoted: boolean): void {
    this.text += quoted && this.isPattern ? escapePattern(text) : text;
  }

  addResult(text: string, quoted: boolean): void {
    this.add(text, quoted);
  }
}

/** The fields of some words, with the names of the files that they match. */
export class Fields implements Gatherer {
  readonly #done: string[];
  readonly #variables: { readonly separators: string };
  readonly #globs: boolean;
  /** The field that has begun, and the start and end of each quoted piece of it. */
  #open: string | undefined;
  #quoted: [number, number][] = [];
  #mayMatch = false;
  /** White space has just ended a field, so a separator that follows belongs to the same gap. */
  #inGap = false;

  /** Each field is added to `done` as it ends. */
  constructor(done: string[], variables: { readonly separators: string }, globs: boolean) {
    this.#done = done;
    this.#variables = variables;
    this.#globs = globs;
  }

  add(text: string, quoted: boolean): void {
    if (text === "" && !quoted) return;
    const before = this.#open ?? "";
    if (quoted) this.#quoted.push([before.length, before.length + text.length]);
    else this.#mayMatch ||= this.#globs && /[*?[]/.test(text);
    this.#open = before + text;
    this.#inGap = false;
  }

  addResult(text: string, quoted: boolean): void {
    if (quoted) return this.add(text, true);
    const { separators } = this.#variables;
    let start = 0;
    let at = 0;
    for (const character of text) {
      if (separators.includes(character)) {
        this.add(text.slice(start, at), false);
        this.#separate(DEFAULT_IFS.includes(character));
        start = at + character.length;
      }
      at += character.length;
    }
    this.add(text.slice(start), false);
  }

  /** Ends the field, as after a word or between two of `$@`. */
  end(): void {
    this.#inGap = false;
    if (this.#open === undefined) return;
    const paths = this.#mayMatch ? glob(this.#pattern(this.#open)) : [];
    if (paths.length === 0) this.#done.push(this.#open);
    for (const path of paths) this.#done.push(path);
    this.#open = undefined;
    this.#mayMatch = false;
    if (this.#quoted.length > 0) this.#quoted = [];
  }

  #pattern(text: string): string {
    let pattern = "";
    let at = 0;
    for (const [start, end] of this.#quoted) {
      pattern += text.slice(at, start) + escapePattern(text.slice(start, at = end));
    }
    return pattern + text.slice(at);
  }

  #separate(isWhiteSpace: boolean): void {
    const inGap = this.#inGap || this.#open !== undefined;
    if (!isWhiteSpace && !inGap) this.#open = "";
    this.end();
    this.#inGap = isWhiteSpace && inGap;
  }
}
