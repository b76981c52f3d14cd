/** Reading a script of `sed`. */
import { Pattern } from "../../lib/patterns/regexp.ts";
import { Failure } from "../../lib/program/errors.ts";
import { fromByteText } from "../../lib/streams/byte_text.ts";
import { type Address, type Command, isLineZero } from "./command.ts";
import { parseReplacement, plainText, spellBytes } from "./escapes.ts";

/** How to read a script. */
export interface Reading {
  extended: boolean;
  /** The byte that ends a line. */
  newline: string;
  /** Refuse the commands that reach other files or programs. */
  sandbox: boolean;
}

const BRACKET = /\[\^?\]?(?:\[([:.=]).*?\1\]|[^\]\n])*\]/y;

/** Reads a whole script, which is a byte text. */
export function parseScript(script: string, reading: Reading): Command[] {
  const commands = new Parser(script, reading).commands();
  for (const command of commands.filter(({ letter }) => "btT".includes(letter))) {
    command.jump = command.text === ""
      ? commands.length
      : commands.findLastIndex(({ letter, text }) => letter === ":" && text === command.text);
    if (command.jump < 0) throw new Failure(`no label '${fromByteText(command.text)}'`);
  }
  return commands;
}

class Parser {
  #at = 0;

  constructor(readonly script: string, readonly reading: Reading) {}

