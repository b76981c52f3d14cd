/** Seeded damage to each structure: every call ends, with a result or a `SystemError`. */
import assert from "node:assert/strict";
import { detect } from "../../../fs/detect.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { failure } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { seeded } from "../../support/random.ts";
import { readTree, resolve } from "../../support/volumes.ts";
import { ours, put, tamper, WIDTHS } from "./dosfstools.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const ROUNDS = SOAK ? 2000 : 100;
const TELLING_BYTES = [
  0,
  1,
  2,
  3,
  5,
  8,
  0x0f,
  0x10,
  0x2e,
  0x2f,
  0x41,
  0x80,
  0xd7,
  0xe5,
  0xf7,
  0xff,
];

function populated(type) {
  const disk = ours(type);
  const volume = fat.mount(disk);
  const outer = volume.mkdir(volume.root, "outer");
  for (const folder of [volume.root, outer, volume.mkdir(outer, "An inner folder")]) {
    for (let i = 0; i < 5; i++) put(volume, folder, "file ".repeat(i) + i, new Uint8Array(i * 700));
  }
  volume.unmount();
  return disk;
}

/** The result of a call, or `undefined` if it failed as a file system may. */
function tolerate(call) {
  try {
    return call();
  } catch (error) {
    failure(error);
  }
}

/** Reads all that can be read, and returns how many names there were. */
function explore(volume, folder) {
  let count = 0;
  for (const { name, inode, kind } of tolerate(() => [...volume.list(folder, 0)]) ?? []) {
    assert.ok(!/^\.{0,2}$|[/\0]/.test(name), `The name ${JSON.stringify(name)} was listed`);
    assert.notEqual(volume.lookup(folder, name), undefined);
    tolerate(() => volume.stat(inode));
    if (kind === FileKind.DIRECTORY) count += explore(volume, inode);
    else tolerate(() => volume.read(inode, 0, new Uint8Array(4096)));
    count++;
  }
  return count;
}

/** Returns what became of the volume. */
function exercise(disk) {
  const volume = tolerate(() => fat.mount(disk));
  assert.equal(detect(disk).kind === "volume", volume !== undefined);
  if (!volume) return "refused";
  assert.equal(typeof volume.label, "string");
  assert.ok(explore(volume, volume.root) < 20_000);

  const mended = disk.clone();
  const problems = fat.check(mended, { repair: true });
  const mendable = problems.every(({ mendable }) => mendable);
  if (mendable) assert.deepEqual(fat.check(mended, { repair: false }), []);

  const writer = fat.mount(disk);
  const { root } = writer;
  tolerate(() => put(writer, writer.mkdir(root, "A new folder"), "new", new Uint8Array(3000)));
  tolerate(() => writer.rename(root, "outer", resolve(writer, "/A new folder") ?? root, "moved"));
  tolerate(() => writer.write(writer.lookup(root, "file 1") ?? root, 600, new Uint8Array(3000)));
  tolerate(() => writer.unlink(root, "file file 2"));
  writer.unmount();
  assert.equal(writer.readOnlyReason === undefined, mendable);
  if (!mendable) {
    assert.equal(disk.calls.write, 0);
    return "read-only";
  }
  assert.deepEqual(fat.check(disk, { repair: false }).filter(({ mendable }) => !mendable), []);
  explore(fat.mount(disk, { notify: assert.fail }), root);
  return "written";
}

/** Where each structure is, as `[position, length]`. */
const TARGETS = {
  "boot sector": () => [[11, 39]],
  chains: ({ disk }) => [[disk.geometry.fats[0], 60 * disk.geometry.width / 8]],
  folders: ({ disk, cluster }) => [
    [disk.geometry.rootStart, 512],
    [disk.clusterStart(cluster("/outer")), 512],
  ],
};

for (const [target, locate] of Object.entries(TARGETS)) {
  Deno.test(`a FAT volume with random damage to its ${target} never crashes or hangs`, () => {
    const { next, pick } = seeded(4);
    const figures = { refused: 0, "read-only": 0, written: 0 };
    for (const { type } of WIDTHS) {
      const sound = populated(type);
      assert.equal(readTree(fat.mount(sound)).size, 17);
      const places = tamper(sound, locate);
      for (let round = 0; round < ROUNDS; round++) {
        const disk = sound.clone();
        if (next(2)) disk.poke(type === "fat32" ? 65 : 37, [1]);
        for (let count = 1 + next(4); count > 0; count--) {
          const [position, length] = pick(places);
          disk.poke(position + next(length), [pick([pick(TELLING_BYTES), next(60), next(256)])]);
        }
        try {
          figures[exercise(disk)]++;
        } catch (error) {
          throw new Error(`${type}, round ${round}`, { cause: error });
        }
      }
    }
    assert.ok(figures["read-only"] > 0 && figures.written > 0);
    if (SOAK) console.log(target, JSON.stringify(figures));
  });
}
