/** What a power cut can leave on FAT. The suite for all file systems is one folder up. */
import assert from "node:assert/strict";
import { Entry, LEAVING } from "../../../fs/fat/entry.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { readTree, resolve } from "../../support/volumes.ts";
import { assertSound, change, names, ours, put, tamper, test, theirTree } from "./dosfstools.ts";

const { bytes } = seeded(3);

/** Every disk that `steps` can leave: each subset of the sectors between two syncs. */
function* everyOutcome(start, steps) {
  const disk = start.clone();
  disk.log = [];
  const volume = fat.mount(disk);
  steps(volume, volume.root);
  volume.unmount();
  const settled = start.clone();
  for (const epoch of Map.groupBy(toSectors(disk.log), ({ epoch }) => epoch).values()) {
    assert.ok(epoch.length <= 11, `${epoch.length} sectors are too many to try`);
    for (let subset = 1; subset < 2 ** epoch.length; subset++) {
      const outcome = settled.clone();
      epoch.forEach(({ position, bytes }, i) => subset >> i & 1 && outcome.poke(position, bytes));
      yield outcome;
    }
    for (const { position, bytes } of epoch) settled.poke(position, bytes);
  }
}

/** Repairs a disk, and returns its tree, which must be what it seemed to be before. */
function recovered(disk) {
  const before = readTree(fat.mount(disk));
  assert.deepEqual(fat.check(disk, { repair: true }).filter(({ mendable }) => !mendable), []);
  assert.deepEqual(fat.check(disk, { repair: false }), []);
  assert.deepEqual(readTree(fat.mount(disk)), before);
  return before;
}

/** The distinct trees that `steps` can leave, each as its paths and contents on one line. */
function outcomes(start, steps) {
  const show = ([path, content]) =>
    content instanceof Uint8Array ? `${path}=${new TextDecoder().decode(content)}` : path;
  const lines = everyOutcome(start, steps).map((disk) => [...recovered(disk)].map(show).sort());
  return [...new Set(lines.map((line) => line.join(" ")))].sort();
}

const LEFTOVERS = [
  ["lost clusters", /3 clusters are lost/, ({ table }) => table.linkRun(50, 3)],
  ["a chain longer than its file", /does not end where/, ({ table, cluster }) => {
    table.linkRun(50, 2);
    table.set(cluster("/folder/file"), 50);
  }],
  ["a chain that runs on into free space", /does not end where/, ({ table, cluster }) => {
    table.set(cluster("/folder/file"), 50);
  }],
  ["an empty file with a cluster", /does not end where/, ({ table, entry }) => {
    table.linkRun(50, 1);
    entry("/empty").clusterLow = 50;
  }],
  ["a wrong free count", /free count is 5/, (_, device) => device.poke(1000, [5, 0, 0, 0])],
  ["FAT copies that differ", /copies of the FAT differ/, ({ disk }, device) => {
    device.poke(disk.geometry.fats[1] + 4000, [9]);
  }],
  ["an orphaned long name", /long names that belong to no file/, ({ disk, position }) => {
    disk.edit(Entry, position("/empty") + 32).bytes = Uint8Array.of(65, ...bytes(10), 15);
  }],
  ["an entry behind an end mark", /after its end mark/, ({ disk, position, entry }) => {
    disk.edit(Entry, position("/empty") + 64).bytes = entry("/empty").bytes;
    entry("/empty").lead = 0;
  }],
  ["a stale ..", /wrong parent/, ({ disk, cluster }) => {
    disk.edit(Entry, disk.clusterStart(cluster("/folder")) + 32).clusterLow = 50;
  }],
  ["a rename not begun", /about to be renamed/, ({ entry }) => {
    entry("/folder").createdHundredths = LEAVING;
  }],
  ["a rename half done", /old name/, ({ disk, position, entry }) => {
    const old = disk.edit(Entry, position("/empty") + 32);
    Object.assign(old, { bytes: entry("/folder").bytes, lead: 88, createdHundredths: LEAVING });
  }],
  ["the dirty flag in the table", /not unmounted/, ({ table }) => table.set(1, 0x07ffffff)],
];

for (const [kind, words, leave] of LEFTOVERS) {
  test(`check() and the first write both mend ${kind}`, () => {
    const disk = ours("fat32");
    const setUp = fat.mount(disk);
    put(setUp, setUp.mkdir(setUp.root, "folder"), "file");
    setUp.create(setUp.root, "empty");
    setUp.unmount();
    const tree = readTree(fat.mount(disk));
    tamper(disk, (tools) => leave(tools, disk));
    assert.match(fat.check(disk, { repair: false }).map((p) => p.description).join(), words);

    const dirty = disk.clone();
    dirty.poke(65, [1]);
    assert.deepEqual(recovered(disk), tree);
    assertSound(disk);
    change(dirty, (volume, root) => volume.setAttributes(root, {}));
    assert.deepEqual(theirTree(dirty), tree);
  });
}

