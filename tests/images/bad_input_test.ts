/** `hornero image` on mistakes, full disks and damaged images: one line, and nothing lost. */
import assert from "node:assert/strict";
import { openImage } from "../../images/open_image.ts";
import { tmux } from "../support/tmux.ts";
import { testWith } from "../support/tools.ts";
import { COMMAND, fsck, workbench } from "./workbench.ts";

const TOOLS = ["mcopy", "mkfs.fat", "fsck.fat", "mke2fs", "e2fsck", "debugfs"];

/** Overwrites a name in an image with another as long, as no tool would. */
function patch(path, name, replacement) {
  const text = Deno.readFileSync(path).toHex();
  const hex = (string) => Uint8Array.from(string, (unit) => unit.charCodeAt(0)).toHex();
  assert.ok(text.includes(hex(name)));
  Deno.writeFileSync(path, Uint8Array.fromHex(text.replace(hex(name), hex(replacement))));
}

for (const type of ["fat12", "ext2"]) {
  testWith(TOOLS, `image put that fills a ${type} keeps the file it would have replaced`, () => {
    using bench = workbench();
    bench.sh(`mkdir t; echo old >t/f; seq 400000 >big
      hornero image create i --fs ${type} --size 1440K --from t`);
    const before = bench.sh("hornero image ls i /f; hornero image info i");
    bench.refuses("hornero image put i big /f", /\/f: No space left on device/);
    assert.equal(
      bench.sh(`${fsck(type, "i")}; hornero image ls i /f; hornero image info i`),
      before,
    );
  });
}

testWith(TOOLS, "image create replaces a file only with --force, and only when it succeeds", () => {
  using bench = workbench();
  bench.sh("echo precious >i; mkdir t; seq 400000 >t/big");
  const create = "hornero image create i --fs fat12 --size 1440K";
  bench.refuses(create, /i: exists; --force replaces it/);
  bench.refuses(`${create} --force --from t`, /big: No space left/);
  bench.refuses("hornero image create j --fs fat32 --size 1M", /^hornero: j: /);
  assert.equal(bench.sh("cat i; ls"), "precious\ni\nt\n");
  bench.sh(`rm t/big; ${create} --force --from .; fsck.fat -n i`);
  assert.equal(bench.sh("mdir -bi i"), "::/t/\n");
});

testWith(TOOLS, "image put names each thing that FAT cannot hold, and copies the rest", () => {
  using bench = workbench();
  bench.sh(`mkdir t; cd t; echo upper >A; echo lower >a; : >'what?'; mkfifo pipe; ln -s A link
    ln -s . loop; truncate -s 4G huge; : >"$(printf 'raw\\377')"; cd ..; mkfs.fat -C i 1440`);
  const { code, stderr } = bench.attempt("hornero image put i t/. /");
  const causes = [/\/a: .* from "A"/, /huge: .*4 GiB/, /loop/, /pipe/, /raw.*not UTF-8/, /what\?/];
  const lines = stderr.trim().split("\n");
  assert.deepEqual([code, lines.length], [1, causes.length], stderr);
  causes.forEach((cause, index) => assert.match(lines[index], cause));
  assert.equal(bench.sh("fsck.fat -n i >&2; mcopy -i i '::*' -"), "upper\nupper\n");
});

testWith(TOOLS, "image get writes nothing outside its destination", () => {
  using bench = workbench();
  bench.sh(`mkdir -p t/dirBB t/planted outside; echo safe >outside/f; cd t; echo evil >dirBB/f
    echo evil >planted/f; echo evil >fileB; echo evil >XXXescaped; echo fine >ok
    ln -s ../outside dirAA; ln -s ../outside/f fileA; cd ..; mke2fs -qt ext2 -d t i 1M`);
  const assertContained = (destination) => {
    assert.equal(bench.attempt(`hornero image get i / ${destination}`).code, 1);
    assert.equal(bench.sh("cat outside/*; ls"), "safe\ni\nnew\nold\noutside\nt\n");
  };
  // One name for a link and for a folder or a file, and links that were at the destination before.
  patch(bench.path("i"), "dirBB", "dirAA");
  patch(bench.path("i"), "fileB", "fileA");
  bench.sh("mkdir old; ln -s ../outside old/planted; ln -s ../outside/f old/ok");
  ["new", "new", "old"].forEach(assertContained);
  assert.equal(bench.sh("cat old/ok"), "fine\n");
  patch(bench.path("i"), "XXXescaped", "../escaped");
  assertContained("new");
});

