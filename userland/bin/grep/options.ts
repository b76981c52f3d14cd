/** What `grep` can be asked for. */
import type { Options } from "../../lib/program/options.ts";

export const OPTIONS = {
  extendedRegexp: ["E", "+ ? | ( ) { } are special without a backslash"],
  fixedStrings: ["F", "patterns are plain text"],
  regexp: ["e=PATTERN", "look for this; may be repeated"],
  file: ["f=FILE", "take the patterns from FILE, one a line"],
  ignoreCase: ["i", "take capitals and small letters for the same"],
  wordRegexp: ["w", "match only whole words"],
  lineRegexp: ["x", "match only whole lines"],
  invertMatch: ["v", "select the lines that do not match"],
  maxCount: ["m=COUNT", "stop after COUNT lines of each file"],
  count: ["c", "print only how many lines"],
  filesWithMatches: ["l", "print only the names of files that have one"],
  filesWithoutMatch: ["L", "print only the names of files that have none"],
  onlyMatching: ["o", "print only the parts that match"],
  quiet: ["q", "print nothing, and give only the status"],
  noMessages: ["s", "say nothing of files that cannot be read"],
  lineNumber: ["n", "print line numbers"],
  withFilename: ["H", "always print file names"],
  noFilename: ["h", "never print file names"],
  afterContext: ["A=COUNT", "print COUNT lines after each"],
  beforeContext: ["B=COUNT", "print COUNT lines before each"],
  context: ["C=COUNT", "both"],
  text: ["a", "print lines even from a file that holds NUL bytes"],
  recursive: ["rR", "search folders, without following the links in them"],
  include: ["=GLOB", "in folders, search only files of such a name"],
  exclude: ["=GLOB", "in folders, pass over files of such a name"],
  excludeDir: ["=GLOB", "pass over folders of such a name"],
} as const;

export type Settings = Options<typeof OPTIONS>;
