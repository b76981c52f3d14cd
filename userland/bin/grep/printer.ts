/** How `grep` shows lines, names and counts. */
import { isWanted } from "../../lib/files/names.ts";
import type { Pattern } from "../../lib/patterns/regexp.ts";
import { byteText, writeByteText } from "../../lib/streams/byte_text.ts";
import { print, stdout } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import type { Settings } from "./options.ts";

/** The terminal's codes for each part, by the names that `GREP_COLORS` has for them. */
const COLOURS = "ms=01;31:mc=01;31:fn=35:ln=32:bn=32:se=36";

/** A line to show. `mark` is `:` if it was selected, and `-` if it is context. */
export interface Line {
  bytes: Uint8Array;
  number: number;
  offset: number;
  mark: string;
}

/** Prints for every input of one run. */
export class Printer {
  /** The name to put before each line, if any. */
  label: string | undefined;
  /** How wide `-T` makes numbers. */
  width = 0;
  readonly #colours = new Map<string, string>();

  constructor(readonly pattern: Pattern, readonly options: Settings, readonly newline: number) {
    if (!isColoured(options.color)) return;
    for (const setting of `${COLOURS}:${sys.environment.get("GREP_COLORS")}`.split(":")) {
      const [, part = "", code = ""] = /^(\w+)=([\d;]*)$/.exec(setting) ?? [];
      for (const name of part === "mt" ? ["ms", "mc"] : [part]) this.#colours.set(name, code);
    }
  }

  /** Prints a line, or with `-o` its matches. */
  line(line: Line): void {
    const { bytes, mark } = line;
    const { onlyMatching, invertMatch, lineBuffered } = this.options;
    const size = bytes.length - Number(bytes[bytes.length - 1] === this.newline);
    const matches = (mark === ":") !== invertMatch;
    const end = String.fromCharCode(this.newline);
    let shown = 0;
    if (!onlyMatching) this.#prefix(line, 0, size > 0);
    const { pattern } = this;
    const marked = matches && (onlyMatching || this.#colours.size > 0);
    for (let from = 0; marked && pattern.search(bytes, from, size);) {
      from = Math.max(pattern.end, pattern.start + 1);
      if (pattern.end === pattern.start) continue;
      if (onlyMatching) this.#prefix(line, pattern.start, true);
      else stdout.writeRange(bytes, shown, pattern.start);
      const text = byteText(bytes.subarray(pattern.start, shown = pattern.end));
      writeByteText(
        stdout,
        this.#paint(invertMatch ? "mc" : "ms", text) + (onlyMatching ? end : ""),
      );
    }
    if (!onlyMatching) stdout.writeRange(bytes, shown, bytes.length);
    if (!onlyMatching && size === bytes.length) stdout.write(end);
    if (lineBuffered) stdout.flush();
  }

  /** Prints what parts lines that are not neighbours. */
  gap(): void {
    const { noGroupSeparator, groupSeparator = "--" } = this.options;
    if (!noGroupSeparator) print(this.#paint("se", groupSeparator));
  }

  /** Prints a file's name alone. */
  name(name: string): void {
    stdout.write(this.#paint("fn", name) + (this.options.null ? "\0" : "\n"));
  }

  /** Prints how many lines were selected. */
  count(count: number): void {
    print(this.#labelled(":") + count);
  }

  #prefix({ number, offset, mark }: Line, start: number, hasText: boolean): void {
    const { lineNumber, byteOffset, initialTab } = this.options;
    let prefix = this.#labelled(mark);
    if (lineNumber) prefix += this.#figure("ln", number, mark);
    if (byteOffset) prefix += this.#figure("bn", offset + start, mark);
    if (prefix) stdout.write(initialTab && hasText ? `${prefix}\t` : prefix);
  }

  #labelled(mark: string): string {
    if (this.label === undefined) return "";
    return this.#paint("fn", this.label) + (this.options.null ? "\0" : this.#paint("se", mark));
  }

  #figure(part: string, figure: number, mark: string): string {
    return this.#paint(part, String(figure).padStart(this.width)) + this.#paint("se", mark);
  }

  #paint(part: string, text: string): string {
    const code = this.#colours.get(part);
    return code ? `\x1b[${code}m\x1b[K${text}\x1b[m\x1b[K` : text;
  }
}

function isColoured(when: string | undefined): boolean {
  return when !== undefined && isWanted(when || "auto");
}
