/** What the `Volume` interface promises, where FAT has to work for it. */
import assert from "node:assert/strict";
import { fat } from "../../../fs/fat/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { seeded } from "../../support/random.ts";
import { readAll, readTree, resolve, TIME } from "../../support/volumes.ts";
import {
  assertSound,
  change,
  MIB,
  names,
  ours,
  put,
  refuses,
  tamper,
  test,
  theirTree,
  toBytes,
  WIDTHS,
} from "./dosfstools.ts";

const { bytes } = seeded(2);

for (const { type } of WIDTHS) {
  test(`${type} gives a short write and then ENOSPC, and has the space again at once [R23]`, () => {
    change(ours(type), (volume, root) => {
      const { free } = volume.space();
      const content = new Uint8Array(free + 1);
      const file = volume.create(root, "fills");
      assert.equal(volume.write(file, 0, content), free);
      refuses("ENOSPC", () => volume.write(file, free, bytes(1)));
      assert.equal(volume.write(file, free - 1, bytes(2)), 1);
      volume.unlink(root, "fills");
      assert.equal(volume.space().free, free);
      put(volume, root, "takes its place", bytes(5000));
    });
  });
}

test("a full root folder refuses one more name, and takes it once another has gone", () => {
  const disk = change(ours(), (volume, root) => {
    for (let i = 0; i < 223; i++) volume.create(root, `${i}`);
    refuses("ENOSPC", () => volume.create(root, "more"), /224 slots/);
    refuses("ENOSPC", () => volume.mkdir(root, "more"));
    volume.unlink(root, "7");
    refuses("ENOSPC", () => volume.create(root, "needs two slots"));
    volume.rename(root, "8", root, "eight");
    const [moved, made] = [volume.lookup(root, "eight"), put(volume, root, "more")];
    assert.notEqual(made, moved);
    assert.equal(volume.lookup(root, "more"), made);
  });
  assert.equal(theirTree(disk).size, 223);
});

test("a folder holds 65,536 slots and no more", () => {
  const volume = fat.mount(ours("fat16"));
  const folder = volume.mkdir(volume.root, "large");
  for (let i = 0; i < 3120; i++) volume.create(folder, `${i}`.padEnd(255, "x"));
  for (let i = 0; i < 14; i++) volume.create(folder, `${i}`);
  refuses("ENOSPC", () => volume.create(folder, "more"), /65536 slots/);
  assert.equal(volume.stat(folder).size, 2 * MIB);
});

Deno.test("a file stops one byte short of 4 GiB [R22]", () => {
  const disk = ours("fat32", 40 * 1024 * MIB);
  const setUp = fat.mount(disk);
  put(setUp, setUp.root, "huge");
  setUp.unmount();
  tamper(disk, ({ table, entry, cluster }) => {
    table.linkRun(cluster("/huge"), 2 ** 32 / 32768);
    entry("/huge").size = 2 ** 32 - 100;
  });
  const volume = fat.mount(disk);
  const file = resolve(volume, "/huge");
  assert.equal(volume.write(file, 2 ** 32 - 4, toBytes("abcdef")), 3);
  refuses("EFBIG", () => volume.write(file, 2 ** 32 - 1, bytes(1)), /4 GiB/);
  refuses("EFBIG", () => volume.truncate(file, 2 ** 32));
  volume.unmount();
  const tail = new Uint8Array(9);
  assert.equal(fat.mount(disk).read(file, 2 ** 32 - 5, tail), 4);
  assert.deepEqual(tail.subarray(0, 4), toBytes("\0abc"));
  assert.deepEqual(fat.check(disk, { repair: false }), []);
});

