/** Journals and orphans that others left, and what our own commits do at the journal's limits. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { everyCut, toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { readAll, readTree, resolve } from "../../support/volumes.ts";
import {
  ask,
  assertSound,
  change,
  edited,
  MIB,
  ours,
  put,
  replayedByE2fsck,
  test,
  theirs,
} from "./e2fsprogs.ts";

const BLOCK = 1024;
const OLD = seeded(1).bytes(4 * BLOCK);
/** Its first block starts as a block of the journal does, and so has to be escaped. */
const NEW = seeded(2).bytes(4 * BLOCK);
NEW.set([0xc0, 0x3b, 0x39, 0x98]);

const placeOf = (disk, path, index) => Number(ask(disk, `bmap ${path} ${index}`).stdout);
const contentsOf = (disk) => readTree(ext2.mount(disk, { readOnly: true })).get("/f");

/** A disk whose journal holds `NEW` for `/f`, then what `more` asks, given the file's blocks. */
function waiting(shape, open, more = () => []) {
  using folder = scratch();
  const disk = theirs(shape, "4M", (tree) => Deno.writeFileSync(`${tree}/f`, OLD));
  const blocks = ask(disk, "blocks f").stdout.trim().split(" ");
  const path = folder.path("new");
  Deno.writeFileSync(path, NEW);
  const requests = [open, `jw -b ${blocks} "${path}"`, ...more(blocks), "jc"];
  return edited(disk, ...requests);
}

const JOURNALS = [
  ["-t ext3", "jo"],
  ["-t ext4 -O ^metadata_csum", "jo"],
  ["-t ext3", "jo -c"],
  ["-t ext4 -O ^64bit", "jo -c -v 2"],
  ["-t ext4", "jo -c -v 2"],
  ["-t ext4", "jo -c -v 3"],
];

for (const [shape, open] of JOURNALS) {
  test(`A journal from mke2fs ${shape} and "${open}" is replayed as e2fsck does it`, () => {
    // debugfs gets the first kind of checksum wrong in a transaction that revokes.
    const revokes = open !== "jo -c";
    const disk = waiting(shape, open, (blocks) => [
      ...revokes ? [`jw -r ${blocks[1]} /dev/zero`] : [],
      `jw -b ${blocks[2]} /dev/zero`,
      `jw -b ${blocks[3]} -c /dev/zero`,
    ]);
    const expected = NEW.slice().fill(0, 2 * BLOCK, 3 * BLOCK);
    if (revokes) expected.set(OLD.subarray(BLOCK, 2 * BLOCK), BLOCK);
    assert.deepEqual(ask(replayedByE2fsck(disk), "cat f").bytes, expected);

    const reader = ext2.mount(disk);
    assert.deepEqual(readTree(reader).get("/f"), expected);
    reader.unmount();
    const problems = [{ description: "The journal needs replay", mendable: true }];
    assert.deepEqual([ext2.check(disk, { repair: false }), disk.calls.write], [problems, 0]);
    change(disk, (volume, root) => volume.mkdir(root, "new"));
    assert.deepEqual(ask(disk, "cat f").bytes, expected);
  });
}

test("A damaged transaction is never replayed, and a torn last commit is only the end", () => {
  const start = waiting("-t ext4", "jo -c", (blocks) => [`jw -b ${blocks[0]} /dev/zero`]);
  const spoilt = (index) => {
    const disk = start.clone();
    disk.poke(placeOf(start, "<8>", index) * BLOCK + 600, [0x55]);
    return disk;
  };
  // A descriptor, a copy and a commit block of the first transaction, and the journal's superblock.
  for (const disk of [1, 3, 6, 0].map(spoilt)) {
    const volume = ext2.mount(disk);
    assert.match(volume.readOnlyReason, /journal.*needs e2fsck/);
    assert.deepEqual(readTree(volume).get("/f"), OLD);
    assert.deepEqual(ext2.check(disk, { repair: true }).map(({ mendable }) => mendable), [false]);
    assert.equal(disk.calls.write, 0);
  }
  assert.deepEqual(contentsOf(spoilt(9)), NEW);
});

