/**
 * Joins each program's modules into one script, with esbuild.
 *
 * esbuild is a process of its own, which is stopped before the machine starts. It gets every file
 * but a package's from the plugin below, which so knows exactly what a program was made from.
 */
import * as esbuild from "esbuild";
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { onHost } from "../../host/errors.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import { SOURCE_FOLDER } from "../data_folder.ts";
import { lineTableFor } from "./line_table.ts";
import { Packages } from "./packages.ts";
import { type Stamped, stampOf } from "./stamp.ts";

/** What to bundle. */
export interface BundleRequest {
  /** The absolute path of each program's main module. */
  sources: string[];
  /** The folder from which a script's modules are named. */
  base: string;
  /** Whether the programs get `console`, `TextEncoder` and the rest of `userland/lib/globals.ts`. */
  globals: boolean;
}

/** One program's script, and the stamp of each file that went into it, its main module first. */
export interface Bundle {
  script: Uint8Array;
  inputs: Stamped[];
}

const LIBRARY_NAME = "hornero/system";
const LIBRARY = join(SOURCE_FOLDER, "userland", "lib", "mod.ts");
const SYSTEM_FOLDER = join(SOURCE_FOLDER, "userland") + sep;
const GLOBALS = join(SOURCE_FOLDER, "userland", "lib", "globals.ts");
/** Nothing in here acts on being imported, so a program carries only the modules that it uses. */
const PURE_FOLDER = join(SOURCE_FOLDER, "kernel", "abi") + sep;
const SHARED_FOLDERS = [PURE_FOLDER, `${SYSTEM_FOLDER}lib${sep}`, `${SYSTEM_FOLDER}wasi${sep}`];

const LOADERS: Record<string, esbuild.Loader> = {
  ".ts": "ts",
  ".mts": "ts",
  ".js": "js",
  ".mjs": "js",
  ".json": "json",
  ".txt": "text",
};

const OPTIONS = {
  bundle: true,
  write: false,
  outdir: "/",
  format: "esm",
  platform: "neutral",
  mainFields: ["module", "main"],
  metafile: true,
  sourcemap: "external",
  sourcesContent: false,
  charset: "utf8",
  logLevel: "silent",
  legalComments: "none",
  // Names stay as they are, so that a stack trace can be read.
  minifySyntax: true,
  minifyWhitespace: true,
  // The script runs as a function's body, which is neither strict nor has an `import.meta`.
  banner: { js: '"use strict";' },
  // Packages that find no `global` fall back on `Function`, which a program may not call.
  define: { global: "globalThis" },
  supported: { "import-meta": false, decorators: false },
} satisfies esbuild.BuildOptions;

/** What the plugin has learnt of one source file. */
interface Module {
  stamp: string;
  imports: string[];
}

/** How many builds are using esbuild's process. */
let running = 0;

/** A bundle for each source. Throws a `SystemError` that gives the first error and its place. */
export async function bundle(request: BundleRequest): Promise<Bundle[]> {
  running++;
  const modules = new Map<string, Module>();
  const packages = new Packages();
  const setup = (build: esbuild.PluginBuild) => serveSources(build, request, modules, packages);
  try {
    const { outputFiles, metafile } = await esbuild.build({
      ...OPTIONS,
      entryPoints: request.sources.map((_, index) => ({ in: `${index}`, out: `${index}` })),
      absWorkingDir: request.base,
      plugins: [{ name: "hornero", setup }],
    });
    return request.sources.map((source, index) => {
      const isIt = (path: string, ending = "") => basename(path) === `${index}.js${ending}`;
      const { text } = outputFiles.find(({ path }) => isIt(path))!;
      const map = outputFiles.find(({ path }) => isIt(path, ".map"))!.text;
      const lines = lineTableFor(text, map, (source) => nameInStack(source, request.base));
      const { inputs } = Object.entries(metafile.outputs).find(([path]) => isIt(path))![1];
      const notices = packages.noticesFor(
        Object.keys(inputs).map((it) => resolve(request.base, it)),
      );
      return { script: encodeText(text + notices + lines), inputs: inputsOf(source, modules) };
    });
  } catch (error) {
    const [first] = (error as Partial<esbuild.BuildFailure>).errors ?? [];
    if (!first) throw error;
    const { location, text } = first;
    const file = location?.file.match(/^(?!entry:)(?:source:)?(.*)/s)?.[1];
    const place = file &&
      `${resolve(request.base, file)}:${location.line}:${location.column + 1}: `;
    const library = `source:${relative(request.base, LIBRARY)}`;
    const cause = text.replace(library, LIBRARY_NAME).replaceAll('"source:', '"');
    throw new SystemError(Errno.ENOEXEC, printable((place ?? "") + cause));
  } finally {
    if (--running === 0) await esbuild.stop();
  }
}

