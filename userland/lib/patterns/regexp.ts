/**
 * POSIX regular expressions, with GNU's additions, as JavaScript ones over byte texts.
 *
 * JavaScript takes the first alternative that matches where POSIX takes the longest. Whether a
 * line matches never depends on that, but which part of it matches can.
 */
import { quotePattern, translateBracket } from "./brackets.ts";
import { fromByteText } from "../streams/byte_text.ts";
import { Failure } from "../program/errors.ts";

/** How to read a pattern. */
export interface Dialect {
  /** `+ ? | ( ) { }` are special without a backslash. */
  extended: boolean;
  /** The text is many lines, and a match must lie within one of them. */
  lines: boolean;
  /** How many groups come before this pattern's in the expression that it is part of. */
  groupsBefore?: number;
}

/** Matches at the start of a line, where only LF ends one. */
export const LINE_START = "(?<![^\\n])";
/** Likewise at the end. */
export const LINE_END = "(?![^\\n])";

const BOUNDARIES: Record<string, string> = {
  "<": "\\b(?=\\w)",
  ">": "\\b(?<=\\w)",
  "b": "\\b",
  "B": "\\B",
};
const SHORTHANDS: Record<string, string> = {
  w: "[[:alnum:]_]",
  W: "[^[:alnum:]_]",
  s: "[[:space:]]",
  S: "[^[:space:]]",
};

/** The JavaScript source for a pattern, and how many groups it has. */
export function translateRegExp(
  pattern: string,
  dialect: Dialect,
): { source: string; groups: number } {
  const { extended, lines, groupsBefore = 0 } = dialect;
  const invalid = (why: string) => new Failure(`${fromByteText(pattern)}: ${why}`);
  const interval = extended ? /(\d*)(,\d*)?\}/y : /(\d*)(,\d*)?\\\}/y;
  const endsBranch = /$|\\[)|]/y;
  const matchAt = (sticky: RegExp, at: number) =>
    Object.assign(sticky, { lastIndex: at }).exec(pattern);

  let source = "";
  let groups = 0;
  const open: number[] = [];
  /** Where the thing that a repetition would apply to starts in `source`, or -1 if there is none. */
  let last = -1;
  const add = (text: string, repeatable: boolean) => {
    last = repeatable ? source.length : -1;
    source += text;
  };
  // The extra group keeps `a+?` from meaning "as few as possible".
  const repeat = (how: string) =>
    source = `${source.slice(0, last)}(?:${source.slice(last)})${how}`;

  for (let at = 0; at < pattern.length;) {
    const quoted = pattern[at] === "\\";
    if (quoted && ++at === pattern.length) throw invalid("trailing backslash");
    const unit = pattern[at++]!;
    const special = "+?|(){".includes(unit)
      ? quoted !== extended
      : !quoted && "*.[^$".includes(unit);
    const bounds = special && unit === "{" ? matchAt(interval, at) : null;

    if (quoted && /[1-9]/.test(unit)) {
      if (Number(unit) > groups) throw invalid("invalid back reference");
      add(`(?:\\${groupsBefore + Number(unit)})`, true);
    } else if (quoted && unit in BOUNDARIES) add(BOUNDARIES[unit]!, false);
    else if (quoted && unit in SHORTHANDS) {
      add(oneOf(translateBracket(SHORTHANDS[unit]!, 0, false)!.source, lines), true);
    } else if (!special) add(quotePattern(unit), true);
    else if (unit === ".") add(lines ? "[^\\n]" : "[^]", true);
    else if (unit === "[") {
      const bracket = translateBracket(pattern, at - 1, false);
      if (!bracket) throw invalid("invalid [ ] expression");
      add(oneOf(bracket.source, lines), true);
      at = bracket.end;
    } else if (unit === "^" && (extended || last < 0)) add(lines ? LINE_START : "^", false);
    else if (unit === "$" && (extended || matchAt(endsBranch, at))) {
      add(lines ? LINE_END : "$", false);
    } else if (unit === "|") add("|", false);
    else if (unit === "(") {
      open.push(source.length);
      groups++;
      add("(", false);
    } else if (unit === ")" && open.length > 0) {
      source += ")";
      last = open.pop()!;
    } else if ("*+?".includes(unit) && last >= 0) repeat(unit);
    else if (bounds && last >= 0) {
      const [whole, least, rest = ""] = bounds;
      if (Number(rest.slice(1) || Infinity) < Number(least)) {
        throw invalid("invalid repetition count");
      }
      repeat(`{${least || 0}${rest}}`);
      at += whole.length;
    } else if (!extended && (unit === ")" || unit === "{" && last >= 0)) {
      throw invalid(`unmatched \\${unit}`);
    } else if (!extended || !"*+?".includes(unit)) add(quotePattern(unit), true);
  }
  if (open.length > 0) throw invalid("unmatched (");
  return { source, groups };
}

/** A set of characters, less the newline if a match must stay within its line. */
function oneOf(set: string, lines: boolean): string {
  if (!lines || !new RegExp(set).test("\n")) return set;
  return set.startsWith("[^") ? `[^\\n${set.slice(2)}` : `(?!\\n)${set}`;
}
