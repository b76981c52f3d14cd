/** A WebAssembly program as a process: its arguments, paths, streams and ways to end. */
import assert from "node:assert/strict";
import { MAX_MEMORY } from "../../../kernel/abi/limits.ts";
import { encodePso, PayloadKind } from "../../../kernel/abi/pso.ts";
import { bootMachine } from "../../support/machine.ts";
import { scratch } from "../../support/scratch.ts";
import { testWith } from "../../support/tools.ts";
import { C_TOOLS, compile } from "../../support/wasm.ts";

const PROGRAMS = "tests/userland/wasi/programs";

/** Boots a machine in which `/host/tool.wasm` is tool.c. */
function withTool(name, body, options = {}) {
  testWith(C_TOOLS, name, async () => {
    using folder = scratch();
    compile(`${PROGRAMS}/tool.c`, folder.path("tool.wasm"), "-O0");
    await using machine = await bootMachine({ share: folder.root, ...options });
    await body(machine, folder);
  });
}

withTool(
  "run() gives a module its arguments, variables, streams and status",
  async (machine, folder) => {
    const args = await machine.output(`/host/tool.wasm args '' 'a b' ñ🐦`);
    assert.equal(args, "[/host/tool.wasm]\n[args]\n[]\n[a b]\n[ñ🐦]\n");
    assert.match(await machine.output("BIRD='a=b c' /host/tool.wasm env"), /^BIRD=a=b c$/m);
    const input = Uint8Array.from({ length: 100_000 }, (_, at) => at * 7);
    const { bytes } = await machine.run("/host/tool.wasm cat - | /host/tool.wasm cat -", { input });
    assert.deepEqual(bytes, input);
    const payload = Deno.readFileSync(folder.path("tool.wasm"));
    Deno.writeFileSync(
      folder.path("tool.pso"),
      encodePso({ kind: PayloadKind.WEBASSEMBLY, payload }),
    );
    assert.equal((await machine.run("/host/tool.pso exit 33")).status, 33);
    assert.equal((await machine.run("wasm /host/tool.pso exit 34")).status, 34);
    assert.equal(await machine.output("/host/tool.wasm tty"), "tty 0 0 0\n");

    const yes = await machine.run("(/host/tool.wasm yes; echo $? >&2) | head -n 1");
    assert.deepEqual([yes.stdout, yes.stderr], ["y\n", "141\n"]);
    const feed = "(until [ -s /disk/out ]; do :; done; echo)";
    const waited = await machine.output(
      `${feed} | /host/tool.wasm wait > /disk/out; cat /disk/out`,
    );
    assert.equal(waited, "again, 0 ready, no seek\nthen 1\n");
    const reserved = await machine.output("/host/tool.wasm reserve /disk/big 1000000000000");
    assert.equal(reserved, "No space left on device\n");
    await machine.output("/host/tool.wasm reserve /host/small 5000");
    assert.equal(Deno.statSync(folder.path("small")).size, 5000);
  },
);

withTool(
  "a module's paths are absolute, or relative to the shell's folder",
  async (machine, folder) => {
    // The C library treats paths in another way once it has chdir in it.
    compile(`${PROGRAMS}/tool.c`, folder.path("moving.wasm"), "-O0", "-DWITH_CHDIR");
    await machine.output(`mkdir -p /disk/a/b/disk /disk/a/b/c; cd /disk/a; ln -s /disk/a/up b/link
    echo up > up; echo here > b/here; echo deep > b/c/deep
    echo mine > b/disk/f; echo dice > b/random`);
    const inB = (line) => machine.output(`cd /disk/a/b; ${line}`);
    for (const tool of ["/host/tool.wasm", "/host/moving.wasm"]) {
      const paths = "here ./here c/deep ../up c/../../up /disk/a/up link /null";
      assert.equal(await inB(`${tool} cat ${paths}`), "here\nhere\ndeep\nup\nup\nup\nup\n");
      assert.equal(await inB(`${tool} cat disk/f ./random`), "mine\ndice\n");
      assert.equal(await inB(`${tool} save ../new ${tool}; cat /disk/a/new`), `${tool}\n`);
      assert.match(await inB(`${tool} ls .`), /^here$/m);
      assert.match(await inB(`${tool} ls /`), /^serial0$/m);
      assert.match(await inB(`${tool} ls /mnt`), /^\.\n\.\.\nfdd0\n$/);
    }
    assert.equal(
      await inB("/host/moving.wasm cd c deep; /host/moving.wasm cd /disk a/up"),
      "deep\nup\n",
    );
    assert.equal(await inB("rm -r /disk/a/b; /host/tool.wasm cat /disk/a/up"), "up\n");
  },
);

