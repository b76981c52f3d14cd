/**
 * One input's search, and the printing of its lines.
 *
 * The matcher jumps from one matching line to the next. The lines between are not looked at,
 * unless they must be numbered, printed for `-v`, or kept as context.
 */
import { writeByteText } from "../../lib/streams/byte_text.ts";
import { countNewlines, lineEnd, lineStart } from "../../lib/streams/lines.ts";
import { warn } from "../../lib/program/program.ts";
import { NEWLINE, type Reader } from "../../lib/streams/reader.ts";
import { print, stdout } from "../../lib/streams/writer.ts";
import type { Matcher } from "./matcher.ts";
import type { Settings } from "./options.ts";

/** What is the same for every input. */
export interface Plan {
  matcher: Matcher;
  options: Settings;
  /** The most lines to select from one input. */
  most: number;
  /** Whether lines are printed, and not just counted. */
  printing: boolean;
  before: number;
  after: number;
  /** Whether `--` parts lines that are not neighbours. */
  parted: boolean;
}

let printedAny = false;

/** Searches one input, and returns how many lines it selected. `label` goes before each. */
export function scan(input: Reader, label: string | undefined, plan: Plan): number {
  const state = new Scan(input.name, label, plan);
  if (plan.most > 0) {
    for (const block of input.blocks()) if (!state.search(block)) break;
  }
  return state.selected;
}

class Scan {
  selected = 0;
  #block: Uint8Array = new Uint8Array(0);
  #binary = false;
  #stopped = false;
  /** The number of the last line passed, where anything needs it, and of the last printed. */
  #line = 0;
  #printed = -1;
  #earlier: Uint8Array[] = [];
  #afterLeft = 0;

  constructor(readonly name: string, readonly label: string | undefined, readonly plan: Plan) {}

  /** False once there is no need to read on. */
  search(block: Uint8Array): boolean {
    const { matcher, options, printing } = this.plan;
    const find = matcher.load(block);
    this.#block = block;
    this.#binary ||= printing && !options.text && block.includes(0);
    for (let at = 0; at < block.length && !this.#finished();) {
      const found = find(at);
      const start = found < 0 ? block.length : lineStart(block, found);
      const end = found < 0 ? block.length : lineEnd(block, found);
      if (options.invertMatch) {
        this.#select(at, start);
        this.#pass(start, end);
      } else {
        this.#pass(at, start);
        this.#select(start, end);
      }
      at = end;
    }
    return !this.#finished();
  }

  #finished(): boolean {
    return this.#stopped || this.selected >= this.plan.most && this.#afterLeft === 0;
  }

  #select(at: number, end: number): void {
    const { most, printing, after } = this.plan;
    while (at < end && this.selected < most && !this.#stopped) {
      const next = lineEnd(this.#block, at);
      this.selected++;
      if (this.#binary) {
        warn(`${this.name}: binary file matches`);
        this.#stopped = true;
      } else if (printing) {
        this.#line++;
        for (let line; (line = this.#earlier.shift());) {
          this.#print(line, this.#line - this.#earlier.length - 1, "-");
        }
        this.#print(this.#block.subarray(at, next), this.#line, ":");
        this.#afterLeft = after;
      }
      at = next;
    }
    this.#pass(at, end);
  }

  #pass(at: number, end: number): void {
    const { before, parted, options } = this.plan;
    if (at === end || this.#binary || !parted && !options.lineNumber) return;
    const block = this.#block;
    for (; at < end && this.#afterLeft > 0; this.#afterLeft--) {
      this.#print(block.subarray(at, at = lineEnd(block, at)), ++this.#line, "-");
    }
    this.#line += countNewlines(block, at, end);
    const kept: Uint8Array[] = [];
    while (end > at && kept.length < before) {
      const start = lineStart(block, end - 1);
      kept.push(block.slice(start, end));
      end = start;
    }
    if (kept.length > 0) this.#earlier = this.#earlier.concat(kept.reverse()).slice(-before);
  }

  /** `mark` is `:` for a selected line and `-` for context. */
  #print(line: Uint8Array, number: number, mark: string): void {
    const { matcher, options, parted } = this.plan;
    if (parted && printedAny && number !== this.#printed + 1) print("--");
    printedAny = true;
    this.#printed = number;
    const prefix = (this.label === undefined ? "" : this.label + mark) +
      (options.lineNumber ? number + mark : "");
    if (options.onlyMatching) {
      for (const part of matcher.parts(line)) {
        stdout.write(prefix);
        writeByteText(stdout, `${part}\n`);
      }
      return;
    }
    if (prefix) stdout.write(prefix);
    stdout.write(line);
    if (line[line.length - 1] !== NEWLINE) print();
  }
}
