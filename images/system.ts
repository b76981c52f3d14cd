/**
 * The system's own programs, built from `userland/` and kept in a cache.
 *
 * The cache is one file, replaced by a rename, so a reader never sees half of it. It records the
 * stamp of every source. A start with nothing changed only compares those, and after an edit only
 * the programs that the edited file went into are built again.
 */
import { join } from "node:path";
import { ifPresent, onHost } from "../kernel/abi/host_error.ts";
import { writeAll } from "../kernel/abi/host_file.ts";
import { encodePso, PayloadKind } from "../kernel/abi/pso.ts";
import { encodeText } from "../kernel/abi/text.ts";
import { dataFolder, exclusively, SOURCE_FOLDER } from "./data_folder.ts";
import { digestOf, stampOf } from "./programs/stamp.ts";

/** A built program, or a file of the skeleton. */
export interface SystemFile {
  /** Where it goes on a system disk. */
  path: string;
  bytes: Uint8Array;
  digest: string;
}

/** What `userland/` builds into. */
export interface SystemPrograms {
  /** The `.pso` file of `init`, which ships with the kernel and is on no disk. */
  init: Uint8Array;
  /** Every other program, sorted by path. */
  programs: SystemFile[];
}

interface Cached extends SystemFile {
  source: string;
  /** The stamp of each file that it was built from. */
  inputs: Record<string, string>;
}

/** The first line of the cache, as JSON. The programs' bytes follow it, in the same order. */
interface Index {
  files: [path: string, stamp: string][];
  /** `inputs` are places in `files`. */
  programs: { path: string; source: string; digest: string; size: number; inputs: number[] }[];
}

const USERLAND = join(SOURCE_FOLDER, "userland");
const SKELETON = join(SOURCE_FOLDER, "images", "skeleton");
const INIT = "init";
/** A change to one of these can change any program. */
const BUILDERS = ["images/programs/bundler.ts", "kernel/abi/pso.ts"];
/** A change to the cache's format needs a new name. */
const CACHE_NAME = "programs-1.cache";
const NEWLINE = 0x0a;

/** The programs, built if need be. Throws a `SystemError` that names a source that is wrong. */
export async function systemPrograms(): Promise<SystemPrograms> {
  const cache = join(dataFolder(), CACHE_NAME);
  const sources = findSources();
  let all = readCurrent(cache, sources);
  if (all.length < sources.size) all = await exclusively(cache, () => refresh(cache, sources));
  return {
    init: all.find(({ path }) => path === INIT)!.bytes,
    programs: all.filter(({ path }) => path !== INIT),
  };
}

/** Everything that goes on a system disk: the programs, and the files in `skeleton/`. */
export async function systemFiles(): Promise<SystemFile[]> {
  return [...(await systemPrograms()).programs, ...await skeletonFiles("")];
}

async function skeletonFiles(folder: string): Promise<SystemFile[]> {
  const entries = onHost(SKELETON, () => [...Deno.readDirSync(SKELETON + folder)]);
  const files: SystemFile[] = [];
  for (const { name, isDirectory } of entries.sort((a, b) => a.name < b.name ? -1 : 1)) {
    const path = `${folder}/${name}`;
    if (isDirectory) files.push(...await skeletonFiles(path));
    else {
      const bytes = onHost(SKELETON + path, () => Deno.readFileSync(SKELETON + path));
      files.push({ path, bytes, digest: await digestOf(bytes) });
    }
  }
  return files;
}

/** The main module of each program, by the program's path. */
function findSources(): Map<string, string> {
  const sources = new Map([[INIT, join(USERLAND, "init.ts")]]);
  const addFolder = (path: string, ...folder: string[]) => {
    const main = join(USERLAND, ...folder, "main.ts");
    if (stampOf(main)) sources.set(path, main);
  };
  addFolder("/lib/wasi.pso", "wasi");
  const bin = join(USERLAND, "bin");
  for (const { name, isDirectory } of onHost(bin, () => [...Deno.readDirSync(bin)])) {
    // Editors leave dot-files beside what they edit.
    const program = /^([^.].*)\.[jt]s$/.exec(name)?.[1];
    if (isDirectory) addFolder(`/bin/${name}.pso`, "bin", name);
    else if (program) sources.set(`/bin/${program}.pso`, join(bin, name));
  }
  return sources;
}

/** Builds what is missing from the cache. Another start may have done so while this one waited. */
async function refresh(cache: string, sources: Map<string, string>): Promise<Cached[]> {
  const all = readCurrent(cache, sources);
  const stale = [...sources].filter(([path]) => !all.some((program) => program.path === path));
  if (stale.length === 0) return all;
  const builders = BUILDERS.map((name) => join(SOURCE_FOLDER, name));
  const common = Object.fromEntries(builders.map((path) => [path, stampOf(path)]));
  const { bundle } = await import("./programs/bundler.ts");
  const mains = stale.map(([, source]) => source);
  const bundles = await bundle({ sources: mains, base: SOURCE_FOLDER, globals: false });
  for (const [index, [path, source]] of stale.entries()) {
    const { script, inputs } = bundles[index]!;
    const bytes = encodePso({ kind: PayloadKind.JAVASCRIPT, payload: script });
    const digest = await digestOf(bytes);
    all.push({ path, source, bytes, digest, inputs: { ...inputs, ...common } });
  }
  all.sort((a, b) => a.path < b.path ? -1 : 1);
  writeCache(cache, all);
  return all;
}

/** The programs in the cache that are still wanted, and whose sources have not changed. */
function readCurrent(cache: string, sources: Map<string, string>): Cached[] {
  const file = onHost(cache, () => ifPresent(() => Deno.readFileSync(cache))) ?? new Uint8Array();
  let at = file.indexOf(NEWLINE) + 1;
  const { files, programs } = parseIndex(file.subarray(0, at));
  if (programs.reduce((end, { size }) => end + size, at) !== file.length) return [];
  // Another copy of Hornero may have left the cache, and its files are none of our business.
  const unchanged = files.map(([path, stamp]) =>
    path.startsWith(SOURCE_FOLDER) && stampOf(path) === stamp
  );
  return programs.flatMap(({ path, source, digest, size, inputs }) => {
    const bytes = file.subarray(at, at += size);
    if (sources.get(path) !== source || !inputs.every((input) => unchanged[input])) return [];
    return {
      path,
      source,
      digest,
      bytes,
      inputs: Object.fromEntries(inputs.map((i) => files[i]!)),
    };
  });
}

/** A cache that is missing or damaged counts as empty. */
function parseIndex(line: Uint8Array): Index {
  try {
    return JSON.parse(new TextDecoder().decode(line));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { files: [], programs: [] };
  }
}

function writeCache(cache: string, all: Cached[]): void {
  const files: Index["files"] = [];
  const placeOf = ([path, stamp]: [string, string]) => {
    const known = files.findIndex((file) => file[0] === path && file[1] === stamp);
    return known >= 0 ? known : files.push([path, stamp]) - 1;
  };
  const programs = all.map(({ path, source, digest, bytes, inputs }) => (
    { path, source, digest, size: bytes.length, inputs: Object.entries(inputs).map(placeOf) }
  ));
  const draft = `${cache}.new`;
  onHost(cache, () => {
    using file = Deno.createSync(draft);
    writeAll(file, encodeText(`${JSON.stringify({ files, programs } satisfies Index)}\n`));
    for (const { bytes } of all) writeAll(file, bytes);
    file.syncDataSync();
  });
  onHost(cache, () => Deno.renameSync(draft, cache));
}
