/**
 * Cuts a source into words and operators, and reads here-documents.
 *
 * It looks one token ahead, and only when asked. A here-document starts after the next newline, so
 * its redirection waits in a list until then.
 */
import { END, type Source } from "./source.ts";
import { plainText, type Redirection, type Word } from "./syntax.ts";
import { type ReadCommands, WordReader } from "./words.ts";

/** A word, or an operator. A newline and `END` are operators. */
export interface Token {
  /** What the grammar matches: an operator, or a word with no quote or expansion in it. */
  text: string | undefined;
  word?: Word;
  /** The number that was written right before a redirection's operator. */
  fd?: number;
  start: number;
  end: number;
  line: number;
}

const OPERATORS = new Set("; ;; ;& & && | || ( ) < << <<- <& <> > >> >& >|".split(" "));

const FOREIGN_OPERATORS = new Map<string, [feature: string, instead?: string]>([
  ["<<<", ["a here-string (<<<)", "echo and a pipe"]],
  ["|&", ["|&", "2>&1 |"]],
  ["<(", ["process substitution, <(...),"]],
  [">(", ["process substitution, >(...),"]],
  [";;&", ["trying a case's other patterns (;;&)"]],
]);

const BLANKS = /[ \t]+/y;
const PLAIN_IN_LINE = /[^\n\\]+/y;

/** The aliases in force. */
export interface Aliases {
  get(name: string): string | undefined;
}

interface Document {
  redirection: Redirection;
  delimiter: string;
  expands: boolean;
  stripsTabs: boolean;
}

/** The tokens of a source. */
export class Tokens {
  #source: Source;
  #aliases: Aliases;
  #readCommands: ReadCommands;
  #ahead: Token | undefined;
  #documents: Document[] = [];

  constructor(source: Source, aliases: Aliases, readCommands: ReadCommands) {
    this.#source = source;
    this.#aliases = aliases;
    this.#readCommands = readCommands;
  }

  /** The next token. */
  peek(): Token {
    if (this.#ahead) return this.#ahead;
    this.#ahead = this.#read();
    if (this.#source.isChained(this.#ahead.start)) this.expandAliases();
    return this.#ahead;
  }

  /** Replaces the next token for as long as it names an alias, and is none of `keywords`. */
  expandAliases(keywords?: ReadonlySet<string>): void {
    for (;;) {
      const { word, text, start } = this.peek();
      if (word === undefined || text === undefined) return;
      const value = this.#aliases.get(text);
      if (value === undefined || keywords?.has(text)) return;
      if (this.#source.aliasesAt(start).includes(text)) return;
      this.#source.insert(text, value, start);
      this.#ahead = undefined;
    }
  }

  /** Takes the next token. */
  next(): Token {
    const token = this.peek();
    this.#ahead = undefined;
    return token;
  }

  /** Takes the next token if it is this operator or keyword. */
  take(text: string): boolean {
    return this.peek().text === text && Boolean(this.next());
  }

  /** The redirection whose text will be the lines up to `delimiter`, once they have been read. */
  expectDocument(fd: number, delimiter: Token, stripsTabs: boolean): Redirection {
    const written = this.#source.slice(delimiter.start, delimiter.end).replaceAll("\\\n", "");
    const redirection = { fd, operator: "<<", target: [] };
    this.#documents.push({
      redirection,
      delimiter: written.replace(
        /\\(.)|'([^']*)'|"((?:\\.|[^"])*)"/gs,
        (_, escaped, single, double) => escaped ?? single ?? double.replace(/\\([$`"\\])/g, "$1"),
      ),
      expands: !/['"\\]/.test(written),
      stripsTabs,
    });
    return redirection;
  }

  /** Fails if a here-document is still to come. */
  finish(): void {
    const [waiting] = this.#documents;
    if (waiting) this.#source.fail(`the here-document <<${waiting.delimiter} has no text`);
  }

  #read(): Token {
    const source = this.#source;
    while (source.peek() === " " || source.peek() === "\t") source.takeRun(BLANKS);
    if (source.peek() === "#") {
      do source.takeRun(PLAIN_IN_LINE); while (source.peekRaw() === "\\" && source.nextRaw());
    }
    const { position: start, line } = source;
    const place = () => ({ start, end: source.position, line });
    if (source.peek() === "\n" || source.peek() === END) {
      const token = { text: source.next(), ...place() };
      for (const document of this.#documents.splice(0)) this.#readDocument(document);
      return token;
    }
    if (OPERATORS.has(source.peek())) return { text: this.#operator(), ...place() };
    const word = new WordReader(source, this.#readCommands).word();
    const text = plainText(word);
    if (
      text !== undefined && (source.peek() === "<" || source.peek() === ">") && /^\d+$/.test(text)
    ) {
      return { text: this.#operator(), fd: Number(text), ...place() };
    }
    return { text, word, ...place() };
  }

  #operator(): string {
    const source = this.#source;
    let text = source.next();
    while (source.peek() !== END) {
      const foreign = FOREIGN_OPERATORS.get(text + source.peek());
      if (foreign) source.refuse(...foreign);
      if (!OPERATORS.has(text + source.peek())) break;
      text += source.next();
    }
    return text;
  }

  #readDocument({ redirection, delimiter, expands, stripsTabs }: Document): void {
    const source = this.#source;
    const firstLine = source.line;
    let text = "";
    let nearMiss = false;
    for (;;) {
      while (stripsTabs && source.peekRaw() === "\t") source.nextRaw();
      const line = this.#readLine(expands);
      if (line === delimiter || line === `${delimiter}\n`) break;
      // The end of the input ends a document too, but not one that swallowed the script by a slip.
      if (line === END && nearMiss) source.fail(`the closing ${delimiter} has spaces beside it`);
      if (line === END) break;
      nearMiss ||= line.trim() === delimiter;
      text += line;
    }
    redirection.target = expands
      ? new WordReader(source.inner(text, firstLine), this.#readCommands).document()
      : [{ kind: "text", quoted: true, text }];
  }

  #readLine(joinsLines: boolean): string {
    let line = "";
    for (;;) {
      line += this.#source.takeRun(PLAIN_IN_LINE);
      const character = this.#source.nextRaw();
      line += character;
      if (character === "\n" || character === END) return line;
      if (character === "\\" && joinsLines) line += this.#source.nextRaw();
    }
  }
}
