/**
 * Reads one word: its quotes, and the expansions that start with `$` or a backquote.
 *
 * Quotes are gone from the result. Each part says whether it was inside any, and an empty pair
 * leaves an empty quoted part, because `""` is an argument.
 */
import { expandDollarQuotes } from "../../../lib/format/escapes.ts";
import { END, type Source } from "./source.ts";
import { type Command, type Parameter, withHomes, type Word } from "./syntax.ts";

/** Reads the commands of a substitution, up to and with `closer`. */
export type ReadCommands = (source: Source, closer: ")" | typeof END) => Command;

/** The characters that end a word where they are not quoted. */
const DELIMITERS = " \t\n;&|<>()";
const SPECIAL_PARAMETER = /[@*#?$!-]/;
/** What a backslash escapes between double quotes, besides the closing character. */
const ESCAPABLE = "$`\\";
/** Runs of characters that mean only themselves: in a word, and in each kind of quotes. */
const PLAIN_BARE = /[^ \t\n;&|<>()\\'"`$}]+/y;
const PLAIN_SINGLE = /[^\n'\\]+/y;
const PLAIN_DOUBLE = /[^\n\\"`$()}]+/y;

const FOREIGN_OPERATORS: Record<string, string> = {
  "/": "replacement (${name/old/new})",
  ":": "a substring (${name:offset})",
  "[": "an array (${name[index]})",
  "^": "changing case (${name^})",
  ",": "changing case (${name,})",
  "@": "a transformation (${name@operator})",
};

/** Reads words from a source. */
export class WordReader {
  #source: Source;
  #readCommands: ReadCommands;

  constructor(source: Source, readCommands: ReadCommands) {
    this.#source = source;
    this.#readCommands = readCommands;
  }

  /** A word of a command. */
  word(): Word {
    return this.#unquoted(DELIMITERS);
  }

  /** All the rest, as the text of a here-document or a prompt, where quotes mean nothing. */
  document(): Word {
    const word: Word = [];
    while (this.#source.peek() !== END) this.#quotedPart(word, "");
    return word;
  }

  #unquoted(stops: string): Word {
    const source = this.#source;
    const word: Word = [];
    while (source.peek() !== END && !stops.includes(source.peek())) {
      const character = source.next();
      if (character === "\\") addText(word, source.nextRaw() || "\\", true);
      else if (character === "'") addText(word, this.#singleQuoted(false), true);
      else if (character === '"') this.#doubleQuoted(word);
      else if (character === "`") this.#backquoted(word, false);
      else if (character === "$") this.#dollar(word, false);
      else addText(word, character + source.takeRun(PLAIN_BARE), false);
    }
    return withHomes(word, false);
  }

  /** With `hasEscapes`, as after `$'`, a quote that follows a backslash does not end it. */
  #singleQuoted(hasEscapes: boolean): string {
    const source = this.#source;
    let text = "";
    for (let character; (character = source.nextRaw()) !== "'";) {
      if (character === END) source.fail("a ' is never closed");
      if (character === "\\" && hasEscapes) character += source.nextRaw();
      text += character + source.takeRun(PLAIN_SINGLE);
    }
    return text;
  }

  #doubleQuoted(word: Word): void {
    if (this.#source.peek() === '"') addText(word, "", true);
    while (!this.#closes('"', '"')) this.#quotedPart(word, '"');
  }

  #quotedPart(word: Word, closers: string): void {
    const source = this.#source;
    const character = source.next();
    if (character === "$") this.#dollar(word, true);
    else if (character === "`") this.#backquoted(word, true);
    else if (character === "\\") addText(word, this.#escaped(closers), true);
    else addText(word, character + source.takeRun(PLAIN_DOUBLE), true);
  }

  /** What a backslash that was just read stands for. Before most characters, that is itself. */
  #escaped(closers: string): string {
    const next = this.#source.peekRaw();
    return next !== END && (ESCAPABLE + closers).includes(next) ? this.#source.nextRaw() : "\\";
  }

  #closes(opener: string, closer: string): boolean {
    if (this.#source.peek() === END) this.#source.fail(`a ${opener} is never closed`);
    return this.#source.take(closer);
  }

  #backquoted(word: Word, quoted: boolean): void {
    const { line } = this.#source;
    let text = "";
    while (!this.#closes("`", "`")) {
      const character = this.#source.next();
      text += character === "\\" ? this.#escaped(quoted ? '"' : "") : character;
    }
    const body = this.#readCommands(this.#source.inner(text, line), END);
    word.push({ kind: "substitution", quoted, body });
  }

  #dollar(word: Word, quoted: boolean): void {
    const source = this.#source;
    if (source.take("{")) {
      word.push(source.nested(() => this.#braced(quoted)));
    } else if (!quoted && source.take("'")) {
      addText(word, expandDollarQuotes(this.#singleQuoted(true)), true);
    } else if (!source.take("(")) {
      const name = /\d/.test(source.peek()) ? source.next() : this.#parameterName();
      if (name === "") addText(word, "$", quoted);
      else word.push({ kind: "parameter", quoted, name, operator: "", word: [] });
    } else if (source.take("(")) {
      word.push({ kind: "arithmetic", quoted, word: source.nested(() => this.#arithmetic()) });
    } else {
      word.push({ kind: "substitution", quoted, body: this.#readCommands(source, ")") });
    }
  }

  #parameterName(): string {
    const source = this.#source;
    if (SPECIAL_PARAMETER.test(source.peek())) return source.next();
    return source.takeWhile(/\d/) || source.takeWhile(/\w/);
  }

  #braced(quoted: boolean): Parameter {
    const source = this.#source;
    let name = this.#parameterName();
    let operator = "";
    // `${#-}` is the length of `$-`, but `${#-x}` is `$#` with a default.
    const special = SPECIAL_PARAMETER.test(source.peek()) && source.peekSecond() === "}";
    if (name === "#" && (special || /\w/.test(source.peek()))) {
      name = this.#parameterName();
      operator = "length";
    }
    if (name !== "" && this.#closes("${", "}")) {
      return { kind: "parameter", quoted, name, operator, word: [] };
    }
    const foreign = name === "!" && /\w/.test(source.peek())
      ? "indirection (${!name})"
      : FOREIGN_OPERATORS[source.peek()];
    operator = name === "" || operator === "length" ? "bad" : this.#operator();
    // Double quotes round the whole do not make a pattern literal.
    let word = quoted && !/[#%]/.test(operator) ? this.#quotedOperand() : this.#unquoted("}");
    this.#closes("${", "}");
    if (operator === "bad") {
      const text = foreign ? `${foreign} is not supported` : "bad ${...} substitution";
      word = [{ kind: "text", quoted: true, text }];
    }
    return { kind: "parameter", quoted, name, operator, word };
  }

  #operator(): string {
    const source = this.#source;
    const colon = source.take(":") ? ":" : "";
    if (/[-=?+]/.test(source.peek())) return colon + source.next();
    if (colon || !/[#%]/.test(source.peek())) return "bad";
    const first = source.next();
    return source.take(first) ? first + first : first;
  }

  #quotedOperand(): Word {
    const word: Word = [];
    while (this.#source.peek() !== END && this.#source.peek() !== "}") {
      if (this.#source.take('"')) this.#doubleQuoted(word);
      else this.#quotedPart(word, '"}');
    }
    return word;
  }

  #arithmetic(): Word {
    const source = this.#source;
    const word: Word = [];
    for (let open = 0; open > 0 || !this.#closes("$((", ")");) {
      if (source.peek() === END) source.fail("a $(( is never closed");
      if (source.peek() === "(") open++;
      if (source.peek() === ")") open--;
      this.#quotedPart(word, "");
    }
    if (!source.take(")")) source.fail("$(( needs )); for a subshell, write $( (");
    return word;
  }
}

function addText(word: Word, text: string, quoted: boolean): void {
  const last = word.at(-1);
  if (last?.kind === "text" && last.quoted === quoted) last.text += text;
  else word.push({ kind: "text", quoted, text });
}
