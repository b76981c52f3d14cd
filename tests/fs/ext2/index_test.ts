/** Folders with a hash index, which e2fsck checks name by name. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { everyCut, scrambledCuts, toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { resolve } from "../../support/volumes.ts";
import { ask, assertSound, change, edited, indexed, MIB, ours, test, theirs } from "./e2fsprogs.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const nameOf = (i) => `${i} ${"año 日本語 ".repeat(i % 13)}`;
const levelsOf = (disk, path) => Number(ask(disk, `htree ${path}`).stdout.match(/levels: (\d)/)[1]);

/** A disk whose folder `d` has an index that e2fsck made. */
function withIndex(shape, count, ...requests) {
  const disk = theirs(`${shape} -N 400`, "4M", (tree) => {
    Deno.mkdirSync(`${tree}/d`);
    for (let i = 0; i < count; i++) Deno.writeTextFileSync(`${tree}/d/${nameOf(i)}`, "");
  });
  return indexed(edited(disk, ...requests));
}

for (const [hash, flags] of [["half_md4", 1], ["half_md4", 2], ["tea", 1], ["legacy", 2]]) {
  test(`An index of ${hash} hashes, with flags ${flags}, stays true as it gains a level`, () => {
    const type = flags === 1 ? "ext4" : "ext3";
    const disk = withIndex(`-t ${type}`, 60, `ssv def_hash_version ${hash}`, `ssv flags ${flags}`);
    const names = new Set(Array.from({ length: 2500 }, (_, i) => nameOf(i)));
    change(disk, (volume, root) => {
      const folder = resolve(volume, "d");
      const file = volume.lookup(folder, nameOf(0));
      for (const name of names) if (!volume.lookup(folder, name)) volume.link(folder, name, file);
      for (let i = 1; i < 2500; i += 3) {
        volume.unlink(folder, nameOf(i));
        names.delete(nameOf(i));
      }
      volume.rename(root, "d", resolve(volume, "lost+found"), "d");
      assert.deepEqual(new Set([...volume.list(folder, 0)].map(({ name }) => name)), names);
    });
    assert.equal(levelsOf(disk, "lost+found/d"), 1);
  });
}

test("Names of one hash are all found and listed, across leaves", () => {
  const disk = edited(theirs("-t ext4", "4M"), "ssv def_hash_version legacy");
  // The second and third have one legacy hash, and the first split falls between them.
  const names = [1, 8681, 38002, -1, -2].map((number) => `${number}`.padEnd(250, "x"));
  change(disk, (volume, root) => {
    const folder = volume.mkdir(root, "d");
    const files = names.map((name) => volume.create(folder, name));
    assert.deepEqual(names.map((name) => volume.lookup(folder, name)), files);
    assert.deepEqual([...oneByOne(volume, folder)].sort(), names.toSorted());
  });
  assert.match(ask(disk, "htree d").stdout, /\(\*\*\)/);
});

function* oneByOne(volume, folder) {
  for (let cookie = 0, entry; ([entry] = volume.list(folder, cookie), entry); cookie = entry.next) {
    yield entry.name;
  }
}

test("Volume.list() gives each name once while its folder gains an index and splits", () => {
  change(ours(4 * MIB, "ext4"), (volume, root) => {
    const folder = volume.mkdir(root, "d");
    const names = Array.from({ length: 30 }, (_, i) => `old ${i}`);
    for (const name of names) volume.create(folder, name);
    const seen = [];
    for (const name of oneByOne(volume, folder)) {
      if (!name.startsWith("old")) continue;
      for (let i = 0; i < 20; i++) volume.create(folder, nameOf(seen.length * 20 + i));
      seen.push(name);
    }
    assert.deepEqual(seen.sort(), names.sort());
  });
});

test("A folder's link count turns to 1 past 65,000, and is counted again when one goes", () => {
  const disk = edited(ours(3 * MIB, "ext4"), "sif / links_count 65000");
  const volume = ext2.mount(disk);
  for (const name of ["a", "b"]) volume.mkdir(volume.root, name);
  assert.equal(volume.stat(volume.root).links, 1);
  volume.unmount();
  change(disk, (volume, root) => volume.rmdir(root, "a"));
});

if (SOAK) {
  test("A folder on ext4 takes more than 65,000 folders", () => {
    const disk = ours(400 * MIB, "ext4");
    change(disk, (volume, root) => {
      for (let i = 0; i < 65_000; i++) volume.mkdir(root, `${i}`);
      assert.equal(volume.stat(root).links, 1);
    });
    change(disk, (volume, root) => {
      for (let i = 0; i < 4; i++) volume.rmdir(root, `${i}`);
      assert.equal(volume.stat(root).links, 64_999);
    });
  });

  test("A full index is ENOSPC, unless the volume has large_dir", () => {
    const fill = (volume, root) => {
      const file = volume.create(root, "f");
      for (let i = 0; i < 50_000; i++) volume.link(root, `${i}`.padEnd(255, "x"), file);
    };
    change(theirs("-t ext4", "40M"), (volume, root) => {
      assert.throws(() => fill(volume, root), { errno: Errno.ENOSPC, message: /index is full/ });
    });
    const large = theirs("-t ext4 -O large_dir", "40M");
    change(large, fill);
    assert.equal(levelsOf(large, "/"), 2);
  });
}

test("Without a journal, a folder with checksums loses its index safely", () => {
  const start = withIndex("-t ext4 -O ^has_journal", 40);
  const disk = Object.assign(start.clone(), { log: [] });
  change(disk, (volume) => {
    volume.rename(resolve(volume, "d"), nameOf(1), resolve(volume, "d"), nameOf(2));
    volume.create(resolve(volume, "d"), "new");
  });
  const sectors = toSectors(disk.log);
  const cuts = [...everyCut(start, sectors), ...scrambledCuts(start, sectors, seeded(1), 3)];
  for (const [i, { disk }] of cuts.entries()) {
    assert.ok(ext2.check(disk, { repair: true }).every(({ mendable }) => mendable));
    const volume = ext2.mount(disk);
    assert.ok([...volume.list(resolve(volume, "d"), 0)].length >= 39);
    if (SOAK || i % 3 === 0) assertSound(disk);
  }
});
