/** `diff`'s options, and what is worked out from them once. */
import { readText } from "../../lib/files/files.ts";
import { isWanted } from "../../lib/files/names.ts";
import { parseCount, parsePositive } from "../../lib/format/quantities.ts";
import { Glob } from "../../lib/patterns/glob.ts";
import { Pattern } from "../../lib/patterns/regexp.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { allGiven, parseArguments } from "../../lib/program/options.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";

const OPTIONS = {
  brief: ["q", "say only whether files differ"],
  reportIdenticalFiles: ["s", "say so when they do not"],
  normal: ["", "show the changes alone, which is usual"],
  unified: ["u [=COUNT]", "show them among 3 lines of context, or COUNT"],
  U: ["U=COUNT", "likewise"],
  context: ["c [=COUNT]", "the same, with the old and the new lines apart"],
  C: ["C=COUNT", "likewise"],
  lines: ["#=COUNT", "with -u or -c, that many lines of context"],
  ed: ["e", "write a script for ed"],
  forwardEd: ["f", "much the same, from the top down"],
  rcs: ["n", "write what RCS does"],
  sideBySide: ["y", "show the files in two columns"],
  width: ["W=COLUMNS", "with -y, use so many columns, not 130"],
  leftColumn: ["", "with -y, show common lines once"],
  suppressCommonLines: ["", "with -y, leave them out"],
  ifdef: ["D=NAME", "merge the files, with #ifdef NAME around the changes"],
  lineFormat: ["=FORMAT", "merge them, and print each line by FORMAT"],
  oldLineFormat: ["=FORMAT", "likewise for removed lines"],
  newLineFormat: ["=FORMAT", "for added lines"],
  unchangedLineFormat: ["=FORMAT", "for common lines"],
  oldGroupFormat: ["=FORMAT", "for a run of removed lines"],
  newGroupFormat: ["=FORMAT", "for a run of added lines"],
  changedGroupFormat: ["=FORMAT", "for a run of both"],
  unchangedGroupFormat: ["=FORMAT", "for a run of common lines"],
  showCFunction: ["p", "name the function that each change is in"],
  showFunctionLine: ["F=PATTERN", "show the last line before it that matches"],
  label: ["L=TEXT", "show TEXT for the first file's name and time, and then the second's"],
  expandTabs: ["t", "print tabs as spaces"],
  initialTab: ["T", "start each line with a tab"],
  tabsize: ["=COLUMNS", "tabs stop every COLUMNS, not 8"],
  suppressBlankEmpty: ["", "put no space before an empty line"],
  color: ["[=WHEN]", "use colours: always, never or auto"],
  recursive: ["r", "compare folders within folders"],
  noDereference: ["", "compare symbolic links themselves"],
  newFile: ["N", "take a missing file for an empty one"],
  unidirectionalNewFile: ["P", "only if it is the first"],
  exclude: ["x=PATTERN", "pass over files whose names match"],
  excludeFrom: ["X=FILE", "likewise for each line of FILE"],
  startingFile: ["S=NAME", "start a folder at NAME"],
  fromFile: ["=FILE", "compare FILE with each operand"],
  toFile: ["=FILE", "compare each operand with FILE"],
  ignoreCase: ["i", "take capitals and small letters as equal"],
  ignoreTabExpansion: ["E", "take a tab as equal to its spaces"],
  ignoreTrailingSpace: ["Z", "ignore white space at the end of a line"],
  ignoreSpaceChange: ["b", "ignore how much white space there is"],
  ignoreAllSpace: ["w", "ignore all white space"],
  ignoreBlankLines: ["B", "ignore changes that are only blank lines"],
  ignoreMatchingLines: ["I=PATTERN", "ignore changes in which every line matches"],
  stripTrailingCr: ["", "read CR LF as LF"],
  text: ["a", "take every file for text"],
  minimal: ["d", "find the fewest changes, however long it takes"],
  speedLargeFiles: ["H", "is accepted, and changes nothing"],
} as const;

const STYLES = ["normal", "unified", "context", "ed", "forwardEd", "rcs", "sideBySide"] as const;
const USUAL_CONTEXT = 3;

export type Settings = ReturnType<typeof parseSettings>;

export function parseSettings() {
  const { options, operands, given } = parseArguments({
    summary: "Show how two files or folders differ, line by line",
    operands: "OLD NEW",
    options: OPTIONS,
    notes:
      `In a line's FORMAT, %L is the line, %l the same without its newline, and %dn its number. \
In a run's, %<, %> and %= are its old, new and common lines.
The status is 0 for the same, 1 for different and 2 for trouble.`,
  });
  const keys = given.map(([key]) => key === "U" ? "unified" : key === "C" ? "context" : key);
  const styles: (typeof STYLES[number] | "merged")[] = STYLES.filter((it) => keys.includes(it));
  if (keys.some((key) => /ifdef|Format/.test(key))) styles.push("merged");
  if (styles.length > 1) throw new UsageError("only one style of output can be chosen");
  const style = styles[0] ?? (options.showCFunction ? "context" : "normal");
  const counts = given.filter(([key, value]) => value && /^(unified|context|U|C|lines)$/.test(key))
    .map(([, value]) => parseCount(value, "number of lines"));
  const around = counts.length > 0 ? Math.max(...counts) : USUAL_CONTEXT;
  const labels = allGiven(given, "label");
  if (labels.length > 2) throw new UsageError("there can be only two labels");
  const patternOf = (sources: string[]) =>
    sources.length > 0 ? new Pattern(sources.map(toByteText), { syntax: "basic" }) : undefined;
  const excluded = allGiven(given, "excludeFrom").flatMap((path) => readText(path).split("\n"));
  return {
    ...options,
    operands,
    style,
    labels,
    around: style === "unified" || style === "context" ? around : 0,
    tab: parsePositive(options.tabsize ?? "8", "size of a tab"),
    columns: parsePositive(options.width ?? "130", "width"),
    inColor: options.color !== undefined && isWanted(options.color || "auto"),
    ignored: patternOf(allGiven(given, "ignoreMatchingLines")),
    heading: patternOf([
      ...allGiven(given, "showFunctionLine"),
      ...options.showCFunction ? ["^[[:alpha:]$_]"] : [],
    ]),
    excluded: [...allGiven(given, "exclude"), ...excluded].map((pattern) => new Glob(pattern)),
  };
}
