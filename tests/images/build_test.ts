import assert from "node:assert/strict";
import { openImage } from "../../images/open_image.ts";
import { buildProgram } from "../../images/programs/build.ts";
import { decodeProgram, PayloadKind } from "../../kernel/abi/pso.ts";
import { bootMachine } from "../support/machine.ts";
import { workbench } from "./workbench.ts";

const EMPTY_MODULE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

Deno.test("build makes a program that runs, with imports, await and a readable stack", async () => {
  using bench = workbench();
  Deno.writeTextFileSync(bench.path("word.json"), '"año"');
  Deno.writeTextFileSync(bench.path("part.ts"), "export const isMain = !!import.meta.main;");
  Deno.writeTextFileSync(
    bench.path("hello.ts"),
    `#!/usr/bin/env deno
    import { print } from "hornero/system";
    import { isMain } from "./part.ts";
    import word from "./word.json" with { type: "json" };
    export function stumble(): never { throw new Error("fell"); }
    print(await Promise.resolve(word));
    if (import.meta.main) console.log(new TextEncoder().encode(word).length, isMain);
    stumble();`,
  );
  bench.sh("hornero build hello.ts -o hello.pso");
  await using machine = await bootMachine({ share: bench.root });
  const { stdout, stderr } = await machine.run("/host/hello.pso");
  assert.equal(stdout, "año\n4 false\n");
  assert.match(stderr, /Error: fell\n\s+at stumble \(hello\.ts:5\)\n\s+at hello\.ts:8\n/);
});

Deno.test("an uncaught error names the line of each of the program's own files", async () => {
  using bench = workbench();
  Deno.mkdirSync(bench.path("my parts"));
  const part = "export function last(list?: string[]) {\n  // ñ🐦\n  const text = `🐦\n`;\n" +
    "  print(text);\n  return list!.at(-1);\n}\nimport { print } from 'hornero/system';";
  Deno.writeTextFileSync(bench.path("my parts", "año #1.ts"), part.replaceAll("\n", "\r\n"));
  const bad = `import { main } from "hornero/system";\nimport { last } from "./my parts/año #1.ts";
    await main(async () => {\n await 0;\n last(["a"]);\n last();\n });`;
  Deno.writeTextFileSync(bench.path("bad.ts"), bad);
  bench.sh("hornero build bad.ts -o bad.pso");
  await using machine = await bootMachine({ share: bench.root });
  const { status, stderr } = await machine.run("/host/bad.pso");
  assert.match(stderr, /TypeError.*\n +at last \(my parts\/año #1\.ts:6\)\n +at bad\.ts:6\n/);
  assert.equal(status, 1);
});

Deno.test("build takes packages from node_modules, with their licences", async () => {
  using bench = workbench();
  bench.sh(`mkdir -p node_modules/@a/outer node_modules/inner; cd node_modules
    echo '{ "exports": { "node": "./gone.js", "default": "./it.js" } }' >@a/outer/package.json
    echo 'import inner from "inner"; export const word = inner + "!"' >@a/outer/it.js
    echo 'module.exports = global.String(require("./word.json"))' >inner/index.js; echo '"hi"' >inner/word.json
    echo 'Outer */ terms' >@a/outer/LICENSE.md; echo 'Inner terms' >inner/license; cd ..
    echo 'import { word } from "@a/outer"; console.log(word)' >a.ts; hornero build a.ts -o a.pso`);
  assert.match(bench.sh("cat a.pso"), /@a\/outer\s+Outer \* \/ terms.*inner\s+Inner terms/s);
  await using machine = await bootMachine({ share: bench.root });
  assert.equal((await machine.run("/host/a.pso")).stdout, "hi!\n");
});

Deno.test("buildProgram() gives the same program however its source was saved", async () => {
  using bench = workbench();
  const text = 'const word = "año";\nconsole.log(word);\n';
  const utf16 = (text) => new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const utf8 = (text) => new TextEncoder().encode(text);
  const saved = [
    utf8(text),
    utf8(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    utf16(`\ufeff${text}`),
  ];
  const programs = await Promise.all(saved.map((bytes, index) => {
    Deno.mkdirSync(bench.path(`${index}`));
    Deno.writeFileSync(bench.path(`${index}`, "a.js"), bytes);
    return buildProgram(bench.path(`${index}`, "a.js"));
  }));
  assert.deepEqual(programs.slice(1), [programs[0], programs[0]]);
});

Deno.test("buildProgram() wraps a WebAssembly module", async () => {
  using bench = workbench();
  Deno.writeFileSync(bench.path("a.wasm"), EMPTY_MODULE);
  const program = decodeProgram(await buildProgram(bench.path("a.wasm")));
  assert.deepEqual(program, { kind: PayloadKind.WEBASSEMBLY, payload: EMPTY_MODULE });
});

Deno.test("buildProgram() says where and why a source cannot be built", async () => {
  using bench = workbench();
  const cases = [
    ["a.ts", "\nlet = = 1", /a\.ts:2:7: Unexpected "="/],
    ["a.ts", 'import "node:fs"', /a\.ts:1:8: Cannot import "node:fs"/],
    ["a.ts", 'await import("npm:chalk")', /Cannot import "npm:chalk"/],
    ["a.ts", 'import "./gone.ts"', /gone\.ts: No such file/],
    ["a.ts", 'import { z } from "hornero/system"; z()', /in "hornero\/system" for import "z"/],
    ["a.js", Uint8Array.of(0x22, 0xf1, 0x22), /a\.js: is not UTF-8/],
    ["a.c", "int main() {}", /a\.c: is not TypeScript/],
    ["a.wasm", Uint8Array.of(...EMPTY_MODULE, 1, 99), /a\.wasm: is not a valid module/],
  ];
  for (const [name, source, message] of cases) {
    const bytes = typeof source === "string" ? new TextEncoder().encode(source) : source;
    Deno.writeFileSync(bench.path(name), bytes);
    await assert.rejects(buildProgram(bench.path(name)), { name: "SystemError", message });
  }
});

Deno.test("build keeps its source, and its old output when it fails", () => {
  using bench = workbench();
  bench.sh("echo 1 >good.js; echo '(' >bad.js; echo old >out");
  bench.refuses("hornero build good.js -o ./good.js", /is the source itself/);
  bench.refuses("hornero build bad.js -o out", /bad\.js:2:1/);
  assert.equal(bench.sh("cat good.js out"), "1\nold\n");
});

Deno.test("build writes nothing onto an image that is in use", async () => {
  using bench = workbench();
  bench.sh("echo 1 >a.js; hornero image create a.img --fs fat12 --size 1440K; ln -s a.img link");
  using _inUse = await openImage(bench.path("a.img"), { readOnly: true });
  bench.refuses("hornero build a.js -o link", /link: is in use/);
  assert.equal(Deno.statSync(bench.path("a.img")).size, 1440 * 1024);
});
