/** The styles that show all of both files: in two columns, or merged by formats. */
import { printf } from "../../lib/commands/printf.ts";
import { toByteText, writeByteText } from "../../lib/streams/byte_text.ts";
import { stdout } from "../../lib/streams/writer.ts";
import { both, type Comparison, type Pair, type Range } from "./lines.ts";
import type { Settings } from "./options.ts";
import { Color, painted } from "./styles.ts";

const GUTTER = 3;
const FIELD =
  /%(?:c'(?:\\([0-7]{1,3})|(.))'|([-0]*\d*(?:\.\d*)?[doxX])([eflmnEFLMN])|([<>=%lL]))/gs;
const CONDITION = /%\((\d+|[eflmnEFLMN])=(\d+|[eflmnEFLMN])\?([^:()]*):([^()]*)\)/g;

export function sideBySide(comparison: Comparison, settings: Settings): void {
  const { columns, tab, expandTabs } = settings;
  const stop = expandTabs ? 1 : tab;
  const offset = Math.floor((columns + stop + GUTTER) / (2 * stop)) * stop;
  const half = Math.max(Math.min(offset - GUTTER, columns - offset), 0);
  const second = half > 0 ? offset : columns;
  const gap = (from: number, to: number) => {
    const tabs = expandTabs ? 0 : Math.max(Math.floor(to / tab) - Math.floor(from / tab), 0);
    return "\t".repeat(tabs) + " ".repeat(tabs > 0 ? to % tab : Math.max(to - from, 0));
  };
  /** What fits of a line, and how wide that is. A character of UTF-8 takes one column. */
  const cell = (line: string): [string, number] => {
    let [text, width] = ["", 0];
    for (const [unit] of line.matchAll(/[\xc2-\xf4][\x80-\xbf]*|[^\n]/g)) {
      const size = unit === "\t" ? tab - width % tab : Number(unit >= " ");
      if (unit === "\r") continue;
      if (width + size > half - Number(unit === "\t" && !expandTabs)) break;
      [text, width] = [text + (unit === "\t" ? gap(width, width + size) : unit), width + size];
    }
    return [text, width];
  };
  const row = (left: string | undefined, mark: string, right: string | undefined) => {
    let [text, at] = cell(left ?? "");
    const ends = [left, right].map((line) => line?.endsWith("\n"));
    if (mark === "|" && ends[0] !== ends[1]) mark = ends[0] ? "/" : "\\";
    const middle = Math.floor((half + second - 1) / 2);
    if (mark) [text, at] = [text + gap(at, middle) + mark, middle + 1];
    if (right && right !== "\n") text += gap(at, second) + cell(right)[0];
    const color = mark === "<" ? Color.REMOVED : mark === ">" ? Color.ADDED : Color.NONE;
    writeByteText(stdout, painted(text + (ends.includes(true) ? "\n" : ""), color, settings));
  };

  for (const { ranges, isCommon } of runsOf(comparison)) {
    if (isCommon && settings.suppressCommonLines) continue;
    const [a, b] = both(ranges, ({ from, to }, side) => comparison.lines[side].slice(from, to));
    for (let i = 0; i < a.length || i < b.length; i++) {
      const right = isCommon && settings.leftColumn && a[i] ? undefined : b[i];
      const marks = isCommon ? ["", "(", ")"] : ["|", "<", ">"];
      row(a[i], marks[!right ? 1 : !a[i] ? 2 : 0]!, right);
    }
  }
}

export function merged(comparison: Comparison, settings: Settings): void {
  const { ifdef: name, lineFormat = "%l\n", changedGroupFormat } = settings;
  const guard = (format: string) => name === undefined ? undefined : format;
  const old = settings.oldGroupFormat ?? guard(`#ifndef ${name}\n%<#endif /* ! ${name} */\n`) ??
    changedGroupFormat ?? "%<";
  const now = settings.newGroupFormat ?? guard(`#ifdef ${name}\n%>#endif /* ${name} */\n`) ??
    changedGroupFormat ?? "%>";
  const changed = changedGroupFormat ??
    guard(`#ifndef ${name}\n%<#else /* ${name} */\n%>#endif /* ${name} */\n`) ?? old + now;

  for (const { ranges, isCommon } of runsOf(comparison)) {
    const lines = (side: 0 | 1, format = lineFormat) => () => {
      const { from, to } = ranges[side];
      return comparison.lines[side].slice(from, to).map((line, i) => {
        return fill(format, { n: from + i + 1 }, {
          L: () => line,
          l: () => line.replace(/\n$/, ""),
        });
      }).join("");
    };
    const [[e, l, n], [E, L, N]] = both(ranges, ({ from, to }) => [from, to, to - from] as const);
    const numbers = { e, f: e + 1, l, m: l + 1, n, E, F: E + 1, L, M: L + 1, N };
    const format = isCommon ? settings.unchangedGroupFormat ?? "%=" : !N ? old : !n ? now : changed;
    const texts = {
      "<": lines(0, settings.oldLineFormat),
      ">": lines(1, settings.newLineFormat),
      "=": lines(0, settings.unchangedLineFormat),
    };
    writeByteText(stdout, fill(format, numbers, texts));
  }
}

function fill(
  format: string,
  numbers: Record<string, number>,
  texts: Record<string, () => string>,
) {
  const value = (word: string) => numbers[word] ?? Number(word);
  return toByteText(format)
    .replace(CONDITION, (_, a, b, yes, no) => value(a) === value(b) ? yes : no)
    .replace(FIELD, (whole, octal, unit, conversion, number, text) => {
      if (octal || unit) return unit ?? String.fromCharCode(parseInt(octal, 8));
      if (number in numbers) return printf([`%${conversion}`, `${numbers[number]}`]).text;
      return text === "%" ? text : texts[text]?.() ?? whole;
    });
}

/** Both files, cut into runs of changed lines and of common ones. */
function* runsOf({ lines, changes }: Comparison) {
  let reached: Pair<number> = [0, 0];
  for (const change of [...changes.filter(({ isIgnored }) => !isIgnored), undefined]) {
    const ranges = both(reached, (from, side): Range => {
      return { from, to: change?.ranges[side].from ?? lines[side].length };
    });
    if (ranges.some(({ from, to }) => to > from)) yield { ranges, isCommon: true };
    if (!change) return;
    yield { ranges: change.ranges, isCommon: false };
    reached = both(change.ranges, ({ to }) => to);
  }
}