test("Fast commits that wait make the volume read-only, by name", () => {
  const disk = waiting("-t ext4 -O ^metadata_csum,fast_commit", "jo");
  const head = placeOf(disk, "<8>", 0) * BLOCK;
  disk.poke(head + 43, [disk.peek(head + 43, 1)[0] | 0x20]);
  assert.equal(ext2.mount(disk).readOnlyReason, undefined);
  disk.poke(placeOf(disk, "<8>", 1025) * BLOCK, [9, 0, 8, 0, 0, 0, 0, 0, 2, 0, 0, 0]);
  assert.match(ext2.mount(disk).readOnlyReason, /fast_commit/);
  assert.deepEqual(contentsOf(disk), NEW);
});

test("Orphans that Linux left are freed or shortened, by a write and by a repair", () => {
  for (const shape of ["-t ext3", "-t ext4", "-t ext4 -O orphan_file,^metadata_csum"]) {
    const plain = theirs(shape, "4M", (tree) => {
      for (const name of ["cut", "gone"]) Deno.writeFileSync(`${tree}/${name}`, OLD);
    });
    const [cut, gone] = ["cut", "gone"].map((name) => resolve(ext2.mount(plain), name));
    const listed = shape.includes("orphan_file");
    const disk = edited(
      plain,
      ...["sif cut size 1500", "sif gone links_count 0", "unlink gone", `ssv last_orphan ${cut}`],
      listed ? "feature orphan_present" : `sif cut dtime @${gone}`,
    );
    if (listed) disk.poke(placeOf(disk, "<12>", 1) * BLOCK + 8, [gone]);
    const repaired = disk.clone();
    assert.deepEqual(ext2.check(repaired, { repair: true }).map((it) => it.mendable), [true]);
    assertSound(repaired);
    change(disk, (volume, root) => {
      assert.equal(volume.create(root, "heir"), gone);
      assert.deepEqual(readAll(volume, cut), OLD.subarray(0, 1500));
      assert.equal(volume.stat(cut).allocated, 2 * BLOCK);
    });
  }
});

test("A removal that touches more bitmaps than the journal holds loses nothing to a cut", () => {
  // Each group has a bitmap of its own, and the journal is made to seem short.
  const start = theirs("-t ext4 -g 256 -N 256 -J size=1 -O ^metadata_csum,^resize_inode", "40M");
  start.poke(placeOf(start, "<8>", 0) * BLOCK + 16, [0, 0, 0, 130]);
  change(start, (volume, root) => {
    put(volume, root, "f", OLD);
    put(volume, root, "large", new Uint8Array(36 * MIB));
  });
  const disk = Object.assign(start.clone(), { log: [] });
  change(disk, (volume, root) => volume.unlink(root, "large"));
  const states = new Set();
  for (const { disk: cut, count } of everyCut(start, toSectors(disk.log))) {
    if (count % 40 !== 0) continue;
    const problems = ext2.check(cut, { repair: true });
    states.add(problems.some(({ description }) => /not unmounted/.test(description)));
    assert.deepEqual(ext2.check(cut, { repair: false }), []);
    assert.deepEqual(readAll(ext2.mount(cut), 12), OLD);
  }
  assert.equal(states.size, 2);
});

test("Under a journal, a disk that fails at any one call leaves no half of a change", () => {
  const start = ours(3 * MIB, "ext4");
  change(start, (volume, root) => put(volume, volume.mkdir(root, "d"), "f", OLD));
  for (let failing = 1, calls = Infinity; failing <= calls; failing++) {
    const disk = start.clone();
    const volume = ext2.mount(disk);
    calls = 0;
    disk.fail = () => ++calls === failing ? Errno.EIO : 0;
    try {
      put(volume, volume.mkdir(volume.root, "new"), "large", new Uint8Array(100_000));
      volume.rename(resolve(volume, "d"), "f", volume.root, "f");
      volume.sync();
    } catch (error) {
      assert.equal(error.errno, Errno.EIO);
    }
    disk.fail = undefined;
    try {
      volume.unmount();
    } catch (error) {
      assert.equal(error.errno, Errno.EIO);
    }
    const problems = ext2.check(disk, { repair: false }).map(({ description }) => description);
    assert.deepEqual(problems.filter((it) => it !== "The journal needs replay"), []);
    const tree = readTree(ext2.mount(disk));
    assert.deepEqual(tree.get("/f") ?? tree.get("/d/f"), OLD);
  }
});
