/** Running a script of `sed` over streams of lines. */
import type { Pattern } from "../../lib/patterns/regexp.ts";
import { Failure } from "../../lib/program/errors.ts";
import { heedSignals } from "../../lib/program/signals.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import { flushOutput } from "../../lib/streams/writer.ts";
import { type Address, type Command, isLineZero, type Substitution } from "./command.ts";
import { unambiguous } from "./escapes.ts";
import { type Files, outputOf, type Sink, type Source } from "./streams.ts";
import { substitute } from "./substitute.ts";

/** How a pass over the script ends: as usual, with nothing printed, or to start again at once. */
type Ending = "print" | "delete" | "restart";

/** What the options ask of a run. */
export interface Manner {
  quiet: boolean;
  /** `N` on the last line prints nothing. */
  posix: boolean;
  unbuffered: boolean;
  /** Where `l` folds. */
  width: number;
}

/** A script that only loops reads and writes nothing, so it must look for signals itself. */
const JUMPS_BETWEEN_LOOKS = 10_000;

/** The state of one run. Only the hold space lasts from one stream to the next. */
export class Editor {
  /** Set by `q` and `Q`. */
  status: number | undefined;
  #source!: Source;
  #sink!: Sink;
  /** Each space, and whether a newline follows it when it is printed. */
  #space = "";
  #ended = true;
  #hold = "";
  #holdEnded = true;
  /** What to write once the pass is over. */
  #appended: (() => void)[] = [];
  #replaced = false;
  #jumps = 0;
  #lastPattern: Pattern | undefined;
  /** For each range that is open, its last line, or Infinity if an address will tell. */
  #ranges = new Map<Command, number>();
  /** The ranges that start at a line's number and are over. */
  #spent = new Set<Command>();

  constructor(readonly commands: Command[], readonly files: Files, readonly manner: Manner) {}

