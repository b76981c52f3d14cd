/** `js`, and through it the globals and the system library as a user's program meets them. */
import assert from "node:assert/strict";
import { bootMachine } from "../../support/machine.ts";

function runScript(machine, source, args = "") {
  return machine.run(`cd /disk; cat > script.js; js script.js ${args}`, { input: source });
}

async function printed(machine, source, args) {
  const { status, stdout, stderr } = await runScript(machine, source, args);
  assert.deepEqual([status, stderr], [0, ""]);
  return stdout;
}

Deno.test("js gives a script its arguments, the library and top-level await", async () => {
  await using machine = await bootMachine();
  const source = `#!/disk/bin/js
    import {
      args, print as say,
    } from "hornero/system";
    import * as all from 'hornero/system'
    say(await Promise.resolve(args.join()));
    all.writeFile("note", "é\\r\\nb");
    say(JSON.stringify(system.readText("note")));
    say(all.runCommand(["wc", "-c", "note"])) // no newline at the end`;
  assert.equal(
    await printed(machine, source, "-x 'a b'"),
    'script.js,-x,a b\n"é\\nb"\n5 note\n0\n',
  );
  assert.equal(
    await machine.output("js -p '6 * 7'; js -e 'system.print(system.args)' a"),
    "42\njs,a\n",
  );
});

Deno.test("js shows an uncaught error with the script's own lines, and no others", async () => {
  await using machine = await bootMachine();
  const source = "console.log(1);\nfunction boom() {\n  null.x;\n}\nawait 0;\nboom();";
  const { status, stdout, stderr } = await runScript(machine, source);
  assert.deepEqual([status, stdout], [1, "1\n"]);
  assert.match(
    stderr,
    /^script.js: TypeError: .*\n +at boom \(script.js:3:8\)\n +at script.js:6:1\n$/,
  );
  for (const mistake of ["let x = = 1", "f(1 2)", "'open", "let a", "}}"]) {
    const { stderr } = await runScript(machine, `let a = 1;\nlet b = 2;\n${mistake}\nf(\n2);\n`);
    assert.match(stderr, /^script.js: SyntaxError: .*\n +near script.js:3\n$/, mistake);
  }
  assert.equal(
    (await machine.run("js none.js")).stderr,
    "js: none.js: No such file or directory\n",
  );
  assert.equal((await runScript(machine, "await new Promise(() => {})")).status, 1);
});

Deno.test("output is not lost however a program ends", async () => {
  await using machine = await bootMachine();
  for (
    const [source, status] of [
      ["print('x')", 0],
      ["print('x'); sys.exit(3)", 3],
      ["main(() => { print('x'); exit(4) })", 4],
      ["main(() => { print('x'); null.x })", 1],
      ["main(() => { print('x'); stat('none') }, 5)", 5],
      ["await main(async () => { await 0; print('x'); return 6 })", 6],
      ["await main(() => { print('x'); return new Promise(() => {}) })", 1],
    ]
  ) {
    const result = await runScript(
      machine,
      `const { print, sys, main, exit, stat } = system;${source}`,
    );
    assert.deepEqual([result.stdout, result.status], ["x\n", status], source);
  }
});

Deno.test("writes keep their order across streams and children", async () => {
  await using machine = await bootMachine();
  const source = `system.main(() => {
    console.log(1); console.error(2); console.log(3); system.runCommand(["echo", "4"]);
    system.stdout.write(new Uint8Array(70000).fill(53)); console.log(6);
  })`;
  assert.equal(await printed(machine, source, "2>&1 | tr -s 5"), "1\n2\n3\n4\n56\n");
});

Deno.test("Reader gives lines without loss, wherever the reads cut them", async () => {
  await using machine = await bootMachine();
  const lines = Array.from({ length: 400 }, (_, i) => "é€".repeat(i * i % 5003)).join("\n");
  const input = Uint8Array.from([...new TextEncoder().encode(lines), 0xff]);
  const copy = "js -e 'for (const line of system.stdin.lines()) system.print(line)'";
  const { bytes } = await machine.run(copy, { input });
  assert.equal(bytes.toHex(), `${input.toHex()}0a`);
});

Deno.test("console.log shows values of every kind", async () => {
  await using machine = await bootMachine();
  const source = `class Point { x = -0 }
    const ring = { "a b": [1n, "s", null] }; ring.self = ring;
    console.log("%s is %d%%", "it", "5", new Point(), ring);
    console.log(new Map([[1, new Set([Point])]]), Uint8Array.of(7), new Date(0), /x/g, [], Symbol("s"));
    console.log(Array(1e6).fill(0).length, [[[[[[[1]]]]]]], Object.create(null))`;
  assert.deepEqual((await printed(machine, source)).split("\n"), [
    'it is 5% Point { x: -0 } { "a b": [ 1n, "s", null ], self: [Circular] }',
    "Map(1) { 1 => Set(1) { [Function: Point] } } Uint8Array(1) [ 7 ] 1970-01-01T00:00:00.000Z /x/g [] Symbol(s)",
    "1000000 [ [ [ [ [ [Array] ] ] ] ] ] {}",
    "",
  ]);
});

Deno.test("TextEncoder and TextDecoder agree with the host's", async () => {
  await using machine = await bootMachine();
  const exercise = () => {
    const bytes = new TextEncoder().encode("\ufeffa€😀\udc80");
    const decoder = new TextDecoder();
    const pieces = [...bytes].map((byte) => decoder.decode(Uint8Array.of(byte), { stream: true }));
    const { read, written } = new TextEncoder().encodeInto("a€😀", new Uint8Array(6));
    const bad = new TextDecoder().decode(Uint8Array.of(97, 255, 98).buffer);
    return JSON.stringify([[...bytes], pieces, read, written, bad]);
  };
  assert.equal(await printed(machine, `console.log((${exercise})())`), `${exercise()}\n`);
});
