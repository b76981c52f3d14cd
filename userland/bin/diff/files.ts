/** Comparing the contents of two files, and showing the result in the chosen style. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { printPath } from "../../lib/files/names.ts";
import { formatTime, now } from "../../lib/format/dates.ts";
import { Failure } from "../../lib/program/errors.ts";
import { byteText, cEscape, toByteText } from "../../lib/streams/byte_text.ts";
import { openReader, type Reader, stdin } from "../../lib/streams/reader.ts";
import { both, compareTexts, type Pair } from "./lines.ts";
import type { Settings } from "./options.ts";
import { Printer } from "./styles.ts";
import { merged, sideBySide } from "./whole_styles.ts";

/** A file that is missing has no `stat`. */
export interface File {
  path: string;
  stat: Stat | undefined;
}

/** A NUL among so many bytes at the start makes a file binary. */
const SAMPLE = 4096;
const MAX_TEXT = 128 * 1024 * 1024;

/** Says whether they differ. `announce` is called before any lines are shown. */
export function compareFiles(files: Pair<File>, settings: Settings, announce: () => void): boolean {
  const names = both(files, ({ path }, side) => settings.labels[side] ?? path).join(" and ");
  const opened: Reader[] = [];
  let texts: Pair<string> = ["", ""];
  try {
    const chunks = both(files, ({ path, stat }) => {
      if (!stat || path === "-") return stat ? stdin.chunks() : Iterator.from<Uint8Array>([]);
      opened.push(openReader(path));
      return opened.at(-1)!.chunks();
    });
    const starts = both(chunks, (it): Uint8Array => it.next().value ?? new Uint8Array(0));
    const isBinary = !settings.text &&
      starts.some((start) => start.subarray(0, SAMPLE).includes(0));
    const isExact = !settings.ignored && !settings.stripTrailingCr &&
      !Object.entries(settings).some(([key, value]) => key.startsWith("ignore") && value === true);
    if (isBinary || settings.brief && isExact) {
      if (areEqual(starts, chunks)) return false;
      printPath(`${settings.brief ? "Files" : "Binary files"} ${names} differ`);
      return true;
    }
    texts = both(starts, (start, side) => {
      return chunks[side].reduce((text, chunk) => {
        if (text.length < MAX_TEXT) return text + byteText(chunk);
        throw new Failure(`${files[side].path}: more than ${MAX_TEXT >> 20} MiB to hold at once`);
      }, byteText(start));
    });
  } finally {
    for (const input of opened) input.close();
  }

  const { style } = settings;
  const showsAll = style === "merged" || style === "sideBySide" && !settings.suppressCommonLines;
  if (texts[0] === texts[1] && !showsAll) return false;
  const isScript = (style === "ed" || style === "forwardEd") && !settings.brief;
  const unended = isScript ? texts.findIndex((text) => /[^\n]/.test(text.slice(-1))) : -1;
  if (isScript) texts = both(texts, (text) => text.replace(/(?<=[^\n])$/, "\n"));
  const comparison = compareTexts(texts, settings);
  const differ = comparison.changes.some(({ isIgnored }) => !isIgnored);
  if (settings.brief) differ && printPath(`Files ${names} differ`);
  else if (differ || showsAll) {
    announce();
    if (style === "merged") merged(comparison, settings);
    else if (style === "sideBySide") sideBySide(comparison, settings);
    else new Printer(comparison, settings)[style](both(files, (it, i) => titleOf(it, i, settings)));
  }
  if (unended >= 0) throw new Failure(`${files[unended]!.path}: no newline at the end of the file`);
  return differ;
}

/** A name as a byte text, in C's quotes if `patch` could mistake it. */
export function quotedName(path: string): string {
  const text = toByteText(path);
  return /[^!-~]|["\\]/.test(text) ? `"${text.replace(/[^ -~]|["\\]/g, cEscape)}"` : text;
}

function titleOf({ path, stat }: File, side: number, { labels, style }: Settings): string {
  if (side < labels.length) return toByteText(labels[side]!);
  const time = !stat ? 0n : stat.kind === FileKind.FILE ? stat.modified : now();
  return `${quotedName(path)}\t${formatTime(style === "context" ? "%c" : "%F %T.%N %z", time)}`;
}

function areEqual([a, b]: Pair<Uint8Array>, chunks: Pair<Iterator<Uint8Array>>): boolean {
  while (a.length > 0 && b.length > 0) {
    const size = Math.min(a.length, b.length);
    for (let at = 0; at < size; at++) if (a[at] !== b[at]) return false;
    [a, b] = both([a, b], (bytes, side): Uint8Array => {
      return (bytes.length === size && chunks[side].next().value) || bytes.subarray(size);
    });
  }
  return a.length === b.length;
}
