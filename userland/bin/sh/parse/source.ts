/**
 * The characters that the parser reads.
 *
 * A line is asked for only when a character of it is needed. So a prompt appears no sooner than it
 * should, and a script on standard input leaves the lines after a command for that command to read.
 * An alias is expanded by putting its value into the text, just after its name.
 */

/** Text that is not the shell's language, or is a part of another shell's that this one lacks. */
export class ParseError extends Error {
  readonly line: number;

  constructor(message: string, line: number) {
    super(message);
    this.line = line;
  }
}

/** What `peek` and `next` give when the text has run out. */
export const END = "";
/** Deeper nesting than this is refused, well before the stack runs out. */
const MAX_DEPTH = 200;

/** Text copied from a web page may have no-break spaces, which look like spaces but part no words. */
export function noBreakHint(text: string): string {
  return text.includes("\u00a0") ? "; there is a no-break space (U+00A0) in this command" : "";
}

/** Where an alias's value lies in the text. */
interface Insertion {
  name: string;
  start: number;
  end: number;
  /** It ends in a blank, so the next word may be an alias too. */
  chains: boolean;
}

/** A text, and a place in it. */
export class Source {
  line = 1;
  #text: string;
  /** The same, with no alias's value in it. */
  #written: string;
  #insertions: Insertion[] = [];
  #at = 0;
  #depth = 0;
  #more: (() => string | undefined) | undefined;

  /** `more` gives each further line with its newline, and then nothing. */
  constructor(text: string, more?: () => string | undefined) {
    this.#text = this.#written = text;
    this.#more = more;
  }

  /** A source for a text that was cut out of this one, starting on `line`. */
  inner(text: string, line: number): Source {
    const source = new Source(text);
    source.line = line;
    source.#depth = this.#depth;
    return source;
  }

  /** How many characters have been read. */
  get position(): number {
    return this.#at;
  }

  /** The text between two positions. */
  slice(start: number, end: number): string {
    return this.#text.slice(start, end);
  }

  /** Lets go of what has been read, and gives it as it was written. */
  forget(): string {
    const at = this.#at;
    const cut = Math.max(0, this.#written.length - (this.#text.length - at));
    const read = this.#written.slice(0, cut);
    this.#written = this.#written.slice(cut);
    this.#text = this.#text.slice(at);
    this.#insertions = this.#insertions.filter(({ end }) => end > at)
      .map((kept) => ({ ...kept, start: kept.start - at, end: kept.end - at }));
    this.#at = 0;
    return read;
  }

  /** The next character, even a backslash that joins two lines. */
  peekRaw(): string {
    if (this.#at === this.#text.length) {
      const line = this.#more?.();
      if (line === undefined) this.#more = undefined;
      else [this.#text, this.#written] = [this.#text + line, this.#written + line];
    }
    return this.#text[this.#at] ?? END;
  }

  /** Takes the character that `peekRaw` gives. */
  nextRaw(): string {
    const character = this.peekRaw();
    if (character === "\n" && this.aliasesAt(this.#at).length === 0) this.line++;
    if (character !== END) this.#at++;
    return character;
  }

  /** The next character, with lines that end in a backslash joined. */
  peek(): string {
    while (this.peekRaw() === "\\" && this.peekSecond() === "\n") {
      this.#at += 2;
      this.line++;
    }
    return this.peekRaw();
  }

  /** The character after the next, if it has been read in. */
  peekSecond(): string {
    return this.#text[this.#at + 1] ?? END;
  }

  /** Takes the character that `peek` gives. */
  next(): string {
    this.peek();
    return this.nextRaw();
  }

  /** Takes the next character if it is this one. */
  take(character: string): boolean {
    return this.peek() === character && this.nextRaw() !== END;
  }

  /** Takes characters for as long as each matches. */
  takeWhile(pattern: RegExp): string {
    let text = "";
    while (pattern.test(this.peek())) text += this.nextRaw();
    return text;
  }

  /** Takes all that a sticky pattern matches here. It must match no newline or backslash. */
  takeRun(pattern: RegExp): string {
    const start = pattern.lastIndex = this.#at;
    if (pattern.test(this.#text)) this.#at = pattern.lastIndex;
    return this.#text.slice(start, this.#at);
  }

  /** Makes an alias's value the next thing to be read. Its name was read from `nameAt` on. */
  insert(name: string, value: string, nameAt: number): void {
    const start = this.#at;
    for (const outer of this.#insertions) if (outer.end > nameAt) outer.end += value.length;
    this.#insertions.push({ name, start, end: start + value.length, chains: /[ \t]$/.test(value) });
    this.#text = this.#text.slice(0, start) + value + this.#text.slice(start);
  }

  /** The aliases whose values hold a position. None may be expanded again there. */
  aliasesAt(position: number): string[] {
    return this.#insertions.filter(({ start, end }) => start <= position && position < end)
      .map(({ name }) => name);
  }

  /** Whether the token at a position is the first after an alias that ends in a blank. */
  isChained(position: number): boolean {
    let chained = false;
    for (const insertion of this.#insertions) {
      if (insertion.end > position) continue;
      chained ||= insertion.chains;
      insertion.chains = false;
    }
    return chained;
  }

  /** Reads something that may hold another of its kind. */
  nested<T>(read: () => T): T {
    if (++this.#depth > MAX_DEPTH) this.fail(`nested more than ${MAX_DEPTH} deep`);
    const result = read();
    this.#depth--;
    return result;
  }

  /** Stops at a mistake. */
  fail(message: string): never {
    throw new ParseError(`syntax error: ${message}`, this.line);
  }

  /** Stops at another shell's syntax, which would mean something else if it were let through. */
  refuse(feature: string, instead?: string): never {
    const advice = instead === undefined ? "" : `; use ${instead}`;
    throw new ParseError(`${feature} is not supported${advice}`, this.line);
  }
}
