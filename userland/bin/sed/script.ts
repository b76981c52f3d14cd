/** A script of `sed`, read into a flat list of commands. Scripts and lines are byte texts. */
import { translateBracket } from "../../lib/patterns/brackets.ts";
import { fromByteText } from "../../lib/streams/byte_text.ts";
import { Failure } from "../../lib/program/errors.ts";
import { escapedLetter } from "../../lib/format/escapes.ts";
import { translateRegExp } from "../../lib/patterns/regexp.ts";

/** A line's number, the last line, or a pattern. `null` is the pattern that was used last. */
export type Address = number | "$" | RegExp | null;

/** One command, with its addresses and whatever its letter needs. */
export interface Command {
  letter: string;
  from?: Address;
  /** `{ more }` is the form `+N`. */
  to?: Address | { more: number };
  negated: boolean;
  /** The text of `a`, `i` and `c`, the replacement of `s`, a label, or the status of `q`. */
  text: string;
  /** Where `b` and `t` go, and where `{` goes when it does not apply. */
  jump: number;
  pattern?: RegExp | null;
  /** The flags of `s`. */
  flags?: string;
  /** The table of `y`. */
  table?: Map<string, string>;
}

/** Reads a whole script. */
export function parseScript(script: string, extended: boolean): Command[] {
  const commands = new Parser(script, extended).commands();
  for (const command of commands.filter(({ letter }) => "btT".includes(letter))) {
    command.jump = command.text === ""
      ? commands.length
      : commands.findIndex(({ letter, text }) => letter === ":" && text === command.text);
    if (command.jump < 0) throw new Failure(`no label '${fromByteText(command.text)}'`);
  }
  return commands;
}

/** What a backslash and a character stand for in a text or a replacement. */
export function unescape(unit: string): string {
  return unit !== "b" && unit !== "e" && escapedLetter(unit) || unit;
}

class Parser {
  #at = 0;

  constructor(readonly script: string, readonly extended: boolean) {}

  commands(): Command[] {
    const commands: Command[] = [];
    const blocks: Command[] = [];
    while (this.#take(/(?:[\s;]|#[^\n]*)*/y), this.#at < this.script.length) {
      const command = this.#command();
      commands.push(command);
      if (command.letter === "{") blocks.push(command);
      else if (!this.#take(/[ \t]*(?=[;\n}#]|$)/y)) {
        this.#refuse("extra characters after a command");
      }
      if (command.letter === "}") {
        (blocks.pop() ?? this.#refuse("unexpected }")).jump = commands.length;
      }
    }
    if (blocks.length > 0) this.#refuse("unmatched {");
    return commands;
  }

  #command(): Command {
    const command: Command = { letter: "", negated: false, text: "", jump: 0 };
    const from = this.#address();
    if (from !== undefined) command.from = from;
    if (from !== undefined && this.#take(/ *, */y)) {
      const more = this.#take(/\+(\d+)/y);
      const to = more ? { more: Number(more[1]) } : this.#address();
      command.to = to === undefined ? this.#refuse("address expected") : to;
    }
    if (from === 0 && !(command.to instanceof RegExp)) this.#refuse("there is no line 0");
    const [, negation, letter = ""] = this.#take(/[ \t]*(!?)[ \t]*([^]?)/y)!;
    Object.assign(command, { letter, negated: negation !== "" });

    if (/[aic]/.test(letter)) {
      const [, text] = this.#take(/[ \t]*(?:\\\n?)?((?:\\[^]|[^\\\n])*)/y)!;
      command.text = text!.replace(/\\([^])/g, (_, unit) => unescape(unit));
    } else if (/[:btT]/.test(letter)) command.text = this.#take(/[ \t]*([^\s;}]*)/y)![1]!;
    else if (/[qQ]/.test(letter)) command.text = this.#take(/[ \t]*(\d*)/y)![1]!;
    else if (letter === "s") this.#substitution(command);
    else if (letter === "y") command.table = this.#table();
    else if (!/[{}=dDgGhHnNpPxz]/.test(letter)) {
      this.#refuse(letter ? `unknown command '${fromByteText(letter)}'` : "command expected");
    }
    return command;
  }

  #address(): Address | undefined {
    const [, number, last, slash, other] = this.#take(/(\d+)|(\$)|(\/)|\\([^])/y) ?? [];
    if (number !== undefined) return Number(number);
    if (last) return "$";
    const delimiter = slash ?? other;
    return delimiter
      ? this.#pattern(this.#delimited(delimiter, true), this.#take(/I?/y)![0])
      : undefined;
  }

  #substitution(command: Command): void {
    const delimiter = this.script[this.#at++] ?? "";
    const source = this.#delimited(delimiter, true);
    command.text = this.#delimited(delimiter, false);
    command.flags = this.#take(/[gpiI\d]*/y)![0];
    command.pattern = this.#pattern(source, command.flags);
    const groups = command.pattern
      ? new RegExp(`${command.pattern.source}|`).exec("")!.length - 1
      : 9;
    for (const [, unit] of command.text.matchAll(/\\([^])/g)) {
      if (Number(unit) > groups) this.#refuse(`there is no group \\${unit}`);
    }
  }

  #table(): Map<string, string> {
    const delimiter = this.script[this.#at++] ?? "";
    const side = () =>
      this.#delimited(delimiter, false).replace(/\\([^])/g, (_, unit) => unescape(unit));
    const [from, to] = [side(), side()];
    if (from.length !== to.length) this.#refuse("the two sides of y differ in length");
    return new Map([...from].map((unit, i) => [unit, to[i]!]));
  }

  /** The text up to a delimiter. One that is quoted, or in a pattern's `[…]`, does not count. */
  #delimited(delimiter: string, isPattern: boolean): string {
    let text = "";
    while (this.script[this.#at] !== delimiter) {
      const bracket = isPattern && this.script[this.#at] === "[" &&
        translateBracket(this.script, this.#at, false);
      const size = bracket ? bracket.end - this.#at : this.script[this.#at] === "\\" ? 2 : 1;
      const piece = this.script.slice(this.#at, this.#at += size);
      if (piece === "" || piece === "\n") {
        this.#refuse(`missing closing '${fromByteText(delimiter)}'`);
      }
      text += isPattern && piece === `\\${delimiter}` ? delimiter : piece;
    }
    this.#at++;
    return text.replace(/\\(?:x([\da-fA-F]{2})|[^])/g, (whole, hex) => {
      if (!hex) return isPattern && /[ntrfv]/.test(whole) ? unescape(whole[1]!) : whole;
      return String.fromCharCode(parseInt(hex, 16)).replace(
        isPattern ? /[\\.*[^$]/ : /[\\&]/,
        "\\$&",
      );
    });
  }

  #pattern(pattern: string, flags: string): RegExp | null {
    if (pattern === "") return null;
    const { source } = translateRegExp(pattern, { extended: this.extended, lines: false });
    return new RegExp(source, /i/i.test(flags) ? "gi" : "g");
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
