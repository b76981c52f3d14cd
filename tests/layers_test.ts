import assert from "node:assert/strict";
import { dirname, join, relative, sep } from "node:path";
import { PROJECT } from "./support/scratch.ts";

const ABI = "kernel/abi/";

/** What each place may import besides the ABI. The first row that a file matches is its own. */
const LAYERS = [
  [/^kernel\/abi\//, () => []],
  [/^kernel\//, () => [/^kernel\//]],
  [/^host\//, () => [/^host\//]],
  [/^hw\/host\//, () => [/^(hw|host)\//]],
  [/^hw\//, () => [/^hw\/(?!host\/)/]],
  [
    /^drivers\/(\w+)\/worker\.ts$/,
    (name) => [new RegExp(`^drivers/(lib|${name})/`), /^hw\/(?!host\/)/],
  ],
  [/^drivers\/(\w+)\//, (name) => [new RegExp(`^drivers/(lib|${name})/`)]],
  [/^fs\/host\//, () => [/^(fs|host)\//]],
  [/^fs\//, () => [/^fs\//]],
  [/^userland\//, () => [/^userland\//]],
  [/^images\//, () => [/^(images|fs|host|hw\/host)\//]],
  [/^(machine\/|mod\.ts$)/, () => [/^(machine|kernel|hw|fs|host|images)\//, /^package\.json$/]],
  [/^panel\//, () => [/^(panel|machine)\//]],
  [/^labs\//, () => [/^(?!tests\/)/]],
  [/^(cli\/|main\.ts$)/, () => [/^((cli|host|images|labs|machine|panel)\/|mod\.ts$)/]],
];
const NOT_SOURCE = /^(\.|tests$|docs$|node_modules$|images\/scratch$)/;

/** Each source file's text, without its comments, by its path from the top. */
function sources(folder = "") {
  return [...Deno.readDirSync(join(PROJECT, folder))].flatMap(({ name, isDirectory }) => {
    const path = folder + name;
    if (NOT_SOURCE.test(path)) return [];
    if (isDirectory) return sources(`${path}/`);
    // Other files at the top are the user's, such as the README's examples.
    if (!(folder ? /\.tsx?$/ : /^(main|mod)\.ts$/).test(name)) return [];
    return [[
      path,
      Deno.readTextFileSync(join(PROJECT, path)).replace(/^ *(\/\*\*| ?\*|\/\/).*$/gm, ""),
    ]];
  });
}

function importsOf(path, text) {
  return [...text.matchAll(/(?:\bfrom|\bimport\(?) ?"([^"\n]+)"/g)].map(([, name]) =>
    name.startsWith(".")
      ? relative(PROJECT, join(PROJECT, dirname(path), name)).replaceAll(sep, "/")
      : name
  );
}

Deno.test("each layer imports only the layers below it", () => {
  const all = sources();
  assert.ok(all.length > 100);
  const wrong = all.flatMap(([path, text]) => {
    const [pattern, allowed] = LAYERS.find(([pattern]) => pattern.test(path)) ??
      assert.fail(`${path} is in no layer`);
    const may = allowed(pattern.exec(path)[1]);
    return importsOf(path, text)
      .filter((name) =>
        /\.(ts|json)$/.test(name) && !name.startsWith(ABI) && !may.some((it) => it.test(name))
      )
      .map((name) => `${path} imports ${name}`);
  });
  assert.deepEqual(wrong, []);
});

Deno.test("chips, drivers, disk file systems and programs never touch the host", () => {
  const sealed = /^(hw\/(?!host\/)|drivers\/|fs\/(?!host\/)|userland\/)/;
  const wrong = sources().filter(([path, text]) =>
    sealed.test(path) &&
    (/\bDeno\./.test(text) || importsOf(path, text).some((name) => /^(node|npm):/.test(name)))
  );
  assert.deepEqual(wrong.map(([path]) => path), []);
});
