/** Choosing a new volume's shape and size, and growing any volume. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { everyCut, scrambledCuts, toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { readTree, TIME } from "../../support/volumes.ts";
import { ask, assertSound, change, edited, MIB, ours, put, test, theirs } from "./e2fsprogs.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const BYTES = seeded(1).bytes(40_000);
const UUID = "01234567-89ab-cdef-0123-456789abcdef";

function made(size, options) {
  const disk = new MemoryDisk(size);
  ext2.format(disk, { label: "", id: BYTES.slice(0, 16), time: TIME, blank: true, ...options });
  return disk;
}

test("ext2.format() takes a block size, a number of inodes, a UUID and boot code", () => {
  const bootSector = BYTES.subarray(0, 1024);
  const shapes = [["ext2", 1024, 20_000], ["ext3", 2048, 16], ["ext4", 4096, 9000], [
    "ext4",
    65536,
    1,
  ]];
  for (const [type, blockSize, inodes] of shapes) {
    const disk = made(12 * MIB, { type, blockSize, inodes, uuid: UUID, bootSector });
    change(disk, (volume, root) => {
      const space = volume.space();
      assert.deepEqual([space.blockSize, volume.uuid], [blockSize, UUID]);
      assert.ok(space.files >= inodes && space.files < inodes + 256);
      put(volume, root, "f", BYTES);
    });
    assert.deepEqual(disk.peek(0, 1024), bootSector);
  }
});

Deno.test("ext2.format() refuses a shape that cannot be made, before it writes", () => {
  const cases = [
    [{ type: "ext3" }, /at least 2 MiB, for the journal/],
    [{ blockSize: 3000 }, /power of two/],
    [{ inodes: 1e6 }, /too small for 1000000 inodes/],
    [{ uuid: "1234-ABCD" }, /32 hex digits/],
    [{ bootSector: new Uint8Array(1025) }, /1024 bytes at most/],
  ];
  for (const [options, message] of cases) {
    const disk = new MemoryDisk(MIB);
    const all = { type: "ext4", label: "", id: BYTES.slice(0, 16), time: TIME, ...options };
    assert.throws(() => ext2.format(disk, all), { errno: Errno.EINVAL, message });
    assert.equal(disk.calls.write, 0);
  }
});

/** For each folder, its files' names and sizes. */
const TREES = {
  nothing: [[]],
  "3,000 empty files": [Array.from({ length: 3000 }, (_, i) => [`${i}`, 0])],
  "long names": [Array.from({ length: 900 }, (_, i) => [`${i}`.padEnd(130 + i % 126, "x"), i])],
  "nearly 64 MiB of small files": Array.from(
    { length: SOAK ? 240 : 10 },
    () => Array.from({ length: 100 }, (_, i) => [`${i}`, 1025]),
  ),
  "one large file": [[["large", (SOAK ? 300 : 9) * MIB]]],
};

for (const type of ["ext2", "ext3", "ext4"]) {
  test(`ext2.sizeFor() gives an ${type} volume that holds its contents, with little over`, () => {
    for (const [what, tree] of Object.entries(TREES)) {
      const contents = {
        folders: [tree.map((_, i) => `${i}`), ...tree.map((files) => files.map(([name]) => name))],
        files: tree.flat().map(([, size]) => ({ kind: FileKind.FILE, size })),
        attributes: [],
      };
      const least = ext2.sizeFor({ type, contents });
      for (const size of SOAK ? [least, least + MIB, Math.max(least, 64 * MIB)] : [least]) {
        change(made(size, { type, contents }), (volume, root) => {
          tree.forEach((files, i) => {
            const folder = volume.mkdir(root, `${i}`);
            for (const [name, size] of files) put(volume, folder, name, new Uint8Array(size));
          });
          const { free } = volume.space();
          assert.ok(size > least || free < size / 10 + MIB, `${what}: ${free} of ${size} are free`);
        });
      }
    }
  });
}

