/**
 * The system's own files: the programs, built from `userland/`, and what is in `skeleton/`.
 *
 * A start with nothing changed reads no program but `init`, and loads no compiler. After an edit,
 * only the programs that the edited file went into are built again.
 */
import { join, sep } from "node:path";
import { onHost } from "../host/errors.ts";
import { encodePso, PayloadKind } from "../kernel/abi/pso.ts";
import { encodeText } from "../kernel/abi/text.ts";
import { dataFolder, exclusively, IS_PACKAGE, SOURCE_FOLDER } from "./data_folder.ts";
import { type Built, currentDigest, isCurrent, readCache, writeCache } from "./programs/cache.ts";
import { digestOf, type Stamped, stampOf } from "./programs/stamp.ts";

/** A file of a system disk. */
export type SystemFile = Omit<Built, "inputs">;

/** Everything that goes on a system disk. */
export interface System {
  /** Sorted by path. */
  files: SystemFile[];
  /** A hash of them all. */
  digest: string;
}

/** Files that share a cache. A change to the cache's format needs new names. */
interface Part {
  cache: string;
  /** Each file's path and main source. It adds the folders that it lists to `listed`. */
  sources(listed: Stamped[]): Iterable<[string, string]>;
}

const USERLAND = join(SOURCE_FOLDER, "userland");
const SKELETON = join(SOURCE_FOLDER, "images", "skeleton");
/** A change to one of these can change any program. */
const BUILDERS = [
  "deno.lock",
  "images/programs/bundler.ts",
  "images/programs/line_table.ts",
  "images/programs/packages.ts",
  "kernel/abi/pso.ts",
];
const NOTICES = "/lib/notices.txt";
const NOTICES_TITLE = "The system's programs hold these packages, under these licences.\n";

const INIT: Part = { cache: "init-2.cache", sources: () => [["init", join(USERLAND, "init.ts")]] };
const DISK: Part = {
  cache: "system-2.cache",
  sources: (listed) => [...programSources(listed), ...skeletonSources("", listed)],
};

/** The `.pso` file of `init`, which ships with the kernel and is on no disk. */
export async function initProgram(): Promise<Uint8Array> {
  return (await load(INIT)).files[0]!.bytes;
}

/** The system, built if need be. Throws a `SystemError` that names a source that is wrong. */
export async function systemPrograms(): Promise<System> {
  const { files, digest } = await load(DISK);
  const { noticesIn } = await import("./programs/notices.ts");
  const notices = new Set(files.flatMap(({ bytes }) => noticesIn(new TextDecoder().decode(bytes))));
  const bytes = encodeText([NOTICES_TITLE, ...[...notices].sort()].join("\n"));
  const all = [...files, { path: NOTICES, bytes, digest: await digestOf(bytes) }];
  return { files: all.sort(byPath), digest };
}

/** The hash that `systemPrograms` would give, for much less work. */
export async function systemDigest(): Promise<string> {
  return currentDigest(join(dataFolder(), DISK.cache)) ?? (await load(DISK)).digest;
}

function* programSources(listed: Stamped[]): Generator<[string, string]> {
  yield ["/lib/include/pso.h", join(USERLAND, "include", "pso.h")];
  yield ["/lib/wasi.pso", join(USERLAND, "wasi", "main.ts")];
  const bin = join(USERLAND, "bin");
  for (const { name, isDirectory } of entriesOf(bin, listed)) {
    const source = bin + sep + name + (isDirectory ? `${sep}main.ts` : "");
    if (isDirectory && stampOf(source) === "") listed.push([source, ""]);
    else if (isProgram(source)) yield [`/bin/${name.replace(/\.[jt]s$/, "")}.pso`, source];
  }
}

function* skeletonSources(folder: string, listed: Stamped[]): Generator<[string, string]> {
  for (const { name, isDirectory } of entriesOf(join(SKELETON, folder), listed)) {
    const path = `${folder}/${name}`;
    if (isDirectory) yield* skeletonSources(path, listed);
    else yield [path, join(SKELETON, path)];
  }
}

/** Editors and file managers leave dot-files about, which are no part of the system. */
function entriesOf(folder: string, listed: Stamped[]): Deno.DirEntry[] {
  listed.push(stamped(folder));
  return onHost(folder, () => [...Deno.readDirSync(folder)]).filter(({ name }) => name[0] !== ".");
}

async function load(part: Part): Promise<System> {
  const path = join(dataFolder(), part.cache);
  const cached = () => {
    const digest = currentDigest(path);
    const files = digest ? readCache(path) : [];
    return digest && files.length > 0 ? { files, digest } : undefined;
  };
  // Another start may do the work while this one waits for its turn.
  return cached() ?? await exclusively(path, () => cached() ?? refresh(path, part));
}

async function refresh(path: string, part: Part): Promise<System> {
  const listed: Stamped[] = [];
  const sources = new Map(part.sources(listed));
  const files = readCache(path).filter(({ path, inputs }) =>
    sources.get(path) === inputs[0]![0] && inputs.every(isCurrent)
  );
  const stale = [...sources].filter(([path]) => !files.some((file) => file.path === path));
  const made = [
    ...await buildPrograms(stale.filter(([, source]) => isProgram(source))),
    ...stale.filter(([, source]) => !isProgram(source)).map(copyFile),
  ];
  for (const file of made) files.push({ ...file, digest: await digestOf(file.bytes) });
  const listing = files.sort(byPath).map(({ digest, path }) => `${digest} ${path}\n`).join("");
  const digest = await digestOf(encodeText(listing));
  // npm replaces a package whole, so there one file speaks for all.
  const watched = IS_PACKAGE
    ? [stamped(join(SOURCE_FOLDER, "package.json"))]
    : [...new Map([...listed, ...files.flatMap(({ inputs }) => inputs)])];
  writeCache(path, { files, digest, watched });
  return { files, digest };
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

function isProgram(source: string): boolean {
  return source.startsWith(USERLAND) && /\.[jt]s$/.test(source);
}

function copyFile([path, source]: [string, string]): Omit<Built, "digest"> {
  return {
    path,
    inputs: [stamped(source)],
    bytes: onHost(source, () => Deno.readFileSync(source)),
  };
}

function stamped(path: string): Stamped {
  return [path, stampOf(path)];
}

function byPath(a: SystemFile, b: SystemFile): number {
  return a.path < b.path ? -1 : 1;
}
