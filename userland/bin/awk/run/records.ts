/** Cutting an input into records, by whatever `RS` is as each is read. */
import { byteText } from "../../../lib/streams/byte_text.ts";
import { type Reader, stdin } from "../../../lib/streams/reader.ts";
import { findSeparator, patternOf } from "./patterns.ts";
import { special, toText } from "./values.ts";

/** A text of this size is still made in V8's young heap, where it costs least. */
const CHUNK = 64 * 1024;

export class Records {
  #text = "";
  #at = 0;

  constructor(readonly input: Reader) {}

  /** The next record, or `undefined` at the end. */
  next(): string | undefined {
    const separator = toText(special.RS);
    if (separator.length !== 1) return this.#nextByPattern(separator);
    do {
      const end = this.#text.indexOf(separator, this.#at);
      if (end >= 0) return this.#take(end, separator);
    } while (this.#fill());
    return this.#last();
  }

  #nextByPattern(separator: string): string | undefined {
    const pattern = patternOf(separator || "\n\n+");
    for (let more = true;; more = this.#fill()) {
      while (separator === "" && this.#text[this.#at] === "\n") this.#at++;
      const text = this.#text;
      // A match that reaches the end of what has come might go on.
      if (
        findSeparator(pattern, text, this.#at) &&
        (pattern.end < text.length || pattern.plain || !more)
      ) return this.#take(pattern.start, pattern.group(text, 0));
      if (!more) return this.#last(separator === "" && text.endsWith("\n") ? "\n" : "");
    }
  }

  #last(ending = ""): string | undefined {
    const { length } = this.#text;
    return this.#at < length ? this.#take(length - ending.length, ending) : undefined;
  }

  #take(end: number, ending: string): string {
    const record = this.#text.slice(this.#at, end);
    this.#at = end + ending.length;
    special.RT = ending;
    return record;
  }

  /** A long record is searched again after each call, so each call doubles it. */
  #fill(): boolean {
    const kept = this.#text.length - this.#at;
    let added = "";
    for (const chunk of this.input.chunks(Math.max(kept, CHUNK))) {
      added += byteText(chunk);
      if (kept < CHUNK) break;
    }
    this.#text = [this.#text.slice(this.#at), added].join("");
    this.#at = 0;
    return added !== "";
  }
}

/** All who read standard input share what has been read ahead. */
export const standardInput = new Records(stdin);

export function isStandardInput(name: string): boolean {
  return name === "-" || name === "/dev/stdin";
}
