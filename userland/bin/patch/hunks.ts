/** Reading hunks in the unified, context and normal forms. All come out as a unified one is. */
import { Failure } from "../../lib/program/errors.ts";

/** `text` is a byte text with its newline, which only a file's last line may lack. */
export interface Line {
  mark: " " | "-" | "+";
  text: string;
}

export interface Hunk {
  /** How many lines come before it in the old file, and in the new. */
  starts: [number, number];
  lines: Line[];
  /** What followed its numbers, such as the name of a function. */
  heading: string;
}

const UNIFIED = /^@@ -(\d+)(?:,(\d+))? ?\+(\d+)(?:,(\d+))? ?@@?(.*)/;
const NORMAL = /^(\d+)(?:,(\d+))?([acd])(\d+)(?:,(\d+))?\s*$/;
const OLD_HALF = /^\*\*\* (\d+)(?:,(\d+))?( \*+)?\s*$/;
const NEW_HALF = /^--- (\d+)(?:,(\d+))?( -+)?\s*$/;
/** Mail may drop so many blank lines from the end of a patch. */
const MOST_DROPPED = 3;

/** The lines of a patch. */
export class Source {
  at = 0;
  /** What to take off each line: an indent, and the CR of a patch that was saved with CR LF. */
  indent = "";
  dropsReturns = false;

  constructor(readonly lines: string[]) {}

  /** A line that has not been taken, or "" past the end. */
  peek(ahead = 0): string {
    const whole = this.lines[this.at + ahead] ?? "";
    const line = whole.startsWith(this.indent) ? whole.slice(this.indent.length) : whole;
    return this.dropsReturns ? line.replace(/\r\n$/, "\n") : line;
  }

  /** Takes a line of a hunk, less its `lead`, and the note that it has no newline, if any. */
  takeText(lead: number): string {
    const line = this.peek();
    const text = /^(\t|\r?\n|$)/.test(line) ? line : line.slice(lead);
    this.at++;
    if (!this.peek().startsWith("\\")) return text.endsWith("\n") ? text : `${text}\n`;
    this.at++;
    return text.replace(/\n$/, "");
  }

  malformed(): Failure {
    if (this.at >= this.lines.length) return new Failure("the patch ends in the middle of a hunk");
    return new Failure(`the patch is malformed at line ${this.at + 1}`);
  }
}

/** The reader for the hunk that starts at the line at hand, if one does. */
export function hunkReader(source: Source): ((source: Source) => Hunk) | undefined {
  const line = source.peek();
  if (UNIFIED.test(line)) return readUnified;
  if (line.startsWith("********") && OLD_HALF.test(source.peek(1))) return readContext;
  return NORMAL.test(line) && /^[<>]\s/.test(source.peek(1)) ? readNormal : undefined;
}

export function reversed({ starts: [old, now], lines, heading }: Hunk): Hunk {
  const opposite = { " ": " ", "-": "+", "+": "-" } as const;
  const swapped = lines.map(({ mark, text }) => ({ mark: opposite[mark], text }));
  const half = (other: string) => swapped.filter(({ mark }) => mark !== other);
  return { starts: [now, old], lines: interleave(half("+"), half("-")), heading };
}

/** A hunk in the unified form, as if `shift` more lines came before it. */
export function spellHunk({ starts, lines, heading }: Hunk, shift: number): string {
  const [old, now] = ["+", "-"].map((other, side) => {
    const size = lines.filter(({ mark }) => mark !== other).length;
    return starts[side]! + shift + Math.sign(size) + (size === 1 ? "" : `,${size}`);
  });
  const body = lines.map(({ mark, text }) => {
    return mark + text + (text.endsWith("\n") ? "" : "\n\\ No newline at end of file\n");
  });
  return `@@ -${old} +${now} @@${heading}\n${body.join("")}`;
}

function readUnified(source: Source): Hunk {
  const [, old, oldSize = 1, now, newSize = 1, heading = ""] = UNIFIED.exec(source.peek())!;
  let [left, right] = [Number(oldSize), Number(newSize)];
  const starts: Hunk["starts"] = [startOf(old, left), startOf(now, right)];
  const lines: Line[] = [];
  for (source.at++; left > 0 || right > 0;) {
    const first = source.peek()[0] ?? (right <= MOST_DROPPED ? " " : "?");
    const mark = "\t\r\n".includes(first) ? " " : first;
    if (mark !== " " && mark !== "-" && mark !== "+") throw source.malformed();
    if (mark !== "+" && left-- === 0 || mark !== "-" && right-- === 0) throw source.malformed();
    lines.push({ mark, text: source.takeText(1) });
  }
  return { starts, lines, heading };
}

/** A half that has no changes of its own is left out, and is the other's context. */
function readContext(source: Source): Hunk {
  const heading = source.peek().replace(/^\*+|\s+$/g, "");
  source.at++;
  const halves = ([[OLD_HALF, "-"], [NEW_HALF, "+"]] as const).map(([form, own]) => {
    const [, first, last = first] = form.exec(source.peek()) ?? [];
    if (first === undefined) throw source.malformed();
    const size = Number(last) - Number(first) + 1;
    const lines: Line[] = [];
    const body = new RegExp(`^[ !${own}]\\s`);
    for (source.at++; lines.length < size;) {
      const line = source.peek();
      if (!body.test(line) && !(lines.length > 0 && /^\r?\n/.test(line))) break;
      lines.push({ mark: /^\s/.test(line) ? " " : own, text: source.takeText(2) });
    }
    if (lines.length > 0 && lines.length < size) throw source.malformed();
    return { first, lines };
  });
  const [old, now] = halves.map(({ lines }, side) => {
    return lines.length > 0 ? lines : halves[1 - side]!.lines.filter(isContext);
  }) as [Line[], Line[]];
  if (old.filter(isContext).length !== now.filter(isContext).length) throw source.malformed();
  const starts = [old, now].map(({ length }, side) => startOf(halves[side]!.first, length));
  return { starts: starts as Hunk["starts"], lines: interleave(old, now), heading };
}

function readNormal(source: Source): Hunk {
  const [, old, oldLast = old, letter, now, newLast = now] = NORMAL.exec(source.peek())!;
  const left = letter === "a" ? 0 : Number(oldLast) - Number(old) + 1;
  const right = letter === "d" ? 0 : Number(newLast) - Number(now) + 1;
  const lines: Line[] = [];
  for (source.at++; lines.length < left + right;) {
    const isOld = lines.length < left;
    if (letter === "c" && lines.length === left && source.peek().startsWith("---")) source.at++;
    if (!source.peek().startsWith(isOld ? "<" : ">")) throw source.malformed();
    lines.push({ mark: isOld ? "-" : "+", text: source.takeText(2) });
  }
  return { starts: [startOf(old, left), startOf(now, right)], lines, heading: "" };
}

/** Merges two halves that have the same context. */
function interleave(old: Line[], now: Line[]): Line[] {
  const lines: Line[] = [];
  for (let [i, j] = [0, 0]; i < old.length || j < now.length;) {
    if (old[i]?.mark === "-") lines.push(old[i++]!);
    else if (now[j++]!.mark === "+") lines.push(now[j - 1]!);
    else lines.push(old[i++]!);
  }
  return lines;
}

function isContext({ mark }: Line): boolean {
  return mark === " ";
}

/** An empty range is named by the line before it. */
function startOf(first: string | undefined, size: number): number {
  return Math.max(Number(first) - Math.sign(size), 0);
}
