/** Scribbles on each kind of record. The only failure allowed is a `SystemError`. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Store } from "../../../fs/ext2/store/store.ts";
import { SystemError } from "../../../kernel/abi/errno.ts";
import { getU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { seeded } from "../../support/random.ts";
import { resolve } from "../../support/volumes.ts";
import { change, put, test, theirs } from "./e2fsprogs.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const ROUNDS = SOAK ? 5000 : 200;
const BLOCK = 1024;

/** A small volume of several groups, and where each kind of record lies in it. */
function sample() {
  const disk = theirs("-b 1024 -g 256 -N 64 -I 256 -O ^resize_inode", "1M");
  change(disk, (volume, root) => {
    const inner = volume.mkdir(volume.mkdir(root, "a"), "b");
    volume.write(
      put(volume, inner, "file", new Uint8Array(20_000).fill(1)),
      2 ** 27,
      Uint8Array.of(1),
    );
    volume.symlink(root, "slow", "t".repeat(80));
    volume.symlink(root, "fast", "t");
  });
  const [volume, store] = [ext2.mount(disk), new Store(disk)];
  const blockOf = (path, slot) => getU32(store.inode(resolve(volume, path)).pointers, slot * 4);
  const { inodeTable, blockBitmap, inodeBitmap } = store.groups.tables(0);
  const spans = (blocks, length) => blocks.map((block) => [block * BLOCK, length]);
  const regions = {
    "the superblock": [[1024, 104], [1024 + 204, 60]],
    "the descriptors": spans([2], 128),
    "the bitmaps": spans([blockBitmap, inodeBitmap], 32),
    "the inodes": [1, 10, 11, 12, 13, 14, 15].map((i) => [inodeTable * BLOCK + i * 256, 132]),
    "folders": spans(["/", "/a", "/a/b"].map((path) => blockOf(path, 0)), 80),
    "block maps": spans([12, 14].map((slot) => blockOf("/a/b/file", slot)), 40),
  };
  return { disk, regions };
}

function tolerating(call) {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
  }
}

/** Reads, changes and removes everything that can be reached. */
function exercise(volume, folder, depth = 0) {
  assert.ok(depth < 64, "The tree has no end");
  const buffer = new Uint8Array(30_000);
  for (const { name } of tolerating(() => [...volume.list(folder, 0)]) ?? []) {
    const file = tolerating(() => volume.lookup(folder, name));
    const stat = file && tolerating(() => volume.stat(file));
    if (!stat) continue;
    if (stat.kind === FileKind.DIRECTORY) exercise(volume, file, depth + 1);
    const calls = [
      () => volume.readlink(file),
      () => volume.read(file, 0, buffer),
      () => volume.read(file, Math.max(0, stat.size - 100), buffer),
      () => volume.write(file, 15_000, buffer),
      () => volume.truncate(file, 13_000),
      () => volume.rename(folder, name, volume.root, `moved ${file}`),
      () => volume[stat.kind === FileKind.DIRECTORY ? "rmdir" : "unlink"](2, `moved ${file}`),
    ];
    calls.forEach(tolerating);
  }
  tolerating(() => volume.mkdir(volume.root, `new ${folder}`));
}

test("ext2 never crashes or hangs on a scribbled volume, and a repair leaves it sound", () => {
  const { disk: start, regions } = sample();
  const { next, pick } = seeded(1);
  let repaired = 0;
  for (const [what, spans] of Object.entries(regions)) {
    for (let round = 0; round < ROUNDS; round++) {
      const disk = start.clone();
      for (let i = next(3); i >= 0; i--) {
        const [position, length] = pick(spans);
        const bytes = pick([[next(256)], [next(20)], [0, 0], [255, 255, 255, 255]]);
        disk.poke(position + (next(length) & -bytes.length), bytes);
      }
      try {
        const copy = disk.clone();
        const problems = tolerating(() => ext2.check(copy, { repair: true }));
        if (problems?.length && problems.every(({ mendable }) => mendable)) {
          assert.deepEqual(ext2.check(copy, { repair: false }), []);
          repaired++;
        }
        const volume = tolerating(() => ext2.mount(disk));
        if (!volume) continue;
        exercise(volume, volume.root);
        tolerating(() => volume.space());
        tolerating(() => volume.unmount());
      } catch (error) {
        throw new Error(`Round ${round} of scribbling on ${what}`, { cause: error });
      }
    }
  }
  assert.ok(repaired > ROUNDS);
  if (SOAK) console.log(`ext2: ${6 * ROUNDS} scribbled volumes, ${repaired} repaired`);
});
