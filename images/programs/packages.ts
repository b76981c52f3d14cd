/**
 * Finds the npm packages that programs import, and their licences.
 *
 * A user's program takes them from the nearest `node_modules`. The system's programs take those of
 * `deno.json` from Deno's own store. esbuild does all the reading, and picks the build of a package
 * that needs neither Node nor a browser.
 */
import * as esbuild from "esbuild";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { SOURCE_FOLDER } from "../data_folder.ts";
import { noticeFor } from "./notices.ts";

const LICENCE_EXTENSIONS = ["", ".md", ".txt"];
/** A pattern may match nothing, where a plain name must exist. */
const LICENCE_FILES = ["LICEN*E", "Licen*e", "licen*e", "LICENSE-M*T", "COPY*NG"]
  .flatMap((name) => LICENCE_EXTENSIONS.map((extension) => `./${name}${extension}`));
/** Marks a question of ours, so that the plugin that asked it does not answer it. */
const OUR_QUESTION = "package";

/** The packages that one build has met. */
export class Packages {
  /** Each one's name, by its folder. */
  readonly #names = new Map<string, string>();
  readonly #notices = new Map<string, string>();

  /** Whether esbuild is asking on behalf of `find`. */
  static isAsking({ pluginData }: esbuild.OnResolveArgs): boolean {
    return pluginData === OUR_QUESTION;
  }

  /** The file that an import names, looked for from `folder`, or with none in Deno's store. */
  async find(
    build: esbuild.PluginBuild,
    { path: specifier, kind }: esbuild.OnResolveArgs,
    folder?: string,
  ): Promise<esbuild.ResolveResult | undefined> {
    const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)![0];
    // A package may name itself, so from its own folder its name leads to it.
    const resolveDir = folder ?? await inStore(specifier, name);
    if (resolveDir === undefined) return undefined;
    const found = await build.resolve(specifier, { kind, resolveDir, pluginData: OUR_QUESTION });
    if (!found.path) return undefined;
    const top = topOf(found.path, name);
    if (top !== undefined && !this.#names.has(top)) {
      this.#names.set(top, name);
      const licence = await licenceIn(top);
      if (licence) this.#notices.set(top, noticeFor(name, licence));
    }
    return found;
  }

  /** The notices for a script that was made from these files. */
  noticesFor(paths: string[]): string {
    return [...this.#notices]
      .filter(([top]) => paths.some((path) => path.startsWith(top + sep)))
      .map(([, notice]) => notice).sort().join("");
  }
}

/** The folder of a package of `deno.json`. Importing it makes Deno fetch it, if it has not yet. */
async function inStore(specifier: string, name: string): Promise<string | undefined> {
  const { imports } = JSON.parse(Deno.readTextFileSync(join(SOURCE_FOLDER, "deno.json")));
  if (!Object.hasOwn(imports, name)) return undefined;
  await import(specifier);
  return topOf(fileURLToPath(import.meta.resolve(specifier)), name);
}

/** A package's folder has its name, and in Deno's store its version too. A linked one may not. */
function topOf(file: string, name: string): string | undefined {
  const own = RegExp.escape(join(sep, name));
  const pattern = `^.*node_modules${own}(?=[/\\\\])|^.*${own}[/\\\\]\\d+\\.\\d+\\.[^/\\\\]+`;
  return new RegExp(pattern, "s").exec(file)?.[0];
}

async function licenceIn(folder: string): Promise<string> {
  const { outputFiles } = await esbuild.build({
    entryPoints: LICENCE_FILES,
    absWorkingDir: folder,
    loader: Object.fromEntries(LICENCE_EXTENSIONS.map((extension) => [extension, "copy"])),
    outdir: "/",
    write: false,
    logLevel: "silent",
  });
  return outputFiles.map(({ text }) => text).join("\n");
}
