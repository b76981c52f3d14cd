/** awk's tokens, read one at a time, since only the parser knows if a `/` starts a pattern. */
import { escapedLetter } from "../../../lib/format/escapes.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { fromByteText } from "../../../lib/streams/byte_text.ts";

/** A part of the program, as a byte text, and what an error calls it. */
export interface Source {
  name: string;
  text: string;
}

const KEYWORDS = new Set(`BEGIN END function func if else while for do break continue next nextfile
  exit return delete in getline print printf`.split(/\s+/));
/** gawk gives these a meaning. To take them for variables would be wrong in silence. */
const FOREIGN = new Set(["BEGINFILE", "ENDFILE", "FIELDWIDTHS", "FPAT"]);

const GAP = /(?:[ \t\r\f\v]|\\[ \t\r]*\n|#[^\n]*)*/y;
const FORMS = Object.entries({
  number: /0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y,
  string: /"(?:[^"\\\n]|\\\r?[^])*"/y,
  name: /[a-zA-Z_]\w*/y,
  operator: /\*\*=?|[-+*/%^<>=!]=|&&|\|\||\+\+|--|>>|!~|[-+*/%^<>=!~?:;,(){}[\]$|\n]/y,
});
/** A `/` inside brackets does not end a pattern. */
const PATTERN = /\/((?:\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\\n])*\]|\\[^]|[^/\\\n[])*)\//y;

/** The token at hand, and the way to the next. */
export class Tokens {
  /** `number`, `string`, `name`, `end`, or else a keyword or an operator itself. */
  kind = "";
  text = "";
  #start = 0;
  #end = 0;
  readonly #program: string;

  constructor(readonly sources: Source[]) {
    this.#program = sources.map(({ text }) => `${text}\n`).join("");
    this.take();
  }

  /** Moves on, and gives the text of the token that was at hand. */
  take(): string {
    const taken = this.text;
    this.#start = this.#end += this.#match(GAP, this.#end)![0].length;
    [this.kind, this.text] = ["end", ""];
    if (this.#start === this.#program.length) return taken;
    for (const [kind, form] of FORMS) {
      const text = this.#match(form, this.#start)?.[0];
      if (text === undefined) continue;
      if (FOREIGN.has(text)) throw this.error(`${text} is gawk's alone`);
      this.#end += text.length;
      this.text = kind === "operator" ? text.replace("**", "^") : text;
      this.kind = kind === "operator" || KEYWORDS.has(text) ? this.text : kind;
      return taken;
    }
    const unit = this.#program[this.#start];
    throw this.error(unit === '"' ? "a string has no end" : `unexpected '${unit}'`);
  }

  /** Takes the pattern that starts at the `/` or `/=` at hand. */
  takePattern(): string {
    const found = this.#match(PATTERN, this.#start);
    if (!found) throw this.error("a regular expression has no end");
    this.#end = this.#start + found[0].length;
    this.take();
    return found[1]!.replace(/\\[^]/g, (escape) => escape === "\\\n" ? "" : escape);
  }

  sees(...kinds: string[]): boolean {
    return kinds.includes(this.kind);
  }

  /** Whether the text just after the token at hand matches a sticky pattern. */
  precedes(sticky: RegExp): boolean {
    return this.#match(sticky, this.#end) !== null;
  }

  accept(kind: string): boolean {
    if (this.kind !== kind) return false;
    this.take();
    return true;
  }

  expect(kind: string): string {
    if (this.kind !== kind) throw this.unexpected();
    return this.take();
  }

  skipNewlines(): void {
    while (this.accept("\n"));
  }

  unexpected(): Failure {
    const words = this.kind === "end" ? "the end" : this.kind === "\n" ? "the line's end" : "";
    return this.error(`syntax error at ${words || `'${this.text}'`}`);
  }

  /** A failure that names the place of the token at hand. */
  error(message: string): Failure {
    let at = Math.min(this.#start, this.#program.length - 1);
    const { name, text } = this.sources.find(({ text }) => (at -= text.length + 1) < 0)!;
    const line = text.slice(0, at + text.length + 1).split("\n").length;
    return new Failure(`${name}:${line}: ${fromByteText(message)}`);
  }

  #match(sticky: RegExp, at: number): RegExpExecArray | null {
    sticky.lastIndex = at;
    return sticky.exec(this.#program);
  }
}

/** A string's value. An unknown escape keeps its backslash, so that `"\."` serves as a pattern. */
export function unescape(text: string): string {
  return text.replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|\r?\n|(.))/gs, (whole, ...parts) => {
    const [octal, hex, letter] = parts as (string | undefined)[];
    if (octal || hex) return String.fromCharCode(parseInt(octal ?? hex!, octal ? 8 : 16) & 0xff);
    if (letter === undefined) return "";
    return '"/'.includes(letter) ? letter : letter !== "e" && escapedLetter(letter) || whole;
  });
}