test("recovery tells the user, and a file held from before it is still good", () => {
  const disk = change(ours(), (volume, root) => put(volume, root, "held"));
  tamper(disk, ({ table }) => table.linkRun(50, 3));
  disk.poke(37, [1]);
  const notices = [];
  const volume = fat.mount(disk, { notify: (notice) => notices.push(notice) });
  const [file, { free }] = [resolve(volume, "/held"), volume.space()];
  volume.hold(file);
  volume.write(file, 4, bytes(512));
  assert.match(notices.join(), /recovered .*not unmounted cleanly; 3 clusters are lost/);
  assert.equal(volume.space().free, free + 2 * 512);
  volume.unmount();
  assertSound(disk);
});

test("a rename over a file leaves that name, with the old bytes or the new", () => {
  const disk = change(ours(), (volume, root) => {
    put(volume, volume.mkdir(root, "d"), "new");
    put(volume, root, "old");
  });
  assert.deepEqual(outcomes(disk, (v, root) => v.rename(resolve(v, "/d"), "new", root, "old")), [
    "/d /d/new=new /old=old",
    "/d /old=new",
  ]);
});

test("a long name that crosses sectors is there whole or not at all", () => {
  const [from, to] = ["f", "t"].map((letter) => letter.repeat(200));
  const disk = change(ours(), (volume, root) => put(volume, root, from, "x"));
  const renamed = outcomes(disk, (volume, root) => volume.rename(root, from, root, to));
  assert.deepEqual(renamed, [`/${from}=x`, `/${to}=x`]);
  assert.deepEqual(outcomes(disk, (volume, root) => volume.unlink(root, from)), ["", `/${from}=x`]);
});

test("an empty file that changes its case never has both names", () => {
  const disk = change(ours(), (volume, root) => volume.create(root, "name"));
  assert.deepEqual(outcomes(disk, (v, root) => v.rename(root, "name", root, "Name")), [
    "/Name=",
    "/name=",
  ]);
});

test("two folders that swap places are never lost inside each other", () => {
  const disk = change(ours(), (volume, root) => volume.mkdir(volume.mkdir(root, "a"), "b"));
  const swapped = outcomes(disk, (volume, root) => {
    volume.rename(resolve(volume, "/a"), "b", root, "b");
    volume.rename(root, "a", resolve(volume, "/b"), "a");
  });
  assert.deepEqual(swapped, ["/a /a/b", "/a /b", "/b /b/a"]);
});

test("a file moved out of a folder outlives the folder's removal", () => {
  const disk = change(ours(), (volume, root) => put(volume, volume.mkdir(root, "d"), "f"));
  const moved = outcomes(disk, (volume, root) => {
    volume.rename(resolve(volume, "/d"), "f", root, "f");
    volume.rmdir(root, "d");
  });
  assert.deepEqual(moved, ["/d /d/f=f", "/d /f=f", "/f=f"]);
});

// The entries of clusters 341 and 682 lie in two sectors. On the larger volume, half of a link
// from 682 can be the number of a real cluster.
for (const [cluster, size] of [[341, 1440], [682, 1440], [682, 2064]]) {
  test(`a torn FAT12 entry ${cluster} harms no file or folder on ${size} KiB`, () => {
    const start = (make) => {
      const disk = change(ours("fat12", size * 1024), (volume, root) => {
        put(volume, root, "before", bytes((cluster - 2) * 512));
        make(volume, root);
        put(volume, root, "after", bytes(volume.space().free - 300 * 512));
        put(volume, root, "gap", bytes(256 * 512));
        put(volume, root, "last", bytes(volume.space().free));
        volume.unlink(root, "gap");
      });
      assert.equal(tamper(disk, (tools) => tools.cluster("/torn")), cluster);
      return disk;
    };
    const survives = (disk, steps) => {
      let torn = 0;
      for (const outcome of everyOutcome(disk, steps)) {
        const next = tamper(outcome, ({ table }) => table.get(cluster));
        const problems = fat.check(outcome, { repair: true });
        if (next > 0 && problems.some((p) => /torn/.test(p.description))) torn++;
        assert.deepEqual(problems.filter(({ mendable }) => !mendable), []);
        assert.deepEqual(fat.check(outcome, { repair: false }), []);
      }
      assert.ok(torn > 0);
    };
    const file = start((volume, root) => put(volume, root, "torn"));
    survives(file, (volume) => volume.write(resolve(volume, "/torn"), 512, bytes(1)));
    const folder = start((volume, root) => {
      const made = volume.mkdir(root, "torn");
      for (let i = 0; i < 14; i++) volume.create(made, `${i}`);
    });
    survives(folder, (volume) => {
      volume.create(resolve(volume, "/torn"), "grows");
      assert.equal(names(volume, resolve(volume, "/torn")).length, 15);
    });
  });
}

Deno.test("a power cut in replace() leaves the file wholly old or wholly new", () => {
  for (const synced of [false, true]) {
    const start = ours();
    const setup = fat.mount(start);
    put(setup, setup.root, "file", "old");
    setup.unmount();
    const seen = outcomes(start, (volume, root) => {
      put(volume, root, "draft", "newer");
      if (synced) volume.sync();
      volume.replace(root, "draft", volume.lookup(root, "file"));
    });
    const drafted = synced ? ["/draft=newer /file=old"] : [];
    assert.deepEqual(seen, [...drafted, "/file=newer", "/file=old"]);
  }
});