test("a file that is removed or replaced while held lives until its last release", () => {
  change(ours(), (volume, root) => {
    const { free } = volume.space();
    const [removed, replaced] = [put(volume, root, "removed"), put(volume, root, "replaced")];
    [removed, removed, replaced].forEach((file) => volume.hold(file));
    volume.unlink(root, "removed");
    const heir = put(volume, root, "heir");
    volume.rename(root, "heir", root, "replaced");
    volume.sync();
    assert.equal(new Set([removed, replaced, heir, volume.create(root, "new")]).size, 4);
    volume.release(removed);
    volume.write(removed, 7, toBytes("!"));
    assert.deepEqual(readAll(volume, removed), toBytes("removed!"));
    assert.deepEqual(readAll(volume, replaced), toBytes("replaced"));
    assert.equal(volume.stat(removed).links, 0);
    volume.release(removed);
    refuses("ENOENT", () => volume.stat(removed));
    assert.equal(volume.space().free, free - 2 * 512);
  });
});

test("a folder that is removed while held is empty, and takes no new name", () => {
  change(ours(), (volume, root) => {
    const folder = volume.mkdir(root, "gone");
    volume.mkdir(root, "other");
    volume.hold(folder);
    volume.rmdir(root, "gone");
    assert.deepEqual(names(volume, folder), []);
    refuses("ENOENT", () => volume.create(folder, "file"));
    refuses("ENOENT", () => volume.rename(root, "other", folder, "other"));
  });
});

test("an inode number follows a rename, and an unmoved file has it at the next mount", () => {
  let unmoved;
  const disk = change(ours(), (volume, root) => {
    const folder = volume.mkdir(root, "folder");
    const moved = put(volume, folder, "a");
    volume.rename(folder, "a", root, "b");
    volume.sync();
    // The new folder gets the old one's cluster, where the moved file's number points.
    volume.rmdir(root, "folder");
    volume.sync();
    unmoved = put(volume, volume.mkdir(root, "again"), "c");
    assert.equal(volume.lookup(root, "b"), moved);
    assert.deepEqual(readAll(volume, moved), toBytes("a"));
  });
  assert.equal(resolve(fat.mount(disk), "/again/c"), unmoved);
  assert.deepEqual(theirTree(disk), readTree(fat.mount(disk)));
});

Deno.test("a cookie stays good while other names come and go", () => {
  const volume = fat.mount(ours());
  for (const name of ["first name", "second name", "third name"]) volume.create(volume.root, name);
  const [, { next }] = volume.list(volume.root, 0);
  volume.unlink(volume.root, "first name");
  volume.unlink(volume.root, "second name");
  volume.sync();
  volume.create(volume.root, "a");
  assert.deepEqual([...volume.list(volume.root, next)].map(({ name }) => name), ["third name"]);
});

Deno.test("setAttributes() keeps times as nearly as FAT can, and whether a file is writable", () => {
  const disk = ours();
  const second = 1_000_000_000n;
  const local = (...parts) => BigInt(new Date(...parts).getTime() / 1000) * second;
  const after = (attributes) => {
    const volume = fat.mount(disk, { now: () => TIME });
    const file = volume.lookup(volume.root, "file") ?? volume.create(volume.root, "file");
    volume.setAttributes(file, attributes);
    volume.unmount();
    return fat.mount(disk).stat(file);
  };
  assert.equal(after({}).modified, TIME);
  assert.equal(after({ modified: TIME + 3n * second }).modified, TIME + 2n * second);
  assert.equal(after({ accessed: local(2001, 1, 3, 4, 5) }).accessed, local(2001, 1, 3));
  for (const modified of [0n, -(2n ** 90n)]) {
    assert.equal(after({ modified }).modified, local(1980, 0, 1));
  }
  for (const modified of [2n ** 63n, 2n ** 90n]) {
    assert.equal(after({ modified }).modified, local(2107, 11, 31, 23, 59, 58));
  }
  assert.equal(after({ mode: 0o400 }).mode, 0o444);
  assert.equal(after({ mode: 0o755 }).mode, 0o644);
});

Deno.test("a read-only mount or disk refuses every change", () => {
  const protectedDisk = Object.assign(ours(), { readOnly: true });
  for (const volume of [fat.mount(ours(), { readOnly: true }), fat.mount(protectedDisk)]) {
    assert.ok(volume.readOnlyReason);
    refuses("EROFS", () => volume.create(volume.root, "file"));
    refuses("EROFS", () => volume.setAttributes(volume.root, {}));
    volume.unmount();
  }
});

