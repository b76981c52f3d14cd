/** Copying one file: its bytes, with their holes, and what else is known about it. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { type Attributes, FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { checkFile } from "../program/errors.ts";
import { warn } from "../program/program.ts";
import { type Reader, withInput } from "../streams/reader.ts";
import { writeAll, Writer } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { rewrite } from "./drafts.ts";
import { closing, openFile, openWriter, stat, statIfExists, statOpen } from "./files.ts";

/** What a copy can keep, as `cp --preserve` calls each. */
export const EVERYTHING = ["mode", "ownership", "timestamps", "links", "xattr"] as const;

/** Some of those. */
export type Kept = readonly (typeof EVERYTHING[number])[];

/** Zeros become a hole only if they fill a block of this size. */
const HOLE = 4096;
const SET_ID = 0o6000;
const READING = 0o444;

/** Copies a file's bytes to a new file, or over the one at `to`. With `sparse`, zeros are holes. */
export function copyContents(
  from: string,
  to: string,
  source: Stat,
  replacing: boolean,
  sparse: boolean = source.kind === FileKind.FILE && source.allocated < source.size,
): void {
  withInput(from === "-" ? "./-" : from, (input) => {
    input.mayWait = source.kind !== FileKind.FILE;
    const fill = (output: Writer) => pour(input, output, source, sparse);
    if (!replacing) {
      closing(new Writer(openFile(to, Mode.WRITE | Mode.CREATE | Mode.EXCLUSIVE), to), fill);
    } else if (hasRoomForDraft(to, source)) rewrite(to, fill, true);
    else closing(openWriter(to), fill);
  });
}

/** Gives `to` some of a file's attributes. What its volume has no place for gets a notice. */
export function keepAttributes(from: string, to: string, source: Stat, kept: Kept): void {
  const follow = source.kind !== FileKind.SYMLINK;
  const { uid, gid, accessed, modified } = source;
  const set = (attributes: Attributes) => {
    const result = sys.setAttributes(to, attributes, follow);
    if (![Errno.EPERM, Errno.EOPNOTSUPP, Errno.EINVAL].includes(-result)) checkFile(result, to);
  };
  let { mode } = source;
  if (kept.includes("ownership")) {
    set({ uid, gid });
    const copy = stat(to, follow);
    if (copy.uid !== uid || copy.gid !== gid) {
      // These bits would lend the rights of somebody else.
      mode &= ~SET_ID;
      if (uid !== 0 || gid !== 0) notice(from, "its owner");
    }
  }
  if (kept.includes("timestamps")) set({ accessed, modified });
  if (kept.includes("mode") && follow) {
    set({ mode });
    // FAT changes nearly every mode. Only a private file, or one that lends rights, is the worse.
    if (isUnusual(source) && stat(to).mode !== source.mode) notice(from, "its mode");
  }
  if (kept.includes("xattr") && sys.extendedNames(from, [], follow) > 0) {
    notice(from, "its extended attributes");
  }
}

const noticed = new Set<string>();

/** Says that a copy lacks something, once for each kind of thing. */
export function notice(path: string, what: string): void {
  if (!noticed.has(what)) warn(`${path}: the copy lacks ${what}; this is said only once`);
  noticed.add(what);
}

function isUnusual({ mode }: Stat): boolean {
  return (mode & READING) !== READING || (mode & SET_ID) !== 0;
}

/** Where the new bytes fit only in place of the old, they go straight in. */
function hasRoomForDraft(path: string, source: Stat): boolean {
  const old = statIfExists(path);
  const space = { free: 0 };
  if (old?.kind !== FileKind.FILE || sys.space(path, space) < 0) return true;
  return source.allocated <= space.free || source.allocated > space.free + old.allocated;
}

function pour(input: Reader, output: Writer, source: Stat, sparse: boolean): void {
  if (sparse && statOpen(output).kind === FileKind.FILE) return pourAroundHoles(input, output);
  let done = 0;
  for (const chunk of input.chunks()) {
    writeAll(output.fd, chunk, output.name);
    done += chunk.length;
    if (source.kind !== FileKind.FILE || done > source.size) continue;
    if (done === source.size) return;
    const blame = { fd: input.fd };
    const result = sys.copy(input.fd, output.fd, blame);
    return void checkFile(result, blame.fd === input.fd ? input.name : output.name);
  }
}

function pourAroundHoles(input: Reader, { fd, name }: Writer): void {
  let size = 0;
  for (const chunk of input.chunks()) {
    for (let start = 0, end = 0; start < chunk.length; start = end += HOLE) {
      while (end < chunk.length && !isZeros(chunk.subarray(end, end + HOLE))) end += HOLE;
      if (end === start) continue;
      checkFile(sys.seek(fd, size + start), name);
      writeAll(fd, chunk.subarray(start, end), name);
    }
    size += chunk.length;
  }
  checkFile(sys.truncate(fd, size), name);
}

/** Whether every byte is zero. */
export function isZeros(bytes: Uint8Array): boolean {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = Int32Array.BYTES_PER_ELEMENT;
  let at = 0;
  while (at + word <= bytes.length && words.getInt32(at) === 0) at += word;
  while (bytes[at] === 0) at++;
  return at === bytes.length;
}
