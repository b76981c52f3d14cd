/** How ext2's work grows, counted in calls rather than timed. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { BlockCache } from "../../../fs/cache.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { ask, change, MIB, ours, put, test, theirs } from "./e2fsprogs.ts";

/** How many times `work` looks at a block. */
function blocksRead(work) {
  const { read } = BlockCache.prototype;
  let count = 0;
  BlockCache.prototype.read = function (block) {
    count++;
    return read.call(this, block);
  };
  try {
    work();
  } finally {
    BlockCache.prototype.read = read;
  }
  return count;
}

test("Ten times the files in one folder take at most 12 times the work", () => {
  const [few, many] = [5000, 50_000].map((files) => {
    let count;
    change(ours(1024 * MIB), (volume, root) => {
      count = blocksRead(() => {
        for (let i = 0; i < files; i++) volume.create(root, `file number ${i}`);
        for (let i = 0; i < files; i += 2) volume.unlink(root, `file number ${i}`);
      });
    });
    return count;
  });
  assert.ok(many <= 12 * few, `${many} against ${few}`);
});

test("A folder's index is dropped when unused, and a removed name stays removed", () => {
  const disk = theirs("-b 1024 -N 26000", "36M");
  const folders = [];
  change(disk, (volume, root) => {
    const parent = volume.mkdir(root, "many");
    for (let i = 0; i < 25_000; i++) folders.push(volume.mkdir(parent, `${i}`));
    volume.create(root, "removed");
  });
  change(disk, (volume, root) => {
    volume.unlink(root, "removed");
    const look = () => assert.equal(volume.lookup(root, "removed"), undefined);
    const whileIndexed = blocksRead(look);
    for (const folder of folders) volume.lookup(folder, "x");
    assert.ok(blocksRead(look) > whileIndexed);
  });
});

test("Volume.link() stops at 32,000 links", () => {
  change(ours(), (volume, root) => {
    const file = volume.create(root, "0");
    for (let i = 1; i < 32_000; i++) volume.link(root, `${i}`, file);
    assert.throws(() => volume.link(root, "more", file), { errno: Errno.EMLINK });
  });
});

test("Small files reach the disk in a few long writes, and come back in a few reads", () => {
  const disk = ours(64 * MIB);
  const bytes = new Uint8Array(2000).fill(1);
  change(disk, (volume, root) => {
    for (let i = 0; i < 1000; i++) put(volume, root, `${i}`, bytes);
  });
  assert.ok(disk.calls.write < 40 && disk.calls.sync < 10, JSON.stringify(disk.calls));
  const copy = disk.clone();
  const volume = ext2.mount(copy);
  for (const { name, inode } of volume.list(volume.root, 0)) {
    if (name !== "lost+found") volume.read(inode, 0, bytes);
  }
  assert.ok(copy.calls.read < 60, JSON.stringify(copy.calls));
});

test("A large file passes over small gaps, and lies in one run", () => {
  const disk = ours(64 * MIB);
  change(disk, (volume, root) => {
    for (let i = 0; i < 100; i++) put(volume, root, `${i}`, new Uint8Array(5000));
    for (let i = 0; i < 100; i += 2) volume.unlink(root, `${i}`);
    volume.sync();
    put(volume, root, "large", new Uint8Array(10 * MIB));
  });
  const blocks = ask(disk, "blocks large").stdout.trim().split(" ").map(Number);
  assert.deepEqual(blocks, blocks.map((_, i) => blocks[0] + i));
});

Deno.test("A 100 GB volume is formatted sparsely, and mounts with as few reads as a small one", () => {
  const [small, large] = [64 * MIB, 100e9].map((size) => {
    const disk = ours(size);
    assert.ok(disk.calls.write < 1000);
    const volume = ext2.mount(disk);
    assert.equal(volume.lookup(volume.root, "lost+found"), 11);
    return disk.calls.read;
  });
  assert.equal(large, small);
});
