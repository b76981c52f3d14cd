/** Both directions against e2fsprogs, for each shape of volume that it makes. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { run } from "../../support/tools.ts";
import { formatted, readTree, resolve, TIME } from "../../support/volumes.ts";
import { ask, assertSound, change, MIB, ours, put, test, theirs } from "./e2fsprogs.ts";

const SIZES = [0, 1, 1023, 1024, 4097, 12 * 1024, 12 * 1024 + 1, 49_153, 300_000, 1_200_000];
const FILES = new Map(SIZES.map((size) => [`${size} bytes ñ`, seeded(size).bytes(size)]));

/** Writes the files into a new folder, and has debugfs read them back. */
function assertTheyReadOurFiles(disk) {
  change(disk, (volume, root) => {
    const folder = volume.mkdir(root, "ours");
    for (const [name, bytes] of FILES) put(volume, folder, name, bytes);
  });
  using out = scratch();
  ask(disk, `rdump /ours "${out.root}"`);
  for (const [name, bytes] of FILES) {
    assert.deepEqual(Deno.readFileSync(out.path("ours", name)), bytes, name);
  }
}

const SHAPES = [
  "-b 1024 -I 128",
  "-b 2048 -I 256",
  "-b 4096 -I 1024",
  "-b 65536",
  "-O ^filetype",
  "-O none -I 128",
  "-t ext3",
  "-g 512 -O ^sparse_super,^resize_inode",
  "-g 256 -N 320 -O meta_bg,^resize_inode",
  "-g 1024 -O sparse_super2",
  "-t ext4",
  "-t ext4 -b 4096 -O metadata_csum_seed,orphan_file,fast_commit,large_dir",
  "-t ext4 -b 2048 -I 128 -O ^metadata_csum,^64bit,uninit_bg",
  "-t ext4 -g 512 -O ^metadata_csum,uninit_bg",
  "-t ext4 -g 256 -O meta_bg,^resize_inode,^64bit",
  "-t ext4 -g 1024 -O ^flex_bg,^extent,^64bit",
  "-t ext4 -g 1024 -E desc_size=128",
  "-t ext4 -O inline_data",
  "-t ext4 -I 1024 -O inline_data,^has_journal",
  "-t ext4 -b 65536",
];

for (const shape of SHAPES) {
  test(`ext2 reads and writes what mke2fs ${shape} makes [R20, R21, R23]`, () => {
    const disk = theirs(shape, "10M", (tree) => {
      Deno.mkdirSync(`${tree}/a/b`, { recursive: true });
      for (const [name, bytes] of FILES) Deno.writeFileSync(`${tree}/a/b/${name}`, bytes);
    });
    disk.log = [];
    const volume = ext2.mount(disk);
    const tree = readTree(volume);
    assert.equal(tree.get("/a/b"), FileKind.DIRECTORY);
    for (const [name, bytes] of FILES) assert.deepEqual(tree.get(`/a/b/${name}`), bytes, name);
    assert.throws(() => volume.mkdir(volume.root, "a"), { errno: Errno.EEXIST });
    volume.space();
    volume.sync();
    volume.unmount();
    assert.deepEqual(ext2.check(disk, { repair: true }), []);
    assert.deepEqual(disk.log, [], "Reading must not write");

    assertTheyReadOurFiles(disk);
    change(disk, (volume, root) => {
      const folder = resolve(volume, "/a/b");
      for (const name of FILES.keys()) volume.unlink(folder, name);
      volume.rename(resolve(volume, "/a"), "b", root, "b");
      volume.rmdir(root, "a");
    });
  });
}

for (const type of ["ext2", "ext3", "ext4"]) {
  test(`ext2.format() makes ${type} that e2fsprogs reads, at any size`, () => {
    for (const size of [4 * MIB, 8 * MIB + 20 * 1024, 63 * MIB, 64 * MIB, 1000 * MIB]) {
      const disk = ours(size, type);
      assert.equal(ext2.mount(disk).type, type);
      assertSound(disk);
      assertTheyReadOurFiles(disk);
    }
  });
}

test("ext2.format() over old data gives the same volume each time, with its label", () => {
  const junk = seeded(1).bytes(MIB);
  const disk = formatted(ext2, "ext2", MIB, junk);
  assertSound(disk);
  assert.deepEqual(disk.peek(), formatted(ext2, "ext2", MIB, junk).peek());
  assert.deepEqual(disk.peek(0, 1024), new Uint8Array(1024));
  assert.equal(ext2.mount(disk).label, "TEST");
  assertSound(ours(64 * 1024));
});

test("ext2.format() writes backups from which e2fsck can rebuild the volume", () => {
  const disk = ours(40 * MIB);
  change(disk, (volume, root) => put(volume, root, "kept", FILES.get("4097 bytes ñ")));
  disk.poke(1024, new Uint8Array(2048));
  using folder = scratch();
  const path = disk.save(folder.path("image"));
  run("sh", ["-c", 'e2fsck -fy -b 24577 -B 1024 "$0"; test $? = 1', path]);
  const tree = readTree(ext2.mount(MemoryDisk.load(path)));
  assert.deepEqual(tree.get("/kept"), FILES.get("4097 bytes ñ"));
});

Deno.test("ext2.format() refuses a size or a label that does not suit, before it writes", () => {
  for (const [size, label] of [[63 * 1024, ""], [2 ** 44, ""], [MIB, "é".repeat(9)]]) {
    const disk = new MemoryDisk(size);
    const options = { type: "ext2", label, id: new Uint8Array(16), time: TIME, blank: false };
    assert.throws(() => ext2.format(disk, options), { errno: Errno.EINVAL, message: /size|label/ });
    assert.equal(disk.calls.write, 0);
  }
});
