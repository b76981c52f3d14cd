/** The first promise: all that a program could use in a release keeps working. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { copyCheckout } from "../support/checkout.ts";
import { addDriver } from "../support/driver_tutorial.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { run } from "../support/tools.ts";
import { testReleases, today, Tree } from "./releases.ts";

const here = (name) => join(import.meta.dirname, name);
const urlIn = (tree, path) => pathToFileURL(join(tree.root, path)).href;

function assertKept(before, now) {
  assert.ok(before.length > 0);
  assert.deepEqual(before.filter((item) => !now.includes(item)), []);
}

testReleases([], "a program that uses its mod.ts sees the same", (old) => {
  using folder = scratch();
  const [before, now] = [old, today].map((tree, index) => {
    const card = folder.path(`${index}.img`);
    old.hornero(["image", "create", card, "--fs", "fat16", "--size", "8M", "--label", "CARD"]);
    return tree.script(here("library_user.js"), [urlIn(tree, "mod.ts"), card]);
  });
  assert.equal(now, before);
});

testReleases([], "its exports and constants are all there", (old) => {
  const [before, now] = [old, today].map((tree) => {
    const modules = ["mod.ts", "userland/lib/mod.ts"].map((path) => urlIn(tree, path));
    return tree.script(here("surface.js"), modules).split("\n");
  });
  assertKept(before, now);
});

testReleases([], "its commands take all their flags", (old) => {
  function compare(words) {
    const [before, now] = [old, today].map((tree) => tree.hornero([...words, "--help"]));
    const flags = (help) => help.match(/(?<=^ {2}(-\w, )?)--?[\w-]+/gm);
    assertKept(flags(before), flags(now));
    const commands = before.split("Commands:\n")[1]?.split("\n\n")[0].match(/(?<=^ {2})\w+/gm);
    for (const name of commands ?? []) if (name !== "help") compare([...words, name]);
  }
  compare([]);
});

testReleases([], "its programs keep their flags, and its paths stay", async (old) => {
  const programs = old.hornero(["exec", "--snapshot", "ls /disk/bin"]).match(/.+(?=\.pso)/g);
  const line = `ls -d /* /dev/* /proc/* /mnt/* /disk/*/* | sed 's/^/path /'
    for p in ${programs.filter((name) => !["console", "yes"].includes(name)).join(" ")}; do
      /disk/bin/$p.pso --help < /dev/null 2>&1 | sed "s/^/$p/"
    done`;
  const offered = (text) =>
    text.split("\n").flatMap((row) => {
      const [, program, flags] = /^(\S+) +(-\S+(?:, -\S+)*)/.exec(row) ?? [];
      if (row.startsWith("path ")) return row;
      return flags?.match(/--?[\w-]+/g)?.map((flag) => `${program} ${flag}`) ?? [];
    });
  await using machine = await bootMachine();
  const before = old.hornero(["exec", "--snapshot", line]);
  assertKept(offered(before), offered(await machine.output(line)));
});

testReleases([], "its shell and programs run on today's kernel as on its own", async (old) => {
  const line = `cd /disk/tmp; mkdir -p a/b; seq 5000 > a/n; ln -s ../n a/b/l; ln a/n h; cp -r a c
    mv c /mnt/fdd0/c 2> /dev/null; chmod 600 h; touch -d 2020-02-02 h; ls -l h; readlink a/b/l
    find a | sort; sort -rn a/b/l | head -n 2; echo end >> h; tail -n 1 a/n; sha256sum h; du -s a
    yes | head -c 300000 | wc -c; sleep 60 & kill $!; wait $!; echo $?; cat nowhere 2>&1
    dd if=/hdd0 bs=2 skip=540 count=1 2> /dev/null | hexdump; js -e 'console.log(6 * 7)'; rm -r a; sync; ls`;
  await using machine = await bootMachine({ hdd0: old.systemDisk, snapshot: true });
  const { stdout, stderr } = await machine.run(line);
  assert.deepEqual([stdout, stderr], [old.hornero(["exec", "--snapshot", line]), ""]);
});

testReleases([], "a driver written by its tutorial builds and runs", (old) => {
  using folder = scratch();
  copyCheckout(folder.root);
  const page = Deno.readTextFileSync(join(old.root, "docs/tutorial-driver.md"));
  const files = addDriver(folder.root, page);
  run(Deno.execPath(), ["check", ...files], { cwd: folder.root });
  const options = ["--snapshot", "--hdd0", old.systemDisk, "--fault", "crash:rtc:3"];
  assert.match(
    new Tree(folder.root, folder.path("home")).hornero(["exec", ...options, "cat /rtc /rtc"]),
    /^(20\d\d-\d\d-\d\d \d\d:\d\d:\d\d\n){2}$/,
  );
});