withTool("a module that goes wrong ends alone, with the cause", async (machine) => {
  const causes = {
    trap: /^\/host\/tool.wasm: trap: unreachable\n {4}at (\S+\.)?crash\n/,
    wild: /: trap: memory access out of bounds\n/,
    recurse: /: trap: (stack overflow|memory access out of bounds)\n/,
  };
  for (const [how, cause] of Object.entries(causes)) {
    const { status, stderr } = await machine.run(`/host/tool.wasm ${how}`);
    assert.match(stderr, cause);
    assert.equal(status, 134);
  }
  assert.equal(await machine.output("/host/tool.wasm hog"), `${MAX_MEMORY / 2 ** 20} MiB\n`);
});

withTool("a module sees its terminal, and Ctrl+C stops its endless loop", async (machine) => {
  await machine.type("/host/tool.wasm tty; /host/tool.wasm spin\r");
  await machine.waitFor(/tty 1 1 0\nspinning/);
  await machine.type("\x03");
  await machine.waitFor(/spinning\n[^]*[$#] ?$/m);
  await machine.type("echo status $?\r");
  await machine.waitFor("status 130");
}, { init: true });

testWith(C_TOOLS, "the pso_* calls are the kernel's, and the launcher withholds them", async () => {
  using folder = scratch();
  compile(`${PROGRAMS}/pso.c`, folder.path("pso.wasm"));
  await using machine = await bootMachine({ share: folder.root });
  assert.deepEqual((await machine.output("cd /disk; /host/pso.wasm")).trimEnd().split("\n"), [
    "write 3",
    "dprintf 3",
    "seek 2",
    "read 4 cdef",
    `far ${5 * 2 ** 30}`,
    "outside -14 -14",
    "close 0",
    "closed -9 -9 -1",
    "missing -2 -2",
    "child 1, status 1",
  ]);
  const { status, stderr } = await machine.run("wasm /host/pso.wasm");
  assert.match(stderr, /^.*hornero\.pso_\w+, which the wasm launcher withholds\n$/);
  assert.equal(status, 126);
});

withTool("wasm gives only the folders and variables that are named", async (machine, folder) => {
  const variables = "KEPT=1 LOST=2 wasm --env A=0 --env A=b=c --env KEPT --env UNSET";
  assert.equal(await machine.output(`${variables} /host/tool.wasm env`), "A=b=c\nKEPT=1\n");
  assert.equal(
    await machine.output("wasm /host/tool.wasm args --dir"),
    "[/host/tool.wasm]\n[args]\n[--dir]\n",
  );
  await machine.output(
    "cd /disk; mkdir jail other; echo secret > secret; echo 1 > other/f; ln -s other to",
  );
  const two = "cd /disk/other; wasm --dir . --dir /disk/to::/data /host/tool.wasm cat f /data/f";
  assert.equal(await machine.output(two), "1\n1\n");
  assert.equal((await machine.run("wasm /host/tool.wasm cat /disk/secret")).status, 1);

  compile(`${PROGRAMS}/confined.c`, folder.path("confined.wasm"), "-O0");
  await machine.output("ln -s /disk/secret /disk/jail/absolute");
  const checks = await machine.output(
    "wasm --dir /disk/jail::/ /host/confined.wasm 9< /disk/secret",
  );
  assert.match(checks, /^\d+ checks\n$/);
  assert.equal(await machine.output("cat /disk/secret"), "secret\n");

  const mistakes = {
    "": "missing operand",
    "/disk/none": "/disk/none: No such file",
    "/disk/secret": "not a .pso or .wasm program",
    "/disk/bin/cat.pso": "not WebAssembly",
    "--dir /disk/secret /host/tool.wasm": "/disk/secret: Not a directory",
    "--dir /disk:: /host/tool.wasm": "is not PATH or PATH::AS",
    "--env =1 /host/tool.wasm": "has no name",
  };
  for (const [words, cause] of Object.entries(mistakes)) {
    const { status, stderr } = await machine.run(`wasm ${words}`);
    assert.ok(stderr.includes(cause) && status === 125, `${words}: ${status} ${stderr}`);
  }
});

withTool("wasm lets no path out while a folder is swapped for a link", async (machine) => {
  const seen = await machine.output(`cd /disk; mkdir -p jail/folder outside
    echo i > jail/folder/file; echo o > outside/file; cd jail; ln -s ../outside link
    /host/tool.wasm swap & wasm --dir . /host/tool.wasm knock; touch done; wait`);
  assert.equal(seen, "i".repeat(100));
});
