/**
 * Reads and saves the file.
 *
 * A full disk or a power cut leaves the old text or the new one whole. Bytes that were not edited
 * are saved as they were.
 */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import { rewrite } from "../../lib/files/drafts.ts";
import { readFile, realPath, statIfExists, syncFile } from "../../lib/files/files.ts";
import { Failure, FileError } from "../../lib/program/errors.ts";
import { decodeUtf16, detectEncoding } from "../../lib/streams/saved_text.ts";
import * as sys from "../../lib/sys.ts";

const MAX_MIB = 16;
const BYTE_ORDER_MARK = "\ufeff";

/** How a file spells its text. */
export interface Format {
  mark: string;
  lineEnd: string;
}

/** What a new file gets. */
export const PLAIN: Format = { mark: "", lineEnd: "\n" };

/** A file's text with LF for its line ends, its format, and something to tell the user. */
export function load(path: string): { text: string; format: Format; notice: string } {
  const found = statIfExists(path);
  if (!found) return { text: "", format: PLAIN, notice: "New file" };
  checkPlainFile(path, found.kind);
  if (found.size > MAX_MIB * 2 ** 20) throw new Failure(`${path}: larger than ${MAX_MIB} MiB`);
  const bytes = readFile(path);
  const encoding = detectEncoding(bytes);
  const whole = encoding === "utf-8" ? decodeText(bytes) : decodeUtf16(bytes, encoding);
  const mark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
  // Where line ends are mixed, each CR stays in its line, and is shown there.
  const lineEnd = whole.includes("\r\n") && !/(?<!\r)\n/.test(whole) ? "\r\n" : "\n";
  return {
    text: whole.slice(mark.length).replaceAll(lineEnd, "\n"),
    format: { mark: encoding === "utf-8" ? mark : "", lineEnd },
    notice: encoding === "utf-8" ? "" : "Read as UTF-16; it will be saved as UTF-8",
  };
}

/** Saves lines, with a line end after the last. If that fails, the error says why. */
export function save(name: string, lines: string[], { mark, lineEnd }: Format): void {
  const bytes = encodeText(mark + lines.join(lineEnd) + (lines.at(-1) === "" ? "" : lineEnd));
  const old = statIfExists(name);
  if (old) checkPlainFile(name, old.kind);
  try {
    rewrite(name, (output) => output.write(bytes));
    syncFile(name);
  } catch (error) {
    if (!old && statIfExists(name)) sys.unlink(realPath(name));
    throw error;
  }
}

/** `path`, or else the first of `path.1`, `path.2` and so on that names nothing. */
export function unusedName(path: string): string {
  let name = path;
  for (let tried = 1; statIfExists(name, false); tried++) name = `${path}.${tried}`;
  return name;
}

function checkPlainFile(path: string, kind: FileKind): void {
  if (kind === FileKind.DIRECTORY) throw new FileError(Errno.EISDIR, path);
  if (kind !== FileKind.FILE) throw new Failure(`${path}: not a plain file`);
}