function serveSources(
  build: esbuild.PluginBuild,
  { sources, base, globals }: BundleRequest,
  modules: Map<string, Module>,
  packages: Packages,
): void {
  build.onResolve({ filter: /./ }, async (question) => {
    const { kind, path: name, importer, namespace } = question;
    if (Packages.isAsking(question)) return undefined;
    if (kind === "entry-point") return { namespace: "entry", path: name };
    const from = resolve(base, importer);
    const path = name === LIBRARY_NAME ? LIBRARY : resolve(dirname(from), name);
    if (name !== LIBRARY_NAME && !isAbsolute(name) && !/^\.\.?\//.test(name)) {
      const folder = from.startsWith(SYSTEM_FOLDER) ? undefined : dirname(from);
      // What a package cannot find is for esbuild to judge: the import may be an optional one.
      return await packages.find(build, question, folder) ??
        (namespace === "file" ? undefined : refusal(
          `Cannot import "${name}": a program has only files, "${LIBRARY_NAME}", and packages in ` +
            (folder ? "node_modules" : "deno.json"),
        ));
    }
    if (namespace === "file") return undefined;
    if (namespace === "source") modules.get(from)!.imports.push(path);
    // Paths can end up in the script, which should be the same wherever it is built.
    const sideEffects = !path.startsWith(PURE_FOLDER);
    return { namespace: "source", path: relative(base, path), sideEffects };
  });

  // An entry that only imports has no exports, which a function's body could not hold.
  build.onLoad({ filter: /./, namespace: "entry" }, ({ path: index }) => ({
    contents: [...globals ? [GLOBALS] : [], sources[Number(index)]]
      .map((path) => `import ${JSON.stringify(path)};`).join(""),
  }));

  build.onLoad({ filter: /./, namespace: "source" }, async ({ path: name }) => {
    const path = resolve(base, name);
    const loader = LOADERS[extname(path).toLowerCase()];
    if (!loader) return refusal(`${path}: is not a TypeScript, JavaScript, JSON or text file`);
    // The stamp comes first, so that an edit made during the build is noticed at the next start.
    modules.set(path, { stamp: stampOf(path), imports: [] });
    const contents = readSource(path);
    if (!sources.includes(path) || !contents.includes("import.meta.main")) {
      return { contents, loader };
    }
    const define = { "import.meta.main": "true" };
    // A source that cannot be parsed goes on as it is, and the build reports where it fails.
    const options = { loader, define, sourcemap: "inline", sourcefile: `source:${name}` } as const;
    const main = await esbuild.transform(contents, options).catch(() => undefined);
    return { contents: main?.code ?? contents, loader };
  });
}

/** Only a program's own files get their lines. The library's would make every program larger. */
function nameInStack(source: string, base: string): string {
  const name = /^source:(.*)/s.exec(source)?.[1] ?? "";
  return SHARED_FOLDERS.some((folder) => resolve(base, name).startsWith(folder)) ? "" : name;
}

function refusal(text: string): { errors: esbuild.PartialMessage[] } {
  return { errors: [{ text }] };
}

/** A source's text, from UTF-8 or from the UTF-16 that Windows tools save. */
function readSource(path: string): string {
  const bytes = onHost(path, () => Deno.readFileSync(path));
  const mark = bytes.subarray(0, 2).toHex();
  const encoding = mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(`${path}: is not UTF-8 text`, { cause });
  }
}

/** The stamp of every file that a program is made from. */
function inputsOf(source: string, modules: Map<string, Module>): Stamped[] {
  const paths = new Set([source]);
  for (const path of paths) modules.get(path)!.imports.forEach((next) => paths.add(next));
  return [...paths].map((path) => [path, modules.get(path)!.stamp]);
}
