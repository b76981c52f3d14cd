/**
 * A build cache: one file, with two lines of JSON and then the contents of all that was built.
 *
 * The first line has the stamp of every source, so a start learns that nothing has changed from
 * that line and one `stat` for each. The second says what each file was made from. A cache is
 * replaced by a rename, so a reader never sees half of it.
 */
import { ifPresent, onHost } from "../../host/errors.ts";
import { writeAll } from "../../host/files.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { SOURCE_FOLDER } from "../data_folder.ts";
import { type Stamped, stampOf } from "./stamp.ts";

/** One file of the system, with what it was made from. */
export interface Built {
  path: string;
  bytes: Uint8Array;
  digest: string;
  /** Its main source comes first. */
  inputs: Stamped[];
}

/** What a cache holds. */
export interface Cache {
  files: Built[];
  /** The hash of the whole set. */
  digest: string;
  /** What must stay as it is for this to be the whole set, and up to date. */
  watched: Stamped[];
}

/** `from` is the copy of Hornero that wrote it. Another's sources are none of our business. */
type Summary = Omit<Cache, "files"> & { from: string };
type Listed = Omit<Built, "bytes"> & { size: number };

const NEWLINE = 0x0a;
/** Enough for the first line, with a few thousand sources. */
const SUMMARY_ROOM = 512 * 1024;

/** The hash of a cache's files, unless it is missing or out of date. */
export function currentDigest(path: string): string | undefined {
  const start = new Uint8Array(SUMMARY_ROOM);
  onHost(path, () => {
    using file = ifPresent(() => Deno.openSync(path));
    file?.readSync(start);
  });
  const summary = parse<Summary>(start.subarray(0, start.indexOf(NEWLINE) + 1));
  return summary?.from === SOURCE_FOLDER && summary.watched.every(isCurrent)
    ? summary.digest
    : undefined;
}

/** A cache's files, current or not. One that is missing or damaged has none. */
export function readCache(path: string): Built[] {
  const contents = onHost(path, () => ifPresent(() => Deno.readFileSync(path))) ?? new Uint8Array();
  const second = contents.indexOf(NEWLINE) + 1;
  let at = contents.indexOf(NEWLINE, second) + 1;
  const listed = parse<Listed[]>(contents.subarray(second, at));
  if (listed?.reduce((end, { size }) => end + size, at) !== contents.length) return [];
  return listed.map(({ size, ...file }) => ({ ...file, bytes: contents.subarray(at, at += size) }));
}

/** Replaces a cache. The caller sees to it that there is one writer at a time. */
export function writeCache(path: string, { files, digest, watched }: Cache): void {
  const summary: Summary = { from: SOURCE_FOLDER, digest, watched };
  const listed: Listed[] = files.map(({ bytes, ...file }) => ({ ...file, size: bytes.length }));
  const draft = `${path}.new`;
  onHost(path, () => {
    using file = Deno.createSync(draft);
    writeAll(file, encodeText(`${JSON.stringify(summary)}\n${JSON.stringify(listed)}\n`));
    for (const { bytes } of files) writeAll(file, bytes);
    file.syncDataSync();
  });
  onHost(path, () => Deno.renameSync(draft, path));
}

/** Whether a source is as it was. */
export function isCurrent([source, stamp]: Stamped): boolean {
  return stampOf(source) === stamp;
}

function parse<T>(line: Uint8Array): T | undefined {
  try {
    return JSON.parse(new TextDecoder().decode(line));
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
