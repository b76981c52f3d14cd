/** Making, reading and judging volumes of any of the file systems. */
import assert from "node:assert/strict";
import { ext2 } from "../../fs/ext2/mod.ts";
import { fat } from "../../fs/fat/mod.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { MemoryDisk } from "./memory_disk.ts";
import { scratch } from "./scratch.ts";
import { attempt } from "./tools.ts";

const MIB = 2 ** 20;
/** A moment in 2023, in nanoseconds. */
export const TIME = 1_700_000_000_000_000_000n;

/** Each file system, with a small size that suits it and the tool that judges it. */
export const FORMATS = [
  { type: "fat12", system: fat, size: 1440 * 1024, fsck: "fsck.fat" },
  { type: "fat16", system: fat, size: 8 * MIB, fsck: "fsck.fat" },
  { type: "fat32", system: fat, size: 40 * MIB, fsck: "fsck.fat" },
  { type: "ext2", system: ext2, size: 2 * MIB, fsck: "e2fsck" },
];

/** Those, and the other ways in which ext's code writes. */
export const ALL_FORMATS = [
  ...FORMATS.map((format) => ({ ...format, title: format.type })),
  { title: "ext3", type: "ext3", system: ext2, size: 3 * MIB, fsck: "e2fsck" },
  { title: "ext4", type: "ext4", system: ext2, size: 3 * MIB, fsck: "e2fsck" },
  {
    title: "ext4 with no journal",
    type: "ext4",
    system: ext2,
    size: 2 * MIB - 1024,
    fsck: "e2fsck",
  },
];

/** A new disk with an empty volume. `junk` is what its first bytes held before. */
export function formatted(system, type, size, junk) {
  const disk = new MemoryDisk(size);
  if (junk) disk.poke(0, junk);
  const id = new Uint8Array(16).fill(7);
  system.format(disk, { type, label: "TEST", id, time: TIME, blank: !junk });
  return disk;
}

export function readAll(volume, file) {
  const bytes = new Uint8Array(volume.stat(file).size);
  assert.equal(volume.read(file, 0, bytes), bytes.length);
  return bytes;
}

/** The file at a path with no symbolic links in it. */
export function resolve(volume, path) {
  return path.split("/").filter(Boolean).reduce((at, name) => volume.lookup(at, name), volume.root);
}

/** Everything on a volume, by path: a file's bytes, a link's target, or else the kind. */
export function readTree(volume, folder = volume.root, prefix = "", tree = new Map()) {
  for (const { name, inode, kind } of [...volume.list(folder, 0)]) {
    const path = `${prefix}/${name}`;
    assert.equal(volume.lookup(folder, name), inode, path);
    if (kind === FileKind.FILE) tree.set(path, readAll(volume, inode));
    else tree.set(path, kind === FileKind.SYMLINK ? volume.readlink(inode) : kind);
    if (kind === FileKind.DIRECTORY) readTree(volume, inode, path, tree);
  }
  return tree;
}

/** Fails unless the real fsck passes the volume without a remark. */
export function assertFsckIsSilent(type, disk) {
  using folder = scratch();
  const path = disk.save(folder.path("image"));
  const { code, stdout, stderr } = type.startsWith("ext")
    ? attempt("e2fsck", ["-fn", path])
    : attempt("fsck.fat", ["-n", path]);
  const routine = /^(Pass \d: |e2fsck \d|fsck\.fat \d|$)|\d+\/\d+ (blocks|clusters)$/;
  const remarks = `${stdout}\n${stderr}`.split("\n").filter((line) => !routine.test(line));
  assert.deepEqual({ code, remarks }, { code: 0, remarks: [] });
}