  commands(): Command[] {
    const commands: Command[] = [];
    const blocks: Command[] = [];
    while (this.#take(/(?:[\s;]|#[^\n]*)*/y), this.#at < this.script.length) {
      const command = this.#command();
      const { letter, text, substitution } = command;
      commands.push(command);
      if (letter === "{") blocks.push(command);
      else if (!":btT".includes(letter) && !this.#take(/[ \t\r]*(?=[;\n}#]|$)/y)) {
        this.#refuse("extra characters after a command");
      }
      if (letter === "}") (blocks.pop() ?? this.#refuse("unexpected }")).jump = commands.length;
      const reachesOut = "erRwW".includes(letter) ||
        substitution && (text || substitution.executes);
      if (reachesOut && this.reading.sandbox) this.#refuse("--sandbox allows no e, r or w");
    }
    if (blocks.length > 0) this.#refuse("unmatched {");
    return commands;
  }

  #command(): Command {
    const from = this.#address();
    let to: Address | undefined;
    if (from && this.#take(/[ \t]*,[ \t]*/y)) {
      const [, kind, count] = this.#take(/([+~]) *(\d+)/y) ?? [];
      to = kind === "+" || kind === "~"
        ? { kind, count: Number(count) }
        : this.#address() ?? this.#refuse("address expected");
    }
    const [, negation, letter = ""] = this.#take(/[ \t]*(!?)[ \t]*([^]?)/y)!;
    const command: Command = { letter, from, to, negated: negation !== "", text: "", jump: 0 };
    if (isLineZero(from) && (to ? to.kind !== "match" : letter !== "r")) {
      this.#refuse("there is no line 0");
    }
    if (from && /[:}]/.test(letter) || to && /[qQ]/.test(letter)) {
      this.#refuse(`too many addresses for ${letter}`);
    }
    if (/[aic]/.test(letter)) command.text = this.#text(letter);
    else if (/[:btTv]/.test(letter)) command.text = this.#take(/[ \t]*([^\s;}]*)/y)![1]!;
    else if (/[qQl]/.test(letter)) command.text = this.#take(/[ \t]*(\d*)/y)![1]!;
    else if (/[rRwW]/.test(letter)) command.text = this.#fileName();
    else if (letter === "e") command.text = this.#take(/[ \t]*([^\n]*)/y)![1]!;
    else if (letter === "s") this.#substitution(command);
    else if (letter === "y") command.table = this.#table();
    else if (!/[{}=dDFgGhHnNpPxz]/.test(letter)) {
      this.#refuse(letter ? `unknown command '${fromByteText(letter)}'` : "command expected");
    }
    if (letter === ":" && command.text === "") this.#refuse("label expected");
    return command;
  }

  #address(): Address | undefined {
    const [, line, step = 0, last, slash, other] =
      this.#take(/(\d+)(?: *~ *(\d+))?|(\$)|(\/)|\\([^\n\\])/y) ?? [];
    if (line !== undefined) return { kind: "line", line: Number(line), step: Number(step) };
    if (last) return { kind: "last" };
    const delimiter = slash ?? other;
    if (!delimiter) return undefined;
    const source = this.#delimited(delimiter, true);
    return { kind: "match", pattern: this.#pattern(source, this.#take(/(?: *[IM])*/y)![0]) };
  }

  /** With its newline. A lone backslash at the script's end gives none, which `$a\` relies on. */
  #text(letter: string): string {
    if (this.#take(/\s*$/y)) this.#refuse(`text expected after ${letter}`);
    if (this.#take(/[ \t]*\\\n?$/y)) return "";
    return `${plainText(this.#take(/[ \t]*(?:\\\n?)?((?:\\[^]?|[^\\\n])*)/y)![1]!)}\n`;
  }

  #fileName(): string {
    return this.#take(/[ \t]*([^\n]*)/y)![1] || this.#refuse("file name expected");
  }

  #substitution(command: Command): void {
    const delimiter = this.#take(/[^\n]/y)?.[0] ?? this.#refuse("delimiter expected");
    const source = this.#delimited(delimiter, true);
    const pieces = parseReplacement(this.#delimited(delimiter, false));
    const flags = this.#take(/[gpiImMe\d \t]*/y)![0];
    if (/([gp]).*\1|\d\D+\d/.test(flags)) this.#refuse("a flag of s is given twice");
    if (this.#take(/w/y)) command.text = this.#fileName();
    const first = Number(/\d+/.exec(flags)?.[0] ?? 1);
    if (first === 0) this.#refuse("there is no match 0");
    const pattern = this.#pattern(source, flags);
    for (const piece of pieces) {
      if (typeof piece !== "number" || !pattern) continue;
      if (piece > pattern.groups) this.#refuse(`there is no group \\${piece}`);
    }
    const [all, prints, executes] = [flags.includes("g"), flags.includes("p"), flags.includes("e")];
    command.substitution = {
      pattern,
      pieces,
      first,
      last: all ? Infinity : first,
      prints,
      executes,
    };
  }

  #table(): Map<string, string> {
    const delimiter = this.script[this.#at++] ?? "";
    const side = () => plainText(this.#delimited(delimiter, false));
    const [from, to] = [side(), side()];
    if (from.length !== to.length) this.#refuse("the two sides of y differ in length");
    return new Map(Array.from(from, (unit, i) => [unit, to[i]!]));
  }

  /** The text up to a delimiter. One that is quoted, or in a pattern's `[…]`, does not count. */
  #delimited(delimiter: string, isPattern: boolean): string {
    let text = "";
    while (this.script[this.#at] !== delimiter) {
      const [piece] = isPattern && this.#take(BRACKET) || this.#take(/\\[^]|[^\n\\]/y) ||
        this.#refuse(`missing closing '${fromByteText(delimiter)}'`);
      const bare = piece === `\\${delimiter}` && (isPattern || delimiter !== "&");
      text += bare ? delimiter : piece;
    }
    this.#at++;
    return text;
  }

  #pattern(source: string, flags: string): Pattern | undefined {
    if (source === "" && /[im]/i.test(flags)) this.#refuse("an empty pattern takes no flags");
    if (source === "") return undefined;
    const { extended, newline } = this.reading;
    return new Pattern(spellBytes(source, (unit) => unit), {
      syntax: extended ? "extended" : "basic",
      ignoreCase: /i/i.test(flags),
      lineBreak: /m/i.test(flags) ? newline.charCodeAt(0) : undefined,
    });
  }

  #take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#at;
    const match = sticky.exec(this.script);
    if (match) this.#at = sticky.lastIndex;
    return match;
  }

  #refuse(why: string): never {
    throw new Failure(
      `at character ${Math.min(this.#at, this.script.length)} of the script: ${why}`,
    );
  }
}
