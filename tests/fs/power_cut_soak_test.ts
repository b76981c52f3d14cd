/** Cuts the power at every sector that a workload writes, on each of the file systems. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { OPERATIONS } from "../support/model.ts";
import { everyCut, MOUNT, Recording, scrambledCuts, toSectors } from "../support/power_cut.ts";
import { seeded } from "../support/random.ts";
import { testWith } from "../support/tools.ts";
import { ALL_FORMATS, assertFsckIsSilent, formatted } from "../support/volumes.ts";
import { hasJournal, replayedByE2fsck } from "./ext2/e2fsprogs.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
/** What the disk held before, which no file may ever show. */
const JUNK = new Uint8Array(700 * 1024).fill(0xee);

function makeFile(model, folder, name, size) {
  const node = model.create(folder, name);
  model.write(node, 0, size);
  return node;
}

/** Each kind of change, to files that were synced. */
function mixedWorkload(model) {
  const { root } = model;
  const file = makeFile.bind(null, model);
  const [docs, old] = [model.mkdir(root, "docs"), model.mkdir(root, "old folder")];
  const log = file(root, "log", 12_800);
  const open = file(root, "removed while open", 1500);
  const shrinks = file(docs, "shrinks", 3000);
  for (const name of ["moves", "replaced", "rotates", "removed"]) file(root, name, 700);
  file(old, "inside", 600);
  model.sync();

  model.write(log, log.data.length, 1800);
  model.rename(root, "moves", docs, "has moved, and has a longer name");
  file(root, "temporary", 900);
  model.rename(root, "temporary", root, "replaced");
  model.hold(open);
  model.unlink(root, "removed while open");
  model.unlink(root, "removed");
  file(docs, "takes the space", 2000);
  model.link(docs, "second name", log);
  model.symlink(root, "link", "t".repeat(80));
  model.sync();

  model.rename(root, "rotates", docs, "rotated");
  file(root, "rotates", 500);
  model.truncate(shrinks, 1100);
  model.write(open, 1500, 700);
  model.rename(root, "old folder", docs, "new folder");
  for (let i = 0; i < 6; i++) file(old, `${i} ${"makes the folder grow ".repeat(7)}.x`, i * 90);
  model.rename(old, "inside", model.mkdir(root, "fresh"), "inside");
  model.sync();

  model.release(open);
  model.truncate(log, 0);
  model.write(log, 2000, 600);
  model.truncate(shrinks, 2500);
  model.unlink(root.children.get("fresh"), "inside");
  model.rmdir(root, "fresh");
}

/** Pairs of changes that do harm if the second reaches the disk before the first. */
function pairedWorkload(model) {
  const { root } = model;
  const file = makeFile.bind(null, model);
  const [emptied, outer] = [model.mkdir(root, "emptied"), model.mkdir(root, "outer")];
  const inner = model.mkdir(outer, "inner");
  const [linked, cut] = [file(root, "linked", 300), file(root, "cut", 600)];
  const sparse = model.create(root, "sparse");
  model.write(sparse, 15_000, 10);
  file(emptied, "leaves", 300);
  file(inner, "deep", 300);
  model.mkdir(root, "successor");
  const far = model.mkdir(root, "far");
  const pairs = [
    () => {
      model.rename(emptied, "leaves", far, "left");
      model.rename(root, "successor", root, "emptied");
    },
    () => {
      model.link(far, "other name", linked);
      file(root, "usurper", 300);
      model.rename(root, "usurper", root, "linked");
    },
    () => {
      model.rename(outer, "inner", root, "inner");
      model.rename(root, "outer", inner, "outer");
    },
    () => {
      model.truncate(cut, 0);
      file(root, "heir", 600);
    },
    () => model.write(sparse, 13_000, 100),
    () => model.replace(root, "heir", cut),
    () => {
      file(root, "draft", 900);
      model.replace(root, "draft", sparse);
    },
  ];
  for (const pair of pairs) {
    model.sync();
    pair();
  }
}

function randomWorkload(seed, length) {
  return (model) => {
    const { next, pick } = seeded(seed);
    for (let i = 0; i < length; i++) {
      const [first, second] = [next(1000), next(1000)];
      const length = next(next(8) ? 1500 : 15_000);
      model.step({ operation: pick(OPERATIONS), first, second, position: next(3000), length });
    }
  };
}

