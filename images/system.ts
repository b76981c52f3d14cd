/**
 * The system's own files: the programs, built from `userland/`, and what is in `skeleton/`.
 *
 * A start with nothing changed takes them all from the cache, and loads no compiler. After an edit,
 * only the programs that the edited file went into are built again.
 */
import { join, sep } from "node:path";
import { onHost } from "../host/errors.ts";
import { encodePso, PayloadKind } from "../kernel/abi/pso.ts";
import { encodeText } from "../kernel/abi/text.ts";
import { dataFolder, exclusively, SOURCE_FOLDER } from "./data_folder.ts";
import { type Built, type Cache, readCache, writeCache } from "./programs/cache.ts";
import { digestOf, type Stamped, stampOf } from "./programs/stamp.ts";

/** A file of a system disk. */
export type SystemFile = Omit<Built, "inputs">;

/** What the sources build into. */
export interface System {
  /** The `.pso` file of `init`, which ships with the kernel and is on no disk. */
  init: Uint8Array;
  /** Everything that goes on a system disk, sorted by path. */
  files: SystemFile[];
  /** A hash of it all. */
  digest: string;
}

const USERLAND = join(SOURCE_FOLDER, "userland");
const SKELETON = join(SOURCE_FOLDER, "images", "skeleton");
const INIT = "init";
/** A change to one of these can change any program. */
const BUILDERS = ["images/programs/bundler.ts", "kernel/abi/pso.ts"];
/** A change to the cache's format needs a new name. */
const CACHE_NAME = "system-1.cache";

/** The system, built if need be. Throws a `SystemError` that names a source that is wrong. */
export async function systemPrograms(): Promise<System> {
  const path = join(dataFolder(), CACHE_NAME);
  const sources = new Map([...programSources(), ...skeletonSources("")]);
  let cache = wantedPart(readCache(path), sources);
  if (!cache.digest) cache = await exclusively(path, () => refresh(path, sources));
  return {
    init: cache.files.find(({ path }) => path === INIT)!.bytes,
    files: cache.files.filter(({ path }) => path !== INIT),
    digest: cache.digest!,
  };
}

/** Each program's path, and its main module. */
function* programSources(): Generator<[string, string]> {
  yield [INIT, join(USERLAND, "init.ts")];
  yield ["/lib/wasi.pso", join(USERLAND, "wasi", "main.ts")];
  const bin = join(USERLAND, "bin");
  for (const { name, isDirectory } of entriesOf(bin)) {
    const source = bin + sep + name + (isDirectory ? `${sep}main.ts` : "");
    const isProgram = isDirectory ? stampOf(source) !== "" : /\.[jt]s$/.test(name);
    if (isProgram) yield [`/bin/${name.replace(/\.[jt]s$/, "")}.pso`, source];
  }
}

function* skeletonSources(folder: string): Generator<[string, string]> {
  for (const { name, isDirectory } of entriesOf(join(SKELETON, folder))) {
    const path = `${folder}/${name}`;
    if (isDirectory) yield* skeletonSources(path);
    else yield [path, join(SKELETON, path)];
  }
}

/** Editors and file managers leave dot-files about, which are no part of the system. */
function entriesOf(folder: string): Deno.DirEntry[] {
  return onHost(folder, () => [...Deno.readDirSync(folder)]).filter(({ name }) => name[0] !== ".");
}

/** What a cache has of the files that are wanted. It keeps its hash only if it has just those. */
function wantedPart(cache: Cache, sources: Map<string, string>): Cache {
  const files = cache.files.filter(({ path, inputs }) => sources.get(path) === inputs[0]![0]);
  const exact = files.length === sources.size && files.length === cache.files.length;
  return { files, digest: exact ? cache.digest : undefined };
}

async function refresh(path: string, sources: Map<string, string>): Promise<Cache> {
  // Another start may have done the work while this one waited for its turn.
  const cache = wantedPart(readCache(path), sources);
  if (cache.digest) return cache;
  const stale = [...sources].filter(([path]) => !cache.files.some((file) => file.path === path));
  const made = [
    ...await buildPrograms(stale.filter(([, source]) => source.startsWith(USERLAND))),
    ...stale.filter(([, source]) => source.startsWith(SKELETON)).map(copySkeletonFile),
  ];
  for (const file of made) cache.files.push({ ...file, digest: await digestOf(file.bytes) });
  cache.files.sort((a, b) => a.path < b.path ? -1 : 1);
  const listing = cache.files.map(({ digest, path }) => `${digest} ${path}\n`).join("");
  cache.digest = await digestOf(encodeText(listing));
  writeCache(path, cache);
  return cache;
}

async function buildPrograms(programs: [string, string][]): Promise<Omit<Built, "digest">[]> {
  if (programs.length === 0) return [];
  const builders = BUILDERS.map((name) => stamped(join(SOURCE_FOLDER, name)));
  const { bundle } = await import("./programs/bundler.ts");
  const sources = programs.map(([, source]) => source);
  const bundles = await bundle({ sources, base: SOURCE_FOLDER, globals: false });
  return bundles.map(({ script, inputs }, index) => ({
    path: programs[index]![0],
    bytes: encodePso({ kind: PayloadKind.JAVASCRIPT, payload: script }),
    inputs: [...inputs, ...builders],
  }));
}

function copySkeletonFile([path, source]: [string, string]): Omit<Built, "digest"> {
  return {
    path,
    inputs: [stamped(source)],
    bytes: onHost(source, () => Deno.readFileSync(source)),
  };
}

function stamped(path: string): Stamped {
  return [path, stampOf(path)];
}
