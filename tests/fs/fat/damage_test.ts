/** Damage that no power cut explains gives EIO, and the volume is never written again. */
import assert from "node:assert/strict";
import { setCluster } from "../../../fs/fat/entry.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { END, FREE } from "../../../fs/fat/table.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { readAll, readTree, resolve } from "../../support/volumes.ts";
import { ours, put, refuses, tamper, toBytes, WIDTHS } from "./dosfstools.ts";

/** Cut down to any width, this is the mark of a bad cluster. */
const BAD_MARK = 0x0ffffff7;

function sound(type) {
  const disk = ours(type);
  const volume = fat.mount(disk);
  const fourClusters = new Uint8Array(4 * volume.space().blockSize);
  put(volume, volume.root, "good");
  for (const name of ["a", "b"]) put(volume, volume.root, name, fourClusters);
  volume.mkdir(volume.mkdir(volume.root, "outer"), "inner");
  volume.unmount();
  return disk;
}

const point = ({ disk, entry }, path, to) => setCluster(entry(path), disk.geometry.width, to);

/** Each kind of damage, the words for it, and how to do it. */
const DAMAGE = [
  ["a looping chain", /loops/, (t) => t.table.set(t.cluster("/a") + 1, t.cluster("/a"))],
  [
    "a loop from the last cluster",
    /loops/,
    (t) => t.table.set(t.cluster("/a") + 3, t.cluster("/a")),
  ],
  ["chains that merge", /cross-linked/, (t) => t.table.set(t.cluster("/a"), t.cluster("/b") + 1)],
  ["two files with one chain", /cross-linked/, (t) => point(t, "/b", t.cluster("/a"))],
  ["an impossible size", /too few clusters/, (t) => t.entry("/a").size = 0xffffffff],
  ["a chain that ends early", /too few clusters/, (t) => t.table.set(t.cluster("/a"), END)],
  ["a size without a chain", /too few clusters/, (t) => point(t, "/a", 0)],
  ["a free cluster in a chain", /marked free/, (t) => t.table.set(t.cluster("/a") + 1, FREE)],
  ["a bad cluster in a chain", /marked bad/, (t) => t.table.set(t.cluster("/a") + 1, BAD_MARK)],
  ["a cluster that does not exist", /does not exist/, (t) => t.table.set(t.cluster("/a"), 1)],
  ["a folder inside itself", /cross-linked/, (t) => point(t, "/outer/inner", t.cluster("/outer"))],
  ["a folder that is the root", /too few clusters/, (t) => point(t, "/outer/inner", 0)],
  ["a looping folder", /loops/, (t) => t.table.set(t.cluster("/outer"), t.cluster("/outer"))],
  ["a folder that is data", /not hold a folder/, (t) => t.entry("/a").attributes = 0x10],
];

for (const [kind, words, spoil] of DAMAGE) {
  Deno.test(`${kind} gives EIO and turns the volume read-only`, () => {
    for (const { type } of WIDTHS) {
      const disk = sound(type);
      tamper(disk, spoil);
      disk.log = [];
      for (const meet of [readTree, (volume) => volume.create(volume.root, "new")]) {
        const notices = [];
        const volume = fat.mount(disk, { notify: (notice) => notices.push(notice) });
        refuses("EIO", () => meet(volume), words);
        refuses("EIO", () => readTree(volume), words);
        refuses("EROFS", () => volume.unlink(volume.root, "a"), words);
        assert.match(volume.readOnlyReason, words);
        assert.equal(notices.length, 1);
        assert.deepEqual(readAll(volume, resolve(volume, "/good")), toBytes("good"));
        volume.unmount();
      }
      const problems = fat.check(disk, { repair: true });
      assert.ok(problems.some(({ description, mendable }) => !mendable && words.test(description)));
      assert.deepEqual(disk.log, []);
    }
  });
}

Deno.test("a dirty volume with other damage is not recovered, and says why", () => {
  const disk = sound("fat12");
  tamper(disk, (t) => (point(t, "/b", t.cluster("/a")), t.table.linkRun(900, 2)));
  disk.poke(37, [1]);
  disk.log = [];
  const volume = fat.mount(disk);
  refuses("EIO", () => volume.create(volume.root, "new"), /\/b is cross-linked/);
  assert.deepEqual(disk.log, []);
});

Deno.test("mount() gives the reason that a boot sector cannot be right", () => {
  for (
    const [type, at, bytes, reason] of [
      ["fat12", 11, [0, 3], /not a FAT boot sector/],
      ["fat12", 13, [0], /not a FAT boot sector/],
      ["fat12", 17, [0, 0], /no root folder/],
      ["fat12", 19, [20, 0], /no room for data/],
      ["fat32", 44, [0, 0, 0, 9], /no root folder/],
      ["fat32", 40, [0x85], /FAT that does not exist/],
    ]
  ) {
    const disk = ours(type);
    disk.poke(at, bytes);
    refuses("EINVAL", () => fat.mount(disk), reason);
  }
  refuses("EINVAL", () => fat.mount(new MemoryDisk(0)));
});
