/** What the programs keep of a file that they change or copy, and what they leave when stopped. */
import assert from "node:assert/strict";
import { createImage } from "../../../images/create_image.ts";
import { bootMachine } from "../../support/machine.ts";
import { scratch } from "../../support/scratch.ts";
import { systemDisk } from "../../support/system_disk.ts";
import { run, testWith } from "../../support/tools.ts";

/** An ext2 image with `/key`: private, user 1000's, with an extended attribute and a second name. */
function imageWithKey(folder) {
  const image = folder.path("a.img");
  Deno.writeTextFileSync(folder.path("key"), "b\na\na\n");
  run("mke2fs", ["-q", "-t", "ext2", "-I", "256", image, "4M"]);
  const script = `write ${folder.path("key")} key
    sif key mode 0100600
    sif key uid 1000
    sif key gid 1001
    ea_set key user.note kept
    ln key twin
    sif key links_count 2`;
  Deno.writeTextFileSync(folder.path("script"), script.replace(/^ +/gm, ""));
  run("debugfs", ["-w", "-f", folder.path("script"), image]);
  return image;
}

testWith(["mke2fs", "debugfs", "e2fsck"], "changing a file changes only its contents", async () => {
  using folder = scratch();
  const image = imageWithKey(folder);
  {
    const hdd0 = await systemDisk(folder.path("system.img"));
    const fdd0 = folder.path("floppy.img");
    await createImage(fdd0, { fs: "fat12", size: 1440 * 1024 });
    await using machine = await bootMachine({ hdd0, hdd1: image, fdd0 });
    const changes = ["sort -o key key", "uniq twin key", "sed -i s/a/c/ key", "shuf -e x -o key"];
    const line = [...changes, "echo y > /tmp/y; cp /tmp/y key"].map((it) => `${it}; cat twin`);
    const seen = await machine.output(`cd /mnt/hdd1; ${line.join("; ")}; ls -A`);
    assert.equal(seen, "a a b a b c b x y key lost+found twin ".replaceAll(" ", "\n"));

    const { status, stdout, stderr } = await machine.run(
      `cd /mnt/hdd1; cp -a key /tmp/a; cp -p key b; mv b /tmp; stat -c '%u %g %a' /tmp/[ab]
      cp -p key /mnt/fdd0`,
    );
    assert.deepEqual([status, stdout], [0, "1000 1001 600\n1000 1001 600\n"]);
    assert.deepEqual(stderr.match(/lacks [^;]+/g), [
      "lacks its extended attributes",
      "lacks its owner",
      "lacks its mode",
    ]);
  }
  const facts = run("debugfs", ["-R", "stat key", image]);
  assert.match(facts, /Mode: +0600[^]*User: +1000 +Group: +1001[^]*Links: 2[^]*user.note.*"kept"/);
  run("e2fsck", ["-fn", image]);
});

Deno.test("a signal during mv, cp or sed -i leaves the old files and no draft", async () => {
  using folder = scratch();
  await using machine = await bootMachine({ share: folder.root });
  const stopped = (line, signal) =>
    `${line} & until ls -A | grep -q part; do :; done; kill -${signal} $!; wait $!; echo $?`;
  const lines = [
    "mkdir /disk/t /host/d; cd /disk/t; echo old > a; truncate -s 500G /host/d/big",
    stopped("sed -i ':x;bx' a", "TERM"),
    stopped("cp /host/d/big a", "HUP"),
    stopped("mv /host/d .", "TERM"),
    "ls -A . /host/d; cat a",
  ];
  const { stdout, stderr } = await machine.run(lines.join("\n"));
  assert.equal(stdout, "143\n129\n143\n.:\na\n\n/host/d:\nbig\nold\n");
  assert.doesNotMatch(stderr, /^(sed|cp|mv):/m);
});

Deno.test("sort puts aside what it cannot hold, and sed takes a very long line", async () => {
  await using machine = await bootMachine();
  const megabytes = Deno.env.get("SOAK") ? 30 : 3;
  const long = (unit) => `head -c ${megabytes}M /zero | tr '\\0' ${unit}`;
  await machine.output(`${long("b")} > /tmp/b; ${long("a")} | sed s/a/b/g | cmp - /tmp/b`);
  const count = Deno.env.get("SOAK") ? 5_000_000 : 50_000;
  await machine.output(
    `seq ${count} > /tmp/n; tac /tmp/n | sort -n -S ${megabytes}M | cmp - /tmp/n`,
  );
  assert.equal(await machine.output("ls -A /tmp"), "b\nn\n");
});
