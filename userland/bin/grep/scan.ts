/**
 * One input's search.
 *
 * The search jumps from one matching line to the next. The lines between are not looked at,
 * unless they must be numbered, printed for `-v`, or kept as context.
 */
import { warn } from "../../lib/program/program.ts";
import { countNewlines, lineEnd, lineStart } from "../../lib/streams/lines.ts";
import { type Reader, stdin } from "../../lib/streams/reader.ts";
import type { Search } from "./matcher.ts";
import type { Settings } from "./options.ts";
import type { Line, Printer } from "./printer.ts";

/** What is the same for every input. */
export interface Plan {
  search: Search;
  printer: Printer;
  options: Settings;
  newline: number;
  /** What to take a file with a NUL for. */
  binary: "binary" | "text" | "without-match";
  /** The most lines to select from one input. */
  most: number;
  /** Whether lines are printed, and not just counted. */
  printing: boolean;
  before: number;
  after: number;
  /** Whether `--` parts lines that are not neighbours. */
  parted: boolean;
}

/** What standard input is called. */
export const STANDARD_INPUT = "(standard input)";

let printedAny = false;

/** Searches one input, and returns how many lines it selected. */
export function scan(input: Reader, plan: Plan): number {
  const state = new Scan(input, plan);
  if (plan.most > 0) {
    for (const block of input.blocks(plan.newline)) if (!state.search(block)) break;
  }
  return state.selected;
}

class Scan {
  selected = 0;
  #block!: Uint8Array;
  /** Where the block starts in the input, and where the last line that was selected ends. */
  #offset = 0;
  #selectedEnd = 0;
  #binary = false;
  #stopped = false;
  /** The number of the last line passed, where anything needs it, and of the last printed. */
  #line = 0;
  #printed = -1;
  #earlier: Line[] = [];
  #afterLeft = 0;

  constructor(readonly input: Reader, readonly plan: Plan) {}

  /** False once there is no need to read on. */
  search(block: Uint8Array): boolean {
    const { search, options, newline, binary } = this.plan;
    this.#block = block;
    if (binary === "without-match" && block.includes(0)) {
      this.selected = 0;
      return false;
    }
    this.#binary ||= binary === "binary" && this.plan.printing && block.includes(0);
    for (let at = 0; at < block.length && !this.#finished();) {
      const found = search(block, at);
      const start = found < 0 ? block.length : lineStart(block, found, newline);
      const end = found < 0 ? block.length : lineEnd(block, found, newline);
      if (options.invertMatch) {
        this.#select(at, start);
        this.#pass(start, end);
      } else {
        this.#pass(at, start);
        this.#select(start, end);
      }
      at = end;
    }
    this.#offset += block.length;
    if (!this.#finished()) return true;
    if (this.input === stdin) this.input.giveBack(this.#offset - this.#selectedEnd);
    return false;
  }

  #finished(): boolean {
    return this.#stopped || this.selected >= this.plan.most && this.#afterLeft === 0;
  }

  #select(at: number, end: number): void {
    const { most, printing, after, newline } = this.plan;
    while (at < end && this.selected < most && !this.#stopped) {
      const next = lineEnd(this.#block, at, newline);
      this.selected++;
      this.#selectedEnd = this.#offset + next;
      if (this.#binary) {
        warn(`${this.input === stdin ? STANDARD_INPUT : this.input.name}: binary file matches`);
        this.#stopped = true;
      } else if (printing) {
        for (let line; (line = this.#earlier.shift());) this.#print(line);
        this.#print(this.#lineAt(at, next, ++this.#line, ":"));
        this.#afterLeft = after;
      }
      at = next;
    }
    this.#pass(at, end);
  }

  #pass(at: number, end: number): void {
    const { before, parted, options, newline } = this.plan;
    if (at === end || this.#binary || !parted && !options.lineNumber) return;
    const block = this.#block;
    for (; at < end && this.#afterLeft > 0; this.#afterLeft--) {
      this.#print(this.#lineAt(at, at = lineEnd(block, at, newline), ++this.#line, "-"));
    }
    this.#line += countNewlines(block, at, end, newline);
    const kept: Line[] = [];
    while (end > at && kept.length < before) {
      const start = lineStart(block, end - 1, newline);
      const line = this.#lineAt(start, end, this.#line - kept.length, "-");
      kept.push({ ...line, bytes: line.bytes.slice() });
      end = start;
    }
    if (kept.length > 0) this.#earlier = this.#earlier.concat(kept.reverse()).slice(-before);
  }

  #lineAt(start: number, end: number, number: number, mark: string): Line {
    return { bytes: this.#block.subarray(start, end), number, offset: this.#offset + start, mark };
  }

  #print(line: Line): void {
    const { printer, parted } = this.plan;
    if (parted && printedAny && line.number !== this.#printed + 1) printer.gap();
    printedAny = true;
    this.#printed = line.number;
    printer.line(line);
  }
}
