/** The styles that show only what changed, perhaps with some context. */
import { writeByteText } from "../../lib/streams/byte_text.ts";
import { stdout } from "../../lib/streams/writer.ts";
import { both, type Change, type Comparison, expandTabs, type Pair, type Range } from "./lines.ts";
import type { Settings } from "./options.ts";

export enum Color {
  NONE = 0,
  TITLE = 1,
  REMOVED = 31,
  ADDED = 32,
  PLACE = 36,
}
const HEADING_WIDTH = 40;

/** Changes that share their context, and the lines that they and it cover. */
interface Hunk {
  changes: Change[];
  ranges: Pair<Range>;
}

export class Printer {
  readonly #lines: Pair<string[]>;
  readonly #changes: Change[];
  /** The last heading that was found, and the line up to which they have been looked for. */
  #heading = { text: "", searched: 0 };

  constructor({ lines, changes }: Comparison, readonly settings: Settings) {
    [this.#lines, this.#changes] = [lines, changes];
  }

  normal(): void {
    for (const { ranges } of this.#counted()) {
      this.#put(span(ranges[0]) + letterOf(ranges) + span(ranges[1]), Color.PLACE);
      this.#show("< ", 0, ranges[0], Color.REMOVED);
      if (letterOf(ranges) === "c") this.#put("---");
      this.#show("> ", 1, ranges[1], Color.ADDED);
    }
  }

  unified(titles: Pair<string>): void {
    this.#put(`--- ${titles[0]}`, Color.TITLE);
    this.#put(`+++ ${titles[1]}`, Color.TITLE);
    for (const { changes, ranges } of this.#hunks()) {
      const [old, now] = both(ranges, ({ from, to }) => {
        return to - from === 1 ? `${to}` : `${Math.min(from + 1, to)},${to - from}`;
      });
      this.#put(`@@ -${old} +${now} @@`, Color.PLACE, `${this.#headingOf(ranges[0])}\n`);
      let { from } = ranges[0];
      for (const { ranges: [removed, added] } of changes) {
        this.#show(" ", 0, { from, to: removed.from });
        this.#show("-", 0, removed, Color.REMOVED);
        this.#show("+", 1, added, Color.ADDED);
        from = removed.to;
      }
      this.#show(" ", 0, { from, to: ranges[0].to });
    }
  }

  context(titles: Pair<string>): void {
    this.#put(`*** ${titles[0]}`, Color.TITLE);
    this.#put(`--- ${titles[1]}`, Color.TITLE);
    for (const { changes, ranges } of this.#hunks()) {
      this.#put(`***************${this.#headingOf(ranges[0])}`);
      both(ranges, ({ from, to }, side) => {
        const [place, color] = [span({ from, to }), side ? Color.ADDED : Color.REMOVED];
        this.#put(side ? `--- ${place} ----` : `*** ${place} ****`, Color.PLACE);
        if (changes.every(({ ranges }) => sizeOf(ranges[side]) === 0)) return;
        for (const { ranges } of changes) {
          this.#show("  ", side, { from, to: ranges[side].from }, color);
          this.#show(
            letterOf(ranges) === "c" ? "! " : side ? "+ " : "- ",
            side,
            ranges[side],
            color,
          );
          from = ranges[side].to;
        }
        this.#show("  ", side, { from, to }, color);
      });
    }
  }

  ed(): void {
    for (const { ranges } of this.#counted().reverse()) {
      this.#put(span(ranges[0]) + letterOf(ranges));
      // A lone dot would end the text, so it is doubled, and mended afterwards.
      const text = this.#text(ranges[1]).replace(/^\.\n/gm, "..\n.\ns/.//\na\n");
      if (text) this.#put(`${text}.`.replace(/(?<=\ns\/\.\/\/)\na\n\.$/, ""));
    }
  }

  forwardEd(): void {
    for (const { ranges } of this.#counted()) {
      this.#put(letterOf(ranges) + span(ranges[0]).replace(",", " "));
      if (sizeOf(ranges[1]) > 0) this.#put(`${this.#text(ranges[1])}.`);
    }
  }

  rcs(): void {
    for (const { ranges: [removed, added] } of this.#counted()) {
      if (sizeOf(removed) > 0) this.#put(`d${removed.from + 1} ${sizeOf(removed)}`);
      if (sizeOf(added) > 0) this.#put(`a${removed.to} ${sizeOf(added)}`);
      writeByteText(stdout, this.#text(added));
    }
  }

  #counted(): Change[] {
    return this.#changes.filter(({ isIgnored }) => !isIgnored);
  }

  #hunks(): Hunk[] {
    const { around } = this.settings;
    const groups: Change[][] = [];
    let end = -Infinity;
    for (const change of this.#changes) {
      const [{ from, to }] = change.ranges;
      if (from - end >= (change.isIgnored ? around : 2 * around + 1)) groups.push([]);
      groups.at(-1)!.push(change);
      end = to;
    }
    return groups.filter((group) => group.some(({ isIgnored }) => !isIgnored)).map((changes) => ({
      changes,
      ranges: both(this.#lines, ({ length }, side) => ({
        from: Math.max(changes[0]!.ranges[side].from - around, 0),
        to: Math.min(changes.at(-1)!.ranges[side].to + around, length),
      })),
    }));
  }

  #headingOf({ from }: Range): string {
    const { heading } = this.settings;
    const line = heading && this.#lines[0].slice(this.#heading.searched, from)
      .findLast((line) => heading.test(line.slice(0, -1)));
    const text = line
      ? ` ${line.trimStart().slice(0, HEADING_WIDTH).trimEnd()}`
      : this.#heading.text;
    this.#heading = { text, searched: from };
    return text;
  }

  #text({ from, to }: Range): string {
    return this.#lines[1].slice(from, to).join("");
  }

  #show(mark: string, side: 0 | 1, { from, to }: Range, color = Color.NONE): void {
    const { initialTab, expandTabs: expands, suppressBlankEmpty, tab } = this.settings;
    if (initialTab) mark = `${mark === " " ? "" : mark[0]}\t`;
    for (const line of this.#lines[side].slice(from, to)) {
      const isEnded = line.endsWith("\n");
      const text = isEnded ? line.slice(0, -1) : line;
      const lead = suppressBlankEmpty && text === "" ? mark.trim() : mark;
      this.#put(lead + (expands ? expandTabs(text, tab) : text), color);
      if (!isEnded) this.#put("\\ No newline at end of file");
    }
  }

  #put(text: string, color = Color.NONE, end = "\n"): void {
    writeByteText(stdout, painted(text, color, this.settings) + end);
  }
}

export function painted(text: string, color: Color, { inColor }: Settings): string {
  return inColor && color ? `\x1b[${color}m${text}\x1b[0m` : text;
}

function sizeOf({ from, to }: Range): number {
  return to - from;
}

/** An empty range is named by the line before it. */
function span({ from, to }: Range): string {
  return to - from > 1 ? `${from + 1},${to}` : `${to}`;
}

function letterOf([removed, added]: Pair<Range>): string {
  return sizeOf(removed) === 0 ? "a" : sizeOf(added) === 0 ? "d" : "c";
}