  /** Edits until the input ends or the script quits. */
  run(source: Source, sink: Sink): void {
    [this.#source, this.#sink] = [source, sink];
    this.#ranges.clear();
    this.#spent.clear();
    for (const command of this.commands.filter(({ from }) => isLineZero(from))) {
      if (command.to) this.#ranges.set(command, Infinity);
      else if (source.more) this.files.copy(command.text, sink);
    }
    let ending: Ending = "print";
    while (this.status === undefined && (ending === "restart" || source.more)) {
      if (ending !== "restart") this.#space = this.#nextLine();
      ending = this.#pass();
      if (ending === "print" && !this.manner.quiet) sink.line(this.#space, this.#ended);
      this.#writeAppended();
      if (this.manner.unbuffered) flushOutput();
    }
    source.close();
  }

  #pass(): Ending {
    for (let at = 0; at < this.commands.length;) {
      const command = this.commands[at++]!;
      const { letter, jump } = command;
      if (this.#selects(command) === command.negated) {
        if (letter === "{") at = jump;
      } else if (letter === "b" || letter === "t" || letter === "T") {
        if (letter === "b" || this.#replaced === (letter === "t")) at = jump;
        if (letter !== "b") this.#replaced = false;
        if (++this.#jumps % JUMPS_BETWEEN_LOOKS === 0) heedSignals();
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
    const sink = this.#sink;
    const { newline } = sink;
    switch (letter) {
      case "s":
        return this.#substitute(command.substitution!, text);
      case "y":
        this.#space = space.replace(/[^]/g, (unit) => command.table!.get(unit) ?? unit);
        return;
      case "p":
      case "w":
        return (letter === "p" ? sink : this.files.sink(text)).line(space, this.#ended);
      case "P":
      case "W":
        return (letter === "P" ? sink : this.files.sink(text))
          .line(space.split(newline, 1)[0]!, this.#ended || space.includes(newline));
      case "l":
        return sink.line(unambiguous(space, text ? Number(text) : this.manner.width));
      case "=":
        return sink.line(String(this.#source.number));
      case "F":
        return sink.line(toByteText(this.#source.path));
      case "i":
        return this.#insert(text);
      case "c":
        if (!this.#ranges.has(command)) this.#insert(text);
        return "delete";
      case "a":
        return void this.#appended.push(() => sink.text(text));
      case "r":
        return void this.#appended.push(() => this.files.copy(text, sink));
      case "R": {
        const line = this.files.nextLine(text);
        return void (line && this.#appended.push(() => sink.text(line)));
      }
      case "e":
        return text ? sink.text(outputOf(text)) : this.#runSpace();
      case "d":
        return "delete";
      case "D":
        this.#space = space.slice(space.indexOf(newline) + 1);
        return space.includes(newline) ? "restart" : "delete";
      case "n":
      case "N":
        if (!this.#source.more) return letter === "N" && this.manner.posix ? "delete" : "print";
        if (letter === "n" && !this.manner.quiet) sink.line(space, this.#ended);
        this.#writeAppended();
        this.#space = (letter === "N" ? space + newline : "") + this.#nextLine();
        return;
      case "h":
        [this.#hold, this.#holdEnded] = [space, this.#ended];
        return;
      case "H":
        [this.#hold, this.#holdEnded] = [this.#hold + newline + space, this.#ended];
        return;
      case "g":
        [this.#space, this.#ended] = [this.#hold, this.#holdEnded];
        return;
      case "G":
        [this.#space, this.#ended] = [space + newline + this.#hold, this.#holdEnded];
        return;
      case "x":
        [this.#space, this.#hold] = [this.#hold, space];
        [this.#ended, this.#holdEnded] = [this.#holdEnded, this.#ended];
        return;
      case "z":
        this.#space = "";
        return;
      case "q":
        this.status = Number(text);
        this.#ended = true;
        return "print";
      case "Q":
        this.status = Number(text);
        this.#appended = [];
        return "delete";
    }
  }

  #substitute(substitution: Substitution, file: string): void {
    const result = substitute(this.#space, this.#resolve(substitution.pattern), substitution);
    if (result === undefined) return;
    this.#space = result;
    this.#replaced = true;
    if (substitution.executes) this.#runSpace();
    if (substitution.prints) this.#sink.line(this.#space, this.#ended);
    if (file) this.files.sink(file).line(this.#space, this.#ended);
  }

  #runSpace(): void {
    this.#space = outputOf(this.#space).replace(/\n$/, "");
  }

  #insert(text: string): void {
    if (text) this.#sink.line(text.slice(0, -1));
  }

  #selects(command: Command): boolean {
    const { from, to } = command;
    if (from === undefined) return true;
    if (to === undefined) return this.#matches(from);
    const line = this.#source.number;
    let last = this.#ranges.get(command);
    const opens = last === undefined;
    // `n` and `N` can step over the line that a range starts at.
    const numbered = from.kind === "line" && from.step === 0;
    if (opens && (numbered ? line < from.line || this.#spent.has(command) : !this.#matches(from))) {
      return false;
    }
    last ??= lastLine(to, line);
    // A pattern that ends a range is first tried on the line after the one that opened it.
    const closes = last < Infinity
      ? line >= last
      : !(opens && to.kind === "match") && this.#matches(to);
    if (closes) this.#ranges.delete(command);
    else this.#ranges.set(command, last);
    if (closes && numbered) this.#spent.add(command);
    return line <= last || to.kind !== "line" || opens && (!numbered || line === from.line);
  }

  #matches(address: Address): boolean {
    if (address.kind === "match") return this.#resolve(address.pattern).test(this.#space);
    if (address.kind !== "line") return !this.#source.more;
    const past = this.#source.number - address.line;
    return past === 0 || past > 0 && past % address.step === 0;
  }

  #resolve(pattern: Pattern | undefined): Pattern {
    this.#lastPattern = pattern ?? this.#lastPattern;
    if (!this.#lastPattern) throw new Failure("an empty pattern, with none before it");
    return this.#lastPattern;
  }

  #nextLine(): string {
    const line = this.#source.next();
    this.#ended = this.#source.ended;
    this.#replaced = false;
    return line;
  }

  #writeAppended(): void {
    if (this.#appended.length > 0) { for (const write of this.#appended.splice(0)) write(); }
  }
}

/** The last line of a range that opens at `line`, or Infinity if that is not yet known. */
function lastLine(to: Address, line: number): number {
  if (to.kind === "+") return line + to.count;
  if (to.kind === "~") return to.count === 0 ? line : line + to.count - line % to.count;
  return to.kind === "line" && to.step === 0 ? to.line : Infinity;
}
