/** How the work grows, counted in device calls rather than time. */
import assert from "node:assert/strict";
import { fat } from "../../../fs/fat/mod.ts";
import { Numbers } from "../../../fs/fat/numbers.ts";
import { readAll, resolve } from "../../support/volumes.ts";
import { MIB, names, ours, put, toBytes } from "./dosfstools.ts";

/** Notes the length of each transfer that goes straight to or from `buffer`. */
function watch(disk, call, buffer) {
  const lengths = [];
  const real = disk[call].bind(disk);
  disk[call] = (position, bytes) => {
    if (bytes.buffer === buffer.buffer) lengths.push(bytes.length);
    return real(position, bytes);
  };
  return lengths;
}

Deno.test("a large file goes between the caller's buffer and the device in one call", () => {
  const disk = ours("fat32");
  const buffer = new Uint8Array(8 * MIB);
  const [writes, reads] = [watch(disk, "write", buffer), watch(disk, "read", buffer)];
  const volume = fat.mount(disk);
  const file = put(volume, volume.root, "large", buffer);
  volume.unmount();
  fat.mount(disk).read(file, 0, buffer);
  assert.deepEqual([writes, reads], [[8 * MIB], [8 * MIB]]);
});

Deno.test("files that grow side by side still get long runs", () => {
  const disk = ours("fat16", 64 * MIB);
  const volume = fat.mount(disk);
  const files = ["a", "b", "c"].map((name) => volume.create(volume.root, name));
  for (let at = 0; at < 4 * MIB; at += 32768) {
    for (const file of files) volume.write(file, at, new Uint8Array(32768));
  }
  const buffer = new Uint8Array(4 * MIB);
  const reads = watch(disk, "read", buffer);
  volume.read(files[1], 0, buffer);
  assert.ok(reads.length <= 10, `${reads.length} runs`);
});

Deno.test("5,000 small files, renames and appends take a few syncs and few writes", () => {
  const disk = ours("fat32");
  const volume = fat.mount(disk);
  const log = volume.create(volume.root, "log");
  for (let i = 0; i < 50; i++) {
    const folder = volume.mkdir(volume.root, `folder ${i}`);
    for (let j = 0; j < 100; j++) {
      put(volume, folder, "temporary");
      volume.rename(folder, "temporary", folder, `file number ${j}`);
      volume.write(log, (i * 100 + j) * 5, toBytes("line\n"));
    }
  }
  volume.unmount();
  const { write, sync } = disk.calls;
  assert.ok(sync <= 8 && write <= 2000, JSON.stringify(disk.calls));
});

Deno.test("more files than are kept in memory all arrive, and held ones keep their numbers", () => {
  const disk = ours("fat32");
  const volume = fat.mount(disk);
  const held = put(volume, volume.root, "held");
  volume.hold(held);
  volume.unlink(volume.root, "held");
  const folder = volume.mkdir(volume.root, "many");
  const files = Array.from({ length: 45_000 }, (_, i) => volume.create(folder, `${i}`));
  assert.ok(disk.calls.sync > 2, "The batch was never written early");
  files.forEach((file, i) => assert.equal(volume.lookup(folder, `${i}`), file));
  assert.deepEqual(readAll(volume, held), toBytes("held"));
  volume.unmount();
  const again = fat.mount(disk);
  assert.equal(names(again, resolve(again, "/many")).length, 45_000);
  assert.deepEqual(fat.check(disk, { repair: false }), []);
});

Deno.test("Numbers.trim() forgets the oldest moves past its bound, but none in use", () => {
  const numbers = new Numbers();
  const position = (inode) => (1_000_000 + inode) * 32;
  for (let inode = 100; inode < 100 + 65_538; inode++) numbers.move(inode, position(inode));
  numbers.trim((inode) => inode === 100);
  const now = [100, 101, 102, 103].map((inode) => numbers.at(position(inode)));
  assert.deepEqual(now, [100, 1_000_101, 1_000_102, 103]);
});
