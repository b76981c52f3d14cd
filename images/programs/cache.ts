/**
 * The build cache: one file, whose first line is an index in JSON and whose rest is the contents.
 *
 * It is replaced by a rename, so a reader never sees half of it. It records the stamp of every
 * source, so telling what is out of date takes one `stat` for each and reads none.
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

/** What the cache holds. */
export interface Cache {
  files: Built[];
  /** The hash of the whole set, unless part of it is out of date. */
  digest: string | undefined;
}

interface Index {
  digest: string | undefined;
  sources: Stamped[];
  /** `inputs` are places in `sources`. */
  files: { path: string; digest: string; size: number; inputs: number[] }[];
}

const NEWLINE = 0x0a;

/** The files whose sources have not changed. A cache that is missing or damaged has none. */
export function readCache(path: string): Cache {
  const contents = onHost(path, () => ifPresent(() => Deno.readFileSync(path))) ?? new Uint8Array();
  let at = contents.indexOf(NEWLINE) + 1;
  const index = parseIndex(contents.subarray(0, at));
  if (index?.files.reduce((end, { size }) => end + size, at) !== contents.length) {
    return { files: [], digest: undefined };
  }
  // Another copy of Hornero may have left the cache, and its sources are none of our business.
  const current = index.sources.map(([source, stamp]) =>
    source.startsWith(SOURCE_FOLDER) && stampOf(source) === stamp
  );
  const files: Built[] = [];
  for (const { path, digest, size, inputs } of index.files) {
    const bytes = contents.subarray(at, at += size);
    if (!inputs.every((place) => current[place])) continue;
    files.push({ path, digest, bytes, inputs: inputs.map((place) => index.sources[place]!) });
  }
  return { files, digest: files.length === index.files.length ? index.digest : undefined };
}

/** Replaces the cache. The caller sees to it that there is one writer at a time. */
export function writeCache(path: string, { files, digest }: Cache): void {
  const sources: Stamped[] = [];
  const placeOf = ([source, stamp]: Stamped) => {
    const known = sources.findIndex((other) => other[0] === source && other[1] === stamp);
    return known >= 0 ? known : sources.push([source, stamp]) - 1;
  };
  const listed = files.map(({ path, digest, bytes, inputs }) => (
    { path, digest, size: bytes.length, inputs: inputs.map(placeOf) }
  ));
  const index: Index = { digest, sources, files: listed };
  const draft = `${path}.new`;
  onHost(path, () => {
    using file = Deno.createSync(draft);
    writeAll(file, encodeText(`${JSON.stringify(index)}\n`));
    for (const { bytes } of files) writeAll(file, bytes);
    file.syncDataSync();
  });
  onHost(path, () => Deno.renameSync(draft, path));
}

function parseIndex(line: Uint8Array): Index | undefined {
  try {
    return JSON.parse(new TextDecoder().decode(line));
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
