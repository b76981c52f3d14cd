/** Damaged volumes, failing disks, and what recovery does and does not mend. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { everyCut, scrambledCuts, toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { readAll, readTree, resolve } from "../../support/volumes.ts";
import { assertSound, change, edited, indexed, ours, put, test, theirs } from "./e2fsprogs.ts";

const BYTES = seeded(1).bytes(40_000);

/** /a is inode 12, /a/b is 13, /a/b/file is 14 and /other is 15. */
function sample() {
  const disk = ours();
  const volume = ext2.mount(disk);
  put(volume, volume.mkdir(volume.mkdir(volume.root, "a"), "b"), "file", BYTES);
  put(volume, volume.root, "other", BYTES);
  volume.unmount();
  return disk;
}

const DAMAGE = {
  "a block outside the volume": ["sif other block[3] 999999"],
  "a block in the inode table": ["sif other block[IND] 6"],
  "an impossible file size": ["sif other size 0x7000000000000000"],
  "an impossible folder size": ["sif a size 0x7ffffc00"],
  "a hole in a folder": ["sif a block[0] 0"],
  "a folder inside itself": ["ln a a/b/loop"],
  "the root inside itself": ["ln / a/loop"],
  "a name for a deleted file": ["sif other links_count 0"],
  "an entry of no length": ["zap_block -f a -o 4 -l 2 0"],
  "a slash in a name": ["zap_block -f a -o 32 -l 1 -p 47 0"],
};

for (const [what, requests] of Object.entries(DAMAGE)) {
  test(`A volume with ${what} gives EIO, turns read-only and is not repaired`, () => {
    const disk = edited(sample(), ...requests);
    const notices = [];
    const volume = ext2.mount(disk, { notify: (notice) => notices.push(notice) });
    assert.throws(() => readTree(volume), { errno: Errno.EIO });
    assert.match(notices.join(), /read-only: it is damaged/);
    assert.throws(() => volume.create(volume.root, "x"), { errno: Errno.EROFS });
    volume.unmount();
    assert.ok(ext2.check(disk, { repair: true }).some(({ mendable }) => !mendable));
    assert.equal(disk.calls.write, 0);
  });
}

test("Cross-linked files keep a dirty volume read-only, and are never freed twice", () => {
  const disk = edited(sample(), "copy_inode other a/b/file");
  const dirty = edited(disk, "ssv state 0");
  const unrecovered = ext2.mount(dirty);
  assert.throws(() => unrecovered.create(2, "x"), { errno: Errno.EROFS, message: /used twice/ });
  assert.equal(dirty.calls.write, 0);

  const volume = ext2.mount(disk);
  volume.unlink(volume.root, "other");
  volume.unlink(resolve(volume, "a/b"), "file");
  assert.throws(() => volume.sync(), { errno: Errno.EIO, message: /freed twice/ });
  assert.match(volume.readOnlyReason, /damaged/);
});

const MENDABLE = {
  "leaked blocks and inodes": ["setb 1500 20", "seti <100>"],
  "blocks and inodes that are in use but marked free": ["freeb 140 5", "freei other"],
  "wrong counts": ["set_bg 0 free_blocks_count 7", "set_bg 0 used_dirs_count 9"],
  "wrong totals": ["ssv free_inodes_count 3"],
  "wrong link and block counts": ["sif a links_count 9", "sif other blocks 2"],
  "a rename half done": ["ln other a/again", "ln a/b lost+found/b"],
  "a file removed while open": ["write /dev/null x", "sif x links_count 0", "unlink x"],
  "a size that is too small": ["sif other size 100"],
  "files that have lost their names": ["unlink other", "unlink a"],
};

for (const [what, requests] of Object.entries(MENDABLE)) {
  test(`ext2.check() and the first write both mend ${what}, and lose no file`, () => {
    const checked = edited(sample(), ...requests);
    const written = edited(checked, "ssv state 0");
    const problems = ext2.check(checked, { repair: false });
    assert.ok(problems.length > 0 && problems.every(({ mendable }) => mendable));
    assert.equal(checked.calls.write, 0);
    assert.deepEqual(ext2.check(checked, { repair: true }), problems);
    assertSound(checked);
    change(written, (volume, root) => volume.mkdir(root, "new"));
    for (const disk of [checked, written]) {
      const volume = ext2.mount(disk);
      for (const file of [14, 15]) assert.deepEqual(readAll(volume, file).slice(0, 40_000), BYTES);
    }
  });
}

test("A power cut cannot tear a folder that Linux wrote, with or without an index", () => {
  const names = Array.from({ length: 90 }, (_, i) => `${"long name ".repeat(1 + i % 9)}${i}`);
  const plain = theirs("-b 4096 -N 128", "1M", (tree) => {
    Deno.mkdirSync(`${tree}/d`);
    for (const name of names) Deno.writeTextFileSync(`${tree}/d/${name}`, "");
  });
  for (const start of [plain, indexed(plain)]) {
    const disk = Object.assign(start.clone(), { log: [] });
    change(disk, (volume) => {
      const folder = resolve(volume, "d");
      for (const [i, name] of names.slice(0, 40).entries()) {
        volume.rename(folder, name, folder, `${name} moved`);
        if (i % 20 === 19) volume.sync();
      }
    });
    const sectors = toSectors(disk.log);
    const cuts = [...everyCut(start, sectors), ...scrambledCuts(start, sectors, seeded(1), 5)];
    for (const [i, { disk }] of cuts.entries()) {
      assert.ok(ext2.check(disk, { repair: true }).every(({ mendable }) => mendable));
      const tree = readTree(ext2.mount(disk));
      assert.ok(names.every((name) => tree.has(`/d/${name}`) || tree.has(`/d/${name} moved`)));
      if (i < 8 || i % 16 === 0) assertSound(disk);
    }
  }
});

test("A full host disk is an error to the writer, and leaves the volume sound", () => {
  const disk = sample();
  change(disk, (volume, root) => {
    const file = volume.create(root, "big");
    disk.fail = (call) => call === "write" ? Errno.ENOSPC : 0;
    assert.throws(() => volume.write(file, 50 * 1024, BYTES), { errno: Errno.ENOSPC });
    disk.fail = undefined;
    assert.deepEqual([volume.stat(file).allocated, volume.readOnlyReason], [0, undefined]);
  });
});

test("A disk that fails at any one call is reported, and leaves what recovery can mend", () => {
  const start = sample();
  for (let failing = 1, calls = Infinity; failing <= calls; failing++) {
    const disk = start.clone();
    const volume = ext2.mount(disk);
    let failed;
    calls = 0;
    disk.fail = (call) => ++calls === failing ? (failed = call, Errno.EIO) : 0;
    const workload = () => {
      put(volume, volume.root, "new", BYTES);
      put(volume, volume.mkdir(volume.root, "folder"), "large", new Uint8Array(100_000));
      volume.rename(volume.root, "new", volume.root, "other");
      volume.unmount();
    };
    try {
      workload();
      assert.ok(failed === undefined || failed === "read", "A failed write went unreported");
    } catch (error) {
      if (error.errno !== Errno.EIO) throw error;
      assert.notEqual(volume.readOnlyReason, undefined);
      if (failed === "sync") assert.throws(() => volume.sync(), { errno: Errno.EIO });
    }
    disk.fail = undefined;
    assert.ok(ext2.check(disk, { repair: true }).every(({ mendable }) => mendable));
    assertSound(disk);
    assert.deepEqual(readTree(ext2.mount(disk)).get("/other"), BYTES);
  }
});
