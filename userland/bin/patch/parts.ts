/** Finding, among any other text, the part of a patch for each file, and reading its headers. */
import { expandEscapes } from "../../lib/format/escapes.ts";
import { fromByteText } from "../../lib/streams/byte_text.ts";
import { type Hunk, hunkReader, reversed, Source } from "./hunks.ts";

/** What the headers say of the old file, or of the new. */
export interface Side {
  name?: string;
  /** What follows the name, as a byte text. */
  stamp?: string;
  /** The file does not exist on this side. */
  isAbsent?: boolean;
  /** With the kind of file in its top bits, as git writes it. */
  mode?: number;
}

export interface Part {
  sides: [Side, Side];
  hunks: Hunk[];
  /** The name on an `Index:` line. */
  index?: string;
  /** Git's: the new file is the old one under another name. */
  move?: "rename" | "copy";
  isGits?: boolean;
  isBinary?: boolean;
  droppedReturns?: boolean;
}

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const NAME_LINE = new RegExp(`^(\\*\\*\\*|---|\\+\\+\\+) +(${QUOTED}|[^\t]*(?=\t)|\\S+)(.*)`, "s");
const GIT_LINE = new RegExp(
  `^diff --git (?:(\\S*?/(.*)) (\\S*?/\\2)|(${QUOTED}|.*) (${QUOTED}|\\S*?/.*|\\S+))$`,
);
/** `diff -N` dates a missing file at the start of 1970, in its own zone. */
const EPOCH =
  /\b(1970-01-01 \d\d:\d\d:00|1969-12-31 \d\d:\d\d:00|Jan +1 .*:00 1970|Dec 31 .*:00 1969)/;

/** The whole patch is read first, so that a malformed one changes nothing. */
export function readParts(text: string, keepsReturns: boolean): Part[] {
  const source = new Source(text.match(/[^\n]*\n|[^\n]+/g) ?? []);
  const parts: Part[] = [];
  let part: Part = { sides: [{}, {}], hunks: [] };
  const endPart = () => {
    const { hunks, move, isBinary, sides } = part;
    if (hunks.length > 0 || move || isBinary || sides[0].mode !== sides[1].mode) parts.push(part);
    part = { sides: [{}, {}], hunks: [] };
  };
  while (source.at < source.lines.length) {
    const whole = source.lines[source.at]!;
    source.indent = /^[ \t]*/.exec(whole)![0];
    source.dropsReturns = !keepsReturns && whole.endsWith("\r\n") && !/^@@.*@@ ./.test(whole);
    const read = hunkReader(source);
    // What is indented and names no file is only quoted, as in the message of a commit.
    if (read && (!source.indent || part.sides[1].name !== undefined)) {
      part.droppedReturns = source.dropsReturns;
      while (hunkReader(source) === read) part.hunks.push(read(source));
      endPart();
      continue;
    }
    const line = source.peek().replace(/\r?\n$/, "");
    if (/^(diff |From \w{40} )/.test(line) && part.isGits) endPart();
    readHeader(line, part);
    source.at++;
  }
  endPart();
  return parts;
}

export function reversedPart(part: Part): Part {
  return { ...part, sides: [part.sides[1], part.sides[0]], hunks: part.hunks.map(reversed) };
}

function readHeader(line: string, part: Part): void {
  const { sides } = part;
  const [, mark, spelled, stamp = ""] = NAME_LINE.exec(line) ?? [];
  const git = GIT_LINE.exec(line);
  if (mark) {
    // `---` is the new file's only after `***`, and then a `+++` may still come.
    const isNew = mark === "+++" || mark === "---" && sides[0].stamp !== undefined;
    if (mark === "+++" && sides[1].stamp !== undefined) sides[0] = sides[1];
    const name = unquoted(spelled!.trimEnd());
    const side = sides[isNew ? 1 : 0] = { ...sides[isNew ? 1 : 0], stamp };
    if (name !== "/dev/null") side.name = name;
    side.isAbsent = name === "/dev/null" || EPOCH.test(stamp);
  } else if (git) {
    part.isGits = true;
    part.sides = [{ name: unquoted(git[1] ?? git[4]!) }, { name: unquoted(git[3] ?? git[5]!) }];
  } else if (line.startsWith("Index: ")) part.index = unquoted(line.slice("Index: ".length).trim());
  else if (part.isGits) {
    const [, which, mode] = /^(old|new|new file|deleted file) mode ([0-7]+)$/.exec(line) ?? [];
    const side = which?.startsWith("new") ? 1 : 0;
    if (mode) sides[side].mode = parseInt(mode, 8);
    if (which?.endsWith("file")) sides[1 - side]!.isAbsent = true;
    const [, move, way, name] = /^(rename|copy) (from|to) (.*)/.exec(line) ?? [];
    if (move) {
      // These names are the surer, but lack the first part, which `-p` counts.
      const moved = sides[way === "to" ? 1 : 0];
      const lead = moved.name === unquoted(name!) ? "" : /^[^/]*\//.exec(moved.name!)?.[0] ?? "";
      [part.move, moved.name] = [move as "rename" | "copy", lead + unquoted(name!)];
    }
    if (/^(GIT binary patch|Binary files )/.test(line)) part.isBinary = true;
  }
}

function unquoted(spelled: string): string {
  const text = fromByteText(spelled);
  if (!/^".*"$/.test(text)) return text;
  const plain = text.slice(1, -1).replace(/\\./g, (escape) => escape === '\\"' ? '"' : escape);
  return expandEscapes(plain, false).text;
}
