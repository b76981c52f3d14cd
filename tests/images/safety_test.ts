/** No output of `image` lands on an image, and a signal leaves nothing half done. */
import assert from "node:assert/strict";
import { openPartition } from "../../fs/partitions/partition.ts";
import { openVolume } from "../../images/mount.ts";
import { createImage, openImage } from "../../mod.ts";
import { testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";
import { COMMAND, fsck, workbench } from "./workbench.ts";

const test = (name, fn) => testWith(["mkfs.fat", "mcopy", "mke2fs", "e2fsck", "zstd"], name, fn);

test("image writes over no image that it reads or that is locked, by any name", async () => {
  using bench = workbench();
  bench.sh(`mkdir -p t/d out; echo x >t/d/f; mke2fs -qt ext2 -d t i 1M; cp i held; cp i before
    ln -s i soft; ln i hard; ln -s held far; ln held out/f; ln -s held new.hornero-draft`);
  using _held = await openImage(bench.path("held"), { readOnly: true });
  {
    using image = await openImage(bench.path("i"), { readOnly: true });
    for (const to of ["i", "soft", "hard", "held", "far", "out"]) {
      assert.throws(() => image.get("/d/f", bench.path(to)), /is (the|a) disk image|is in use/, to);
    }
    assert.throws(() => image.get("/d/.", bench.path("out")), /is in use/);
  }
  bench.refuses("hornero image cat i /d/f >>hard", /standard output: is the disk image/);
  const floppy = { fs: "fat12", size: 1440 * 1024, force: true };
  await assert.rejects(createImage(bench.path("far"), floppy), /is in use/);
  await assert.rejects(
    createImage(bench.path("i"), { ...floppy, from: bench.path("hard") }),
    /source/,
  );
  await createImage(bench.path("new"), floppy);
  bench.sh("cmp i before; cmp held before");
});

test("image says how to convert what it cannot open, however small that is", async () => {
  using bench = workbench();
  bench.sh("mke2fs -qt ext2 i 1M; head -c 1M /dev/zero | zstd >z; gzip i");
  await assert.rejects(openImage(bench.path("z")), /holds zstd-.*"unzstd < FILE > raw.img"/);
  await assert.rejects(openImage(bench.path("i.gz")), /holds gzip-.*"gunzip < FILE > raw.img"/);
});

/** Starts `image`, with an input that never ends, and signals it once `begun` says so. */
async function interrupt(bench, words, signal, begun) {
  const args = ["-c", `exec ${COMMAND} image ${words}`];
  const options = { args, cwd: bench.root, stdin: "piped", stderr: "piped" };
  const child = new Deno.Command("sh", options).spawn();
  await until(() => bench.attempt(begun).code === 0, () => begun);
  child.kill(signal);
  const { code, signal: fatal, stderr } = await child.output();
  await child.stdin.close();
  assert.deepEqual([code, fatal, stderr.length], [{ SIGINT: 130, SIGTERM: 143 }[signal], null, 0]);
}

for (
  const [type, format] of [["fat16", "mkfs.fat -C i 20000"], ["ext4", "mke2fs -qt ext4 i 20M"]]
) {
  test(`a signal stops image put that waits for input, and leaves ${type} as it was`, async () => {
    using bench = workbench();
    bench.sh(`${format}; echo old | hornero image put i - /f; cp i before`);
    await interrupt(bench, "put i - /f", "SIGTERM", "! cmp i before");
    const after = bench.sh(`${fsck(type, "i")}; hornero image check i; hornero image get i / out
      rm -rf out/lost+found; ls -A out; cat out/f`);
    assert.equal(after, `i: a sound ${type} volume\nf\nold\n`);
  });
}

test("a signal stops image get and image create, and leaves no part of their files", async () => {
  using bench = workbench();
  // Holes cost nothing to make, and reading them out takes far longer than a signal does.
  bench.sh(`mkdir t out; echo old >out/f; truncate -s 4095M t/f; cp out/f old
    mkfs.fat -C -F32 -s64 i 4300000; : >f; mcopy -i i f ::`);
  await interrupt(bench, "create old --force --fs fat32 --size 5G --from t", "SIGINT", "ls old.*");
  assert.equal(bench.sh("cat old; ls -A"), "old\nf\ni\nold\nout\nt\n");
  await lengthen(bench.path("i"), 2 ** 32 - 2 ** 20);
  await interrupt(bench, "get i /f out/f", "SIGINT", "ls out/.hornero*");
  assert.equal(bench.sh("ls -A out; cat out/f"), "f\nold\n");
});

/** Makes `/f` long without writing it, which leaves the image sparse. */
async function lengthen(path, size) {
  using disk = await openVolume(path, { readOnly: false });
  const { device } = disk;
  const write = (position, bytes) =>
    bytes.length >= 2 ** 20 ? bytes.length : device.write(position, bytes);
  const volume = disk.fileSystem.mount({
    ...openPartition(device, { start: 0, size: device.size }),
    write,
  });
  volume.truncate(volume.lookup(volume.root, "f"), size);
  volume.unmount();
}
