/** Paths that WASI's C library makes ambiguous, and the working folder that it is told of. */
import assert from "node:assert/strict";
import { bootMachine } from "../../support/machine.ts";
import { PROJECT, scratch } from "../../support/scratch.ts";
import { run, testWith } from "../../support/tools.ts";
import { C_TOOLS, compile } from "../../support/wasm.ts";

const PROGRAMS = "tests/userland/wasi/programs";
const REFUSAL = /^\S+: (\S+) could be \/disk\/app\/\1 or \/\1: write \.\/\1 for the first.*\n$/;
const START = `rm -rf /disk/app /host/* /tmp/*; mkdir -p /disk/app/host /disk/app/dev; cd /disk/app
  echo spare >spare; echo far | tee /host/both >/host/far; echo near | tee host/both >host/near`;
const FILES = "grep -r . /disk/app /host /tmp/ | sort";

/**
 * Each case is a path, a verb, and what then changes: `+` and `-` before a file and its text, the
 * output, `fails` or `refused`. A fourth part is run first.
 */
async function check(machine, program, cases) {
  for (const [path, verb, expected, first = ":"] of cases) {
    const before = (await machine.output(`${START}; ${first}; ${FILES}`)).split("\n");
    const line = `cd /disk/app; echo ${path} | ${program} ${verb}`;
    const { status, stdout, stderr } = await machine.run(line);
    const after = (await machine.output(FILES)).split("\n");
    const only = (sign, these, others) =>
      these.filter((it) => !others.includes(it)).map((it) => sign + it.replace("/disk/app/", ""));
    const failure = status === 0 ? [] : [REFUSAL.test(stderr) ? "refused" : `fails${stderr}`];
    const seen = [...only("-", before, after), ...only("+", after, before), ...failure, stdout];
    assert.equal(seen.join(" ").trim(), expected, line);
  }
}

async function machineWith(folder, build) {
  Deno.mkdirSync(folder.path("share"));
  build(folder.path("share", "p"));
  const machine = await bootMachine({ share: folder.path("share") });
  await machine.output("mv /host/p /disk/p");
  return machine;
}

testWith(C_TOOLS, "a path with two readings is taken only where one is left", async () => {
  using folder = scratch();
  const build = (to) => compile(`${PROGRAMS}/paths.c`, to, "-DWITH_GETCWD");
  await using machine = await machineWith(folder, build);
  await check(machine, "/disk/p", [
    [".", "pwd", "/disk/app"],
    ["host/both", "rm", "refused"],
    ["/host/both", "save", "refused"],
    ["host/both", "mv", "refused"],
    ["host", "ls", "refused"],
    ["host/fresh", "save", "refused"],
    ["host/far", "save", "refused"],
    ["./host/both", "rm", "-host/both:near"],
    ["host/near", "rm", "-host/near:near"],
    ["/host/far", "cat", "far"],
    ["host/in/x", "save", "+host/in/x:new", "mkdir host/in"],
    ["/host/in/x", "save", "+/host/in/x:new", "mkdir /host/in"],
    ["host/both", "cat", "far", "rm -r host; ln -s /host host"],
    // Arguments settle only the paths that they name.
    ["/host/both", "rm /host/both", "-/host/both:far"],
    ["host/both", "rm --from=host/", "-host/both:near"],
    ["/host/both-journal", "save /host/both", "+/host/both-journal:new"],
    ["host/both", "rm /host/far", "refused"],
    ["host/both", "rm host/both /host/both", "refused"],
    ["host/far", "rm host/far", "fails", "rm -r host"],
    // The top's own names.
    ["log", "save", "+log:new"],
    ["log", "cat", "mine", "echo mine >log"],
    ["/log", "save", ""],
    ["/null", "save", ""],
    ["/dev/null", "save", ""],
    ["dev/d.h", "save", "+dev/d.h:new"],
    ["mnt", "mkdir", ""],
    ["/tmp/x", "save", "+/tmp/x:new"],
    ["tmp", "save", "+tmp:new"],
    ["tmp", "ls", "fails"],
    ["/tmp", "ls", ""],
    ["tmp/x", "save", "+tmp/x:new", "mkdir tmp; echo far >/tmp/x"],
    ["tmp/x", "rm", "fails", "mkdir tmp; echo far >/tmp/x"],
    ["/tmp/x", "cat /tmp/x", "far", "mkdir tmp; echo far >/tmp/x"],
  ]);
  const removed = "mkdir /disk/gone; cd /disk/gone; rmdir ../gone; echo ./disk/p | /disk/p cat";
  assert.equal((await machine.run(removed)).status, 1);
});

const EXACT = [
  ["host/both", "rm", "-host/both:near"],
  ["/host/both", "rm", "-/host/both:far"],
];

testWith(C_TOOLS, "a C library that has chdir is given the true working folder", async () => {
  using folder = scratch();
  const flags = ["-DWITH_GETCWD", "-DWITH_CHDIR", "-Wl,--strip-all"];
  const build = (to) => compile(`${PROGRAMS}/paths.c`, to, ...flags);
  await using machine = await machineWith(folder, build);
  await check(machine, "/disk/p", [
    ...EXACT,
    [".", "pwd", "/disk/app"],
    ["host/far", "cat", "fails"],
    ["host/far", "save", "+host/far:new"],
    ["/spare", "cat", "spare"],
    ["/etc/x", "cat", "mine", "mkdir etc; echo mine >etc/x"],
    ["/tmp/x", "save", "+/tmp/x:new", "mkdir tmp"],
  ]);
});

// Debian's compiler, because it comes with a library for WASI.
testWith(["/usr/bin/rustc", "wasm-ld"], "Rust is given the true working folder", async () => {
  using folder = scratch();
  const target = run("/usr/bin/rustc", ["--print", "target-list"]).match(/^wasm32-wasi(p1)?$/m)[0];
  const source = `${PROJECT}/${PROGRAMS}/paths.rs`;
  const build = (to) => run("/usr/bin/rustc", ["--target", target, source, "-o", to]);
  await using machine = await machineWith(folder, build);
  await check(machine, "/disk/p", EXACT.map(([path, verb, is]) => [path, verb, `${is} /disk/app`]));
});