/** Recovers a disk as a first write does, or else as `image check --repair` does. */
function recover(system, disk, byWriting) {
  if (byWriting) {
    const volume = system.mount(disk, MOUNT);
    volume.create(volume.root, "probe");
    volume.unmount();
  } else {
    assert.deepEqual(system.check(disk, { repair: true }).filter(({ mendable }) => !mendable), []);
  }
}

/** Judges the disks that power cuts leave. */
class Judge {
  figures = { cuts: 0, "cuts during recovery": 0, "runs of fsck": 0 };
  #outcomes = new Set();

  constructor(system, type) {
    Object.assign(this, { system, type });
  }

  /** Checks a disk before and after its recovery, and sometimes cuts that recovery short too. */
  judge(recording, { disk, count }, nested = false) {
    const { system, figures } = this;
    const number = figures[nested ? "cuts during recovery" : "cuts"]++;
    recording.verify(system.mount(disk, { readOnly: true }), count);
    const recovered = disk.clone();
    recovered.log = [];
    recover(system, recovered, !nested && number % 2 === 0);
    const tree = recording.verify(system.mount(recovered, { readOnly: true }), count);
    assert.deepEqual(system.check(recovered, { repair: false }), []);

    // Cuts that differ only in how much of a file's data has arrived are alike to fsck.
    const sectors = toSectors(recovered.log);
    const outcome = createHash("sha1");
    for (const [path, found] of tree) outcome.update(`${path} ${found.length}`);
    if (!nested) { for (const { position } of sectors) outcome.update(`${position}`); }
    const key = outcome.digest("hex");
    const isNew = !this.#outcomes.has(key);
    this.#outcomes.add(key);
    if (isNew || (SOAK && !nested)) {
      figures["runs of fsck"]++;
      assertFsckIsSilent(this.type, recovered);
      if (hasJournal(disk)) {
        figures["runs of fsck"]++;
        recording.verify(system.mount(replayedByE2fsck(disk), { readOnly: true }), count);
      }
    }
    if (nested || !isNew || this.#outcomes.size % (SOAK ? 4 : 12) !== 0) return;
    for (const cut of everyCut(disk, sectors)) this.judge(recording, { ...cut, count }, true);
  }

  judgeAll(recording, cuts) {
    for (const cut of cuts) {
      try {
        this.judge(recording, cut);
      } catch (error) {
        error.message =
          `After ${cut.count} of ${recording.sectors.length} sectors: ${error.message}`;
        throw error;
      }
    }
  }
}

for (const { title, type, system, size, fsck } of ALL_FORMATS) {
  testWith([fsck], `${title} survives a power cut at every sector written [R23]`, () => {
    const start = formatted(system, type, size, JUNK);
    const judge = new Judge(system, type);
    const random = SOAK ? [1, 2, 3].map((seed) => randomWorkload(seed, 120)) : [];
    for (const workload of [mixedWorkload, pairedWorkload, ...random]) {
      const recording = new Recording(system, start, workload);
      judge.judgeAll(recording, everyCut(start, recording.sectors));
      judge.judgeAll(recording, scrambledCuts(start, recording.sectors, seeded(1), SOAK ? 6 : 2));
    }
    if (SOAK) console.log(title, JSON.stringify(judge.figures));
  });

  testWith(
    [fsck],
    `${title} fails the power-cut check if its writes are put out of order`,
    () => {
      const start = formatted(system, type, size, JUNK);
      const recording = new Recording(system, start, mixedWorkload);
      // The same sectors reach the disk by each sync, but the stages between come last first.
      const reversed = recording.syncs.flatMap((count, i) => {
        const batch = recording.sectors.slice(recording.syncs[i - 1] ?? 0, count);
        return [...new Map(batch.map((sector) => [sector.position, sector])).values()]
          .reverse().map((sector, j, all) => ({ sector, count: count - all.length + j + 1 }));
      });
      const cuts = everyCut(start, reversed.map(({ sector }) => sector))
        .map(({ disk, count }) => ({ disk, count: reversed[count - 1].count }));
      assert.throws(
        () => new Judge(system, type).judgeAll(recording, cuts),
        /damaged|not whole|not its own|another file's|mendable|remarks/,
      );
    },
  );
}
