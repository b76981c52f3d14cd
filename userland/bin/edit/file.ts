/**
 * Reads and saves the file.
 *
 * The old file is not touched until the new text is safe on the disk under another name. So a full
 * disk or a power cut leaves one of the two whole. Bytes that were not edited are saved as they were.
 */
import { describeErrno, Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import { checkFile, Failure, FileError, isFailure } from "../../lib/program/errors.ts";
import { readFile, realPath, statIfExists } from "../../lib/files/files.ts";
import { dirname, join } from "../../lib/files/path.ts";
import { decodeUtf16, detectEncoding } from "../../lib/streams/saved_text.ts";
import * as sys from "../../lib/sys.ts";
import { writeAll } from "../../lib/streams/writer.ts";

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
  if (!old) return create(name, name, bytes);
  checkPlainFile(name, old.kind);
  const path = realPath(name);
  const copy = unusedName(join(dirname(path), ".edit"));
  create(copy, name, bytes);
  if (old.links > 1) return overwrite(path, copy, bytes);
  // A volume that keeps no permissions may refuse, and the text matters more.
  sys.setAttributes(copy, { mode: old.mode });
  const result = sys.rename(copy, path);
  if (result < 0) sys.unlink(copy);
  checkFile(result, name);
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

/** Makes a file that is not there yet, or leaves none. An error speaks of `name`. */
function create(path: string, name: string, bytes: Uint8Array): void {
  const fd = checkFile(sys.open(path, Mode.WRITE | Mode.CREATE), name);
  try {
    fill(fd, name, bytes);
  } catch (error) {
    sys.unlink(realPath(path));
    throw error;
  }
}

/** A rename would part a file from its other names, so it is written in place, with a copy by. */
function overwrite(path: string, copy: string, bytes: Uint8Array): void {
  try {
    fill(checkFile(sys.open(path, Mode.WRITE), path), path, bytes);
  } catch (error) {
    if (!isFailure(error)) throw error;
    const cause = error instanceof FileError ? describeErrno(error.errno) : error.message;
    throw new Failure(`${cause}; the text is in ${copy}`);
  }
  sys.unlink(copy);
}

function fill(fd: number, name: string, bytes: Uint8Array): void {
  try {
    writeAll(fd, bytes, name);
    checkFile(sys.truncate(fd, bytes.length), name);
    checkFile(sys.sync(fd), name);
  } finally {
    sys.close(fd);
  }
}