function grown(disk, size) {
  ext2.resize(disk, { size, dryRun: true });
  assert.equal(disk.calls.write, 0);
  const larger = Object.assign(disk.clone(), { size, log: [] });
  ext2.resize(larger, { size, dryRun: false });
  return larger;
}

const SHAPES = [
  "-O ^resize_inode,^sparse_super -g 2048",
  "-t ext3 -g 512 -E resize=40M",
  "-t ext4 -g 512 -E resize=40M",
  "-t ext4 -g 256 -O meta_bg,^resize_inode",
  "-t ext4 -g 512 -O ^metadata_csum,^64bit,uninit_bg,^flex_bg,^resize_inode",
  "-t ext4 -g 512 -O sparse_super2",
  "-t ext4 -b 4096",
];

for (const shape of SHAPES) {
  test(`ext2.resize() grows what mke2fs ${shape} makes, again and again`, () => {
    let disk = theirs(`${shape} -N 64`, "4200K", (tree) => Deno.writeFileSync(`${tree}/f`, BYTES));
    for (const size of [4400 * 1024, 20 * MIB + 2048, 150 * MIB]) {
      const before = ext2.mount(disk).space();
      disk = grown(disk.clone(), size);
      change(disk, (volume, root) => {
        const space = volume.space();
        assert.ok(space.size > size - 100 * 1024 && space.free > before.free);
        assert.deepEqual(readTree(volume).get("/f"), BYTES);
        if (size < 100 * MIB) volume.write(volume.create(root, `${size}`), 0, new Uint8Array(size));
      });
    }
  });
}

test("ext2.resize() grows our own volumes a thousandfold, over whatever the disk held", () => {
  for (const type of ["ext2", "ext4"]) {
    const disk = ours(3 * MIB, type).clone();
    disk.poke(8 * MIB, seeded(1).bytes(MIB));
    assertSound(grown(disk, (SOAK ? 3000 : 300) * MIB));
  }
});

test("ext2.resize() loses no file to a power cut, and recovery leaves either size sound", () => {
  for (const shape of ["-t ext4 -E resize=12M", "-O ^resize_inode", "-t ext4 -E resize=40M"]) {
    const start = theirs(`${shape} -g 512 -N 64`, "3300K", (tree) => {
      Deno.writeFileSync(`${tree}/f`, BYTES);
    });
    const sectors = toSectors(grown(start, 18 * MIB).log);
    start.size = 18 * MIB;
    const cuts = [...scrambledCuts(start, sectors, seeded(1), SOAK ? 8 : 1)];
    const sizes = new Set();
    for (const { disk } of SOAK ? [...cuts, ...everyCut(start, sectors)] : cuts) {
      assert.deepEqual(readTree(ext2.mount(disk)).get("/f"), BYTES);
      assert.deepEqual(ext2.check(disk, { repair: true }).filter((it) => !it.mendable), []);
      assertSound(disk);
      sizes.add(ext2.mount(disk).space().size);
    }
    assert.equal(sizes.size, 2);
  }
});

test("ext2.resize() recovers a volume first, and says why it cannot grow one", () => {
  const cutOff = ours(3 * MIB, "ext4");
  const volume = ext2.mount(cutOff);
  put(volume, volume.root, "f", BYTES);
  volume.sync();
  const larger = grown(cutOff.clone(), 9 * MIB);
  assertSound(larger);
  assert.deepEqual(ask(larger, "cat f").bytes, BYTES);

  const cases = [
    [ours(), MIB, /cannot shrink/],
    [ours(), 2 ** 42 + MIB, /32 bits/],
    [theirs("-t ext4 -O quota"), 9 * MIB, /quota/],
    [edited(ours(), "ssv state 3"), 9 * MIB, /needs e2fsck/],
  ];
  for (const [start, size, message] of cases) {
    const disk = Object.assign(start.clone(), { size: Math.max(size, start.size) });
    assert.throws(() => ext2.resize(disk, { size, dryRun: false }), { message });
    assert.equal(disk.calls.write, 0);
  }
});
