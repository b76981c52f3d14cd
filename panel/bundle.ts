/** Makes the page's files from its sources, in memory, so that a user has no build step. */
import * as esbuild from "esbuild";
import "preact";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

/** Each file's type and text, by the name that it is served under. */
export type PageFiles = Map<string, { type: string; text: string }>;

/** Lets esbuild find preact in Deno's store. A package may name itself, from its own folder. */
const PREACT: esbuild.Plugin = {
  name: "preact",
  setup(build) {
    const resolveDir = dirname(fileURLToPath(import.meta.resolve("preact")));
    build.onResolve(
      { filter: /^preact(\/|$)/ },
      ({ path, kind, pluginData }) =>
        pluginData ? undefined : build.resolve(path, { kind, resolveDir, pluginData: true }),
    );
  },
};

export async function buildPage(): Promise<PageFiles> {
  const folder = fileURLToPath(new URL("./page/", import.meta.url));
  const licence = Deno.readTextFileSync(new URL("../LICENSE", import.meta.resolve("preact")));
  const { outputFiles } = await esbuild.build({
    absWorkingDir: folder,
    entryPoints: ["main.tsx", "styles/page.css"],
    outdir: "/",
    write: false,
    bundle: true,
    format: "esm",
    jsx: "automatic",
    jsxImportSource: "preact",
    // A tsconfig.json of the user's, in some folder above, has no say.
    tsconfigRaw: {},
    charset: "utf8",
    banner: { js: `/*! Package preact\n${licence}*/` },
    plugins: [PREACT],
  }).finally(() => esbuild.stop());
  const built = (ending: string) => outputFiles.find(({ path }) => path.endsWith(ending))!.text;
  return new Map([
    ["", { type: "text/html", text: Deno.readTextFileSync(`${folder}index.html`) }],
    ["icon.svg", { type: "image/svg+xml", text: Deno.readTextFileSync(`${folder}icon.svg`) }],
    ["page.js", { type: "text/javascript", text: built(".js") }],
    ["page.css", { type: "text/css", text: built(".css") }],
  ]);
}