testWith(TOOLS, "image get and rm stop at a folder that is inside itself", () => {
  using bench = workbench();
  bench.sh("mke2fs -qt ext2 i 1M; printf 'mkdir d\\nln d d/again\\n' | debugfs -w -f - i");
  bench.refuses("hornero image get i /d out", /again: .*damaged/);
  bench.refuses("hornero image rm i /d -r", /again: .*damaged/);
});

testWith(
  TOOLS,
  "image ls and get cope with control characters and bytes that are not UTF-8",
  () => {
    using bench = workbench();
    bench.sh("mkdir t; echo 1 >t/escXXX; echo 2 >t/latinX; mke2fs -qt ext2 -d t i 1M");
    patch(bench.path("i"), "escXXX", "es\x1b[2J");
    patch(bench.path("i"), "latinX", "latin\xf1");
    assert.match(bench.sh("hornero image ls i"), / es\\x1b\[2J\n.* latin\\xf1\n/);
    const names = JSON.parse(bench.sh("hornero image ls i --json")).map(({ name }) => name);
    assert.deepEqual(names, ["es\x1b[2J", "latin\udcf1", "lost+found"]);
    assert.equal(bench.sh("hornero image get i / out; cat out/latin%F1"), "2\n");
  },
);

testWith(TOOLS, "image gives one line for a mistake, and leaves the image as it was", async () => {
  using bench = workbench();
  bench.sh("mkdir -p t/d; seq 99999 >t/d/i; mke2fs -qt ext2 -d t i 1M; cp i before; gzip -k i");
  bench.refuses("hornero image ls none", /none: No such file or directory/);
  bench.refuses("hornero image put i.gz t /", /i.gz: holds gzip-compressed data/);
  bench.refuses("hornero image put i none /", /none: No such file/);
  bench.refuses("hornero image put i before /none/", /none\/: No such folder/);
  bench.refuses("hornero image get i /d/i/x out", /d\/i\/x: Not a directory/);
  bench.refuses("hornero image get i /d -", /d: Is a directory/);
  bench.refuses("hornero image get i /d/i .", /i: is the disk image i/);
  bench.refuses("hornero image get i /d/i /dev/full", /full: No space left/);
  bench.refuses("hornero image rm i /d", /d: Directory not empty/);
  bench.refuses("hornero image rm i /d/.. -r", /Cannot remove/);
  assert.equal(bench.attempt("hornero image get i /d/i - | head -n 1").stderr, "");
  using _reader = await openImage(bench.path("i"), { readOnly: true });
  bench.refuses("hornero image rm i /d/i", /i: is in use/);
  bench.refuses("hornero image create i --fs ext2 --size 1M --force", /i: is in use/);
  bench.sh("hornero image ls i; cmp i before");
});

testWith(
  ["tmux", "mke2fs"],
  "image put shows progress on a terminal, and then erases it",
  async () => {
    using bench = workbench();
    bench.sh("mke2fs -qt ext2 i 1M");
    const feed = "until [ -e stop ]; do printf x; sleep 0.05; done";
    using pane = tmux(
      `cd '${bench.root}'; ${feed} | ${COMMAND} image put i - /f; echo done $?; cat`,
    );
    await pane.waitFor(/^\d+ B$/m);
    bench.sh("touch stop");
    assert.equal((await pane.waitFor("done")).trim(), "done 0");
  },
);
