/** Running a script of `sed` over a stream of lines. */
import { writeByteText } from "../../lib/streams/byte_text.ts";
import { Failure } from "../../lib/program/errors.ts";
import type { Writer } from "../../lib/streams/writer.ts";
import type { Address, Command } from "./script.ts";
import { substitute } from "./substitute.ts";

/** A line as a byte text, and whether a newline ended it. */
export type Line = [text: string, ended: boolean];

/** How a pass over the script ends: as usual, with nothing printed, or to start again at once. */
type Ending = "print" | "delete" | "restart";

/** The state of one run. */
export class Editor {
  /** Set by `q` and `Q`. */
  status: number | undefined;
  #space = "";
  #hold = "";
  #number = 0;
  #ended = true;
  /** The line after this one. It is read early only if `$` asks, so a pipe's lines are not delayed. */
  #ahead: IteratorResult<Line> | undefined;
  #owesNewline = false;
  #appended: string[] = [];
  #replaced = false;
  #lastPattern: RegExp | undefined;
  /** For each range that is open, the line at which it opened. */
  #ranges = new Map<Command, number>();

  constructor(
    readonly commands: Command[],
    readonly lines: Iterator<Line>,
    readonly output: Writer,
    readonly quiet: boolean,
  ) {
    for (const command of commands) if (command.from === 0) this.#ranges.set(command, 0);
  }

  /** Edits until the input ends or the script quits. */
  run(): void {
    let ending: Ending = "print";
    while (this.status === undefined && (ending === "restart" || !this.#atEnd())) {
      if (ending !== "restart") this.#space = this.#nextLine();
      ending = this.#pass();
      if (ending === "print" && !this.quiet) this.#emit(this.#space, this.#ended);
      this.#emitAppended();
    }
  }

  #pass(): Ending {
    for (let at = 0; at < this.commands.length;) {
      const command = this.commands[at++]!;
      const { letter, jump } = command;
      if (this.#selects(command) === command.negated) {
        if (letter === "{") at = jump;
      } else if (letter === "b") at = jump;
      else if (letter === "t" || letter === "T") {
        if (this.#replaced === (letter === "t")) at = jump;
        this.#replaced = false;
      } else {
        const ending = this.#execute(command);
        if (ending) return ending;
      }
    }
    return "print";
  }

  #execute(command: Command): Ending | void {
    const { letter, text } = command;
    const space = this.#space;
    switch (letter) {
      case "s": {
        const result = substitute(space, this.#resolve(command.pattern), text, command.flags!);
        if (result === undefined) return;
        [this.#space, this.#replaced] = [result, true];
        if (command.flags!.includes("p")) this.#emit(result, this.#ended);
        return;
      }
      case "y":
        this.#space = space.replace(/[^]/g, (unit) => command.table!.get(unit) ?? unit);
        return;
      case "p":
        return this.#emit(space, this.#ended);
      case "P":
        return this.#emit(space.split("\n", 1)[0]!);
      case "=":
        return this.#emit(String(this.#number));
      case "i":
        return this.#emit(text);
      case "a":
        this.#appended.push(text);
        return;
      case "c":
        if (!this.#ranges.has(command)) this.#emit(text);
        return "delete";
      case "d":
        return "delete";
      case "D":
        this.#space = space.slice(space.indexOf("\n") + 1);
        return space.includes("\n") ? "restart" : "delete";
      case "n":
      case "N":
        if (this.#atEnd()) return "print";
        if (letter === "n" && !this.quiet) this.#emit(space);
        this.#emitAppended();
        this.#space = (letter === "N" ? `${space}\n` : "") + this.#nextLine();
        return;
      case "h":
      case "H":
        this.#hold = letter === "H" ? `${this.#hold}\n${space}` : space;
        return;
      case "g":
      case "G":
        this.#space = letter === "G" ? `${space}\n${this.#hold}` : this.#hold;
        return;
      case "x":
        [this.#space, this.#hold] = [this.#hold, space];
        return;
      case "z":
        this.#space = "";
        return;
      case "q":
      case "Q":
        this.status = Number(text);
        return letter === "q" ? "print" : "delete";
    }
  }

  #selects(command: Command): boolean {
    const { from, to } = command;
    if (from === undefined) return true;
    if (to === undefined) return this.#matches(from);
    const opened = this.#ranges.get(command);
    if (opened === undefined && !this.#matches(from)) return false;
    const start = opened ?? this.#number;
    const end = typeof to === "object" && to && "more" in to ? start + to.more : to;
    // A pattern that ends a range is first tried on the line after the one that opened it.
    const closes = typeof end === "number"
      ? this.#number >= end
      : (opened !== undefined || end === "$") && this.#matches(end);
    if (closes) this.#ranges.delete(command);
    else this.#ranges.set(command, start);
    return opened === undefined || typeof end !== "number" || this.#number <= end;
  }

  #matches(address: Address): boolean {
    if (typeof address === "number") return address === this.#number;
    return address === "$" ? this.#atEnd() : this.#space.search(this.#resolve(address)) >= 0;
  }

  #resolve(pattern: RegExp | null | undefined): RegExp {
    this.#lastPattern = pattern ?? this.#lastPattern;
    if (!this.#lastPattern) throw new Failure("an empty pattern, with none before it");
    return this.#lastPattern;
  }

  #atEnd(): boolean {
    return Boolean((this.#ahead ??= this.lines.next()).done);
  }

  /** Only after `#atEnd` has said no. */
  #nextLine(): string {
    const [text, ended]: Line = this.#ahead!.value;
    this.#ahead = undefined;
    this.#number++;
    this.#ended = ended;
    this.#replaced = false;
    return text;
  }

  #emitAppended(): void {
    if (this.#appended.length > 0) this.#emit(this.#appended.splice(0).join("\n"));
  }

  /** A last line that had no newline gets none, unless more is printed after it. */
  #emit(text: string, ended = true): void {
    writeByteText(this.output, (this.#owesNewline ? "\n" : "") + text + (ended ? "\n" : ""));
    this.#owesNewline = !ended;
  }
}