Deno.test("the dirty flag is on the disk before the first change, and off after the last", () => {
  const disk = ours();
  disk.log = [];
  const volume = fat.mount(disk);
  put(volume, volume.root, "file");
  assert.equal(volume.unsynced, true);
  volume.unmount();
  const [first, second] = disk.log;
  const [before, last, end] = disk.log.slice(-3);
  assert.deepEqual([first.position, first.bytes[37], second], [0, 1, "sync"]);
  assert.deepEqual([before, last.position, last.bytes[37], end], ["sync", 0, 0, "sync"]);
});

test("a failed write or sync at any point reaches the caller, and a later sync loses nothing", () => {
  const content = bytes(40_000).slice();
  const start = change(ours(), (volume, root) => ["old", "gone"].map((n) => put(volume, root, n)));
  for (let failing = 0, failed = true; failed; failing++) {
    const disk = start.clone();
    let calls = 0;
    disk.fail = (call) => call !== "read" && calls++ === failing ? Errno.EIO : 0;
    const volume = fat.mount(disk);
    const { root } = volume;
    failed = false;
    for (
      const step of [
        () => volume.create(root, "new"),
        () => volume.write(volume.lookup(root, "new"), 0, content),
        () => volume.rename(root, "old", root, "renamed file"),
        () => volume.unlink(root, "gone"),
        () => volume.sync(),
        () => volume.unmount(),
      ]
    ) {
      try {
        step();
      } catch (error) {
        assert.equal(error.errno, Errno.EIO);
        failed = true;
        step();
      }
    }
    assert.equal(failed, calls > failing);
    const expected = new Map([["/new", content], ["/renamed file", toBytes("old")]]);
    assert.deepEqual(readTree(fat.mount(disk)), expected);
    assertSound(disk);
  }
});

Deno.test("a bad sector in one file fails that file alone", () => {
  const disk = ours();
  const setUp = fat.mount(disk);
  const [bad, good] = ["bad", "good"].map((name) => put(setUp, setUp.root, name));
  setUp.unmount();
  const at = tamper(disk, ({ disk, cluster }) => disk.clusterStart(cluster("/bad")));
  disk.fail = (_, position, length) => position <= at && at < position + length ? Errno.EIO : 0;
  const volume = fat.mount(disk);
  refuses("EIO", () => readAll(volume, bad));
  refuses("EIO", () => volume.write(bad, 1, bytes(2000)));
  volume.write(good, 4, toBytes("!"));
  volume.unmount();
  assert.deepEqual(readAll(fat.mount(disk), good), toBytes("good!"));
  assert.deepEqual(fat.check(disk, { repair: false }), []);
});

Deno.test("a change that the device breaks off turns the volume read-only, and no sync hides it", () => {
  const disk = ours("fat32", 20 * 1024 * MIB);
  const volume = fat.mount(disk, { now: () => TIME });
  for (const name of ["kept", "filler"]) put(volume, volume.root, name);
  // So many new folders push the root folder's block out of the cache.
  const other = volume.mkdir(volume.root, "other");
  volume.sync();
  for (let i = 0; i < 2000; i++) volume.mkdir(other, `${i}`);
  volume.sync();
  disk.fail = (call) => call === "read" ? Errno.EIO : 0;
  refuses("EIO", () => volume.unlink(volume.root, "filler"));
  disk.fail = undefined;
  assert.match(volume.readOnlyReason, /could not be finished/);
  refuses("EIO", () => volume.sync(), /lost/);
  refuses("EIO", () => volume.unmount(), /lost/);
  assert.match(fat.check(disk, { repair: true })[0].description, /not unmounted/);
  assert.deepEqual(fat.check(disk, { repair: false }), []);
  assert.deepEqual(names(fat.mount(disk)), ["kept", "filler", "other"]);
});
