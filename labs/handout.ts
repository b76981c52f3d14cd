/**
 * The student's folder: making it, seeing how far each file has got, and starting a file afresh.
 *
 * Nothing here ever replaces what a student has written.
 */
import { basename, join } from "node:path";
import { ifPresent, onHost, PathError } from "../host/errors.ts";
import { SOURCE_FOLDER } from "../images/data_folder.ts";
import { Errno } from "../kernel/abi/errno.ts";
import { MODULES } from "./course.ts";

/** How far one file has got. */
export interface Progress {
  path: string;
  /** Whether its code differs from the stub's. Comments and spacing do not count. */
  begun: boolean;
  /** The exercises that still have their `todo`. */
  unwritten: number[];
}

const CONFIGURATION = "deno.json";
const LARGEST_SOURCE = 1024 * 1024;
const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?\*\/|("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')/g;
const OWN_IMPORT = /^import [^;]* from "\.\/(\w+)\.ts";\n/gm;
const LAB_IMPORT = /^import \{([^}]*)\} from "hornero\/lab";\n/gm;

/** Writes the hand-out, or the solutions, in a folder that has none of its files yet. */
export function makeHandout(folder: string, solved: boolean): void {
  const files = new Map(MODULES.map((it) => [`${it}.ts`, solved ? solutionOf(it) : stubOf(it)]));
  files.set(CONFIGURATION, configuration());
  for (const { name } of Deno.readDirSync(new URL("sheets", import.meta.url))) {
    files.set(name === "README.md" ? name : join("sheets", name), ownText(`sheets/${name}`));
  }
  for (const name of files.keys()) {
    const path = join(folder, name);
    if (onHost(folder, () => ifPresent(() => Deno.lstatSync(path)))) {
      throw new PathError(path, Errno.EEXIST, "exists, so nothing is written: name a new folder");
    }
  }
  onHost(folder, () => Deno.mkdirSync(join(folder, "sheets"), { recursive: true }));
  for (const [name, text] of files) writeNew(join(folder, name), text);
}

/** Puts a fresh stub, or `deno.json`, in a file's place. Returns where the old file is now. */
export function resetFile(folder: string, file: string): string | undefined {
  const module = basename(file, ".ts");
  if (!MODULES.includes(module) && module !== CONFIGURATION) {
    const names = MODULES.map((it) => `${it}.ts`).join(", ");
    throw new PathError(file, Errno.EINVAL, `is not one of ${names} or ${CONFIGURATION}`);
  }
  const path = join(folder, module === CONFIGURATION ? module : `${module}.ts`);
  const exists = (path: string) => onHost(path, () => ifPresent(() => Deno.lstatSync(path)));
  let kept: string | undefined;
  if (exists(path)) {
    for (let n = 1; exists(kept = `${path}.old${n === 1 ? "" : n}`); n++);
    onHost(path, () => Deno.renameSync(path, kept!));
  }
  writeNew(path, module === CONFIGURATION ? configuration() : stubOf(module));
  return kept;
}

/** The real path of a folder that holds some of the exercises' files. Throws if it is not one. */
export function findHandout(folder: string): string {
  const names = onHost(folder, () => Array.from(Deno.readDirSync(folder), ({ name }) => name));
  if (MODULES.some((module) => names.includes(`${module}.ts`))) return Deno.realPathSync(folder);
  throw new PathError(folder, Errno.ENOENT, 'has no exercises: "lab init DIR" makes them');
}

/** A file that is missing has not been begun. One that cannot be a source throws. */
export function progressOf(folder: string, module: string): Progress {
  const path = join(folder, `${module}.ts`);
  const stub = codeOf(stubOf(module));
  const info = onHost(path, () => ifPresent(() => Deno.statSync(path)));
  if (info && (!info.isFile || info.size > LARGEST_SOURCE)) {
    throw new PathError(`${module}.ts`, Errno.EINVAL, "is not a text file of at most 1 MiB");
  }
  const code = info ? codeOf(onHost(path, () => Deno.readTextFileSync(path))) : stub;
  const unwritten = Array.from(code.matchAll(/todo\((\d+)\)/g), ([, number]) => Number(number));
  return { path, begun: code !== stub, unwritten };
}

function codeOf(source: string): string {
  return source.replace(COMMENT_OR_STRING, "$1").replace(/[\s,;]/g, "");
}

/** The four file systems start alike, so they share one stub. */
function stubOf(module: string): string {
  const isFileSystem = /^(fat|ext)/.test(module);
  const text = ownText(`stubs/${isFileSystem ? "fat12" : module}.ts`)
    .replace(/^\/\/ deno-lint-ignore-file.*\n/m, "");
  if (!isFileSystem) return text;
  const isFat = module.startsWith("fat");
  return text.replaceAll("fat12", module)
    .replaceAll("Fat12", module[0]!.toUpperCase() + module.slice(1))
    .replaceAll("FAT12", isFat ? module.toUpperCase() : module)
    .replace("fat.md", isFat ? "fat.md" : "ext2.md");
}

/** What solutions share is copied into each, so that a student can take any one of them alone. */
function solutionOf(module: string): string {
  const own = ownText(`solutions/${module}.ts`);
  const shared = Array.from(
    own.matchAll(OWN_IMPORT),
    ([, name]) => ownText(`solutions/${name}.ts`),
  );
  if (shared.length === 0) return own;
  const imports = [own, ...shared].flatMap((text) => [...text.matchAll(LAB_IMPORT)])
    .flatMap(([, list]) => list!.match(/\w[\w ]*\w/g)!);
  const bodyOf = (text: string): string =>
    text.slice(text.indexOf("\n") + 1).replace(OWN_IMPORT, "").replace(LAB_IMPORT, "");
  return own.slice(0, own.indexOf("\n") + 1) +
    `import {\n  ${[...new Set(imports)].sort().join(",\n  ")},\n} from "hornero/lab";\n` +
    bodyOf(own) + shared.reverse().map((text) => bodyOf(text).replace(/^export /gm, "")).join("");
}

/**
 * It is for the editor, and for `deno task lab`. The commands use Hornero's own configuration, so a
 * folder works on any computer.
 */
function configuration(): string {
  const imports = {
    "hornero/lab": import.meta.resolve("./api.ts"),
    "hornero/system": import.meta.resolve("../userland/lib/mod.ts"),
  };
  const lint = { rules: { exclude: ["no-unused-vars"] } };
  const [config, main] = ["deno.json", "main.ts"]
    .map((name) => `'${join(SOURCE_FOLDER, name).replaceAll("'", `'"'"'`)}'`);
  const tasks = { lab: `deno run -q -A --config ${config} ${main} --task lab` };
  const settings = {
    tasks,
    imports,
    nodeModulesDir: "none",
    lock: false,
    fmt: { lineWidth: 100 },
    lint,
  };
  return `${JSON.stringify(settings, null, 2)}\n`;
}

function ownText(name: string): string {
  return Deno.readTextFileSync(new URL(name, import.meta.url));
}

function writeNew(path: string, text: string): void {
  onHost(path, () => Deno.writeTextFileSync(path, text, { createNew: true }));
}
