/**
 * Gathers the pieces of an expanded word into fields, splitting at `IFS`.
 *
 * Only what an unquoted expansion gave is split. White space in `IFS` runs together and is dropped
 * at the ends. Any other character in it ends a field, even an empty one.
 */
import { DEFAULT_IFS } from "../state/shell.ts";

/** One field. */
export interface Field {
  text: string;
  /** The same as a pattern: what was quoted has backslashes. */
  pattern: string;
}

/** A text as the pattern that matches only itself. */
function escapePattern(text: string): string {
  return text.replace(/[\\*?[\]!^-]/g, "\\$&");
}

/** The fields of a word, so far. */
export class Fields {
  #separators: string;
  #fields: Field[] = [];
  #open: Field | undefined;
  /** White space has just ended a field, so a separator that follows belongs to the same gap. */
  #inGap = false;

  constructor(separators: string) {
    this.#separators = separators;
  }

  /** How many fields have begun. */
  get count(): number {
    return this.#fields.length;
  }

  /** Adds text that is not split. If it is quoted, it makes a field even when empty. */
  add(text: string, quoted: boolean): void {
    if (text === "" && !quoted) return;
    if (!this.#open) this.#fields.push(this.#open = { text: "", pattern: "" });
    this.#open.text += text;
    this.#open.pattern += quoted ? escapePattern(text) : text;
    this.#inGap = false;
  }

  /** Adds text, and splits it. */
  addSplit(text: string): void {
    let start = 0;
    let at = 0;
    for (const character of this.#separators === "" ? "" : text) {
      if (this.#separators.includes(character)) {
        this.add(text.slice(start, at), false);
        this.#separate(DEFAULT_IFS.includes(character));
        start = at + character.length;
      }
      at += character.length;
    }
    this.add(text.slice(start), false);
  }

  /** Ends the field, as between two of `$@`. */
  end(): void {
    this.#open = undefined;
    this.#inGap = false;
  }

  /** All the fields. */
  all(): Field[] {
    return this.#fields;
  }

  #separate(isWhiteSpace: boolean): void {
    if (isWhiteSpace) {
      this.#inGap ||= this.#open !== undefined;
      this.#open = undefined;
    } else {
      if (!this.#inGap) this.add("", true);
      this.end();
    }
  }
}
