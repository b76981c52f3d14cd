/** Linux's ext2 tools, run on disks in memory. */
import assert from "node:assert/strict";
import { MAGIC, Superblock } from "../../../fs/ext2/layout/records.ts";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { scratch } from "../../support/scratch.ts";
import { attempt, run, testWith } from "../../support/tools.ts";
import { assertFsckIsSilent, formatted } from "../../support/volumes.ts";

export const MIB = 2 ** 20;

/** Defines a test that needs e2fsprogs. */
export function test(name, fn) {
  testWith(["mke2fs", "e2fsck", "debugfs"], name, fn);
}

/** A disk that we formatted. */
export function ours(size = 2 * MIB, type = "ext2") {
  return formatted(ext2, type, size);
}

/** A disk that mke2fs formatted. `fill` makes its files in the folder that it is given. */
export function theirs(options = "", size = "2M", fill = undefined) {
  using folder = scratch();
  const args = ["-qF", ...options.split(" ").filter(Boolean)];
  if (fill) {
    Deno.mkdirSync(folder.path("tree"));
    fill(folder.path("tree"));
    args.push("-d", folder.path("tree"));
  }
  run("mke2fs", [...args, folder.path("image"), size]);
  return MemoryDisk.load(folder.path("image"));
}

/** What debugfs prints for a request. */
export function ask(disk, request) {
  using folder = scratch();
  return attempt("debugfs", ["-R", request, disk.save(folder.path("image"))]);
}

/** A copy of a disk after debugfs has changed it. */
export function edited(disk, ...requests) {
  using folder = scratch();
  Deno.writeTextFileSync(folder.path("requests"), requests.join("\n") + "\n");
  const args = ["-w", "-f", folder.path("requests"), disk.save(folder.path("image"))];
  const { stderr } = attempt("debugfs", args);
  assert.match(stderr, /^debugfs .*\n$/);
  return MemoryDisk.load(folder.path("image"));
}

/** A copy of a disk on which e2fsck has given the large folders hash indexes. */
export function indexed(disk) {
  using folder = scratch();
  attempt("e2fsck", ["-fyD", disk.save(folder.path("image"))]);
  return MemoryDisk.load(folder.path("image"));
}

export function hasJournal(disk) {
  const { magic, journalInode } = Superblock.at(disk.peek(1024, 1024));
  return magic === MAGIC && journalInode !== 0;
}

/** A copy of a disk after e2fsck has replayed its journal. It must have had nothing else to do. */
export function replayedByE2fsck(disk) {
  using folder = scratch();
  const { code, stdout, stderr } = attempt("e2fsck", ["-fy", disk.save(folder.path("image"))]);
  const routine =
    /^(Pass \d: |e2fsck \d|Clearing orphaned |$)|recovering journal$|MODIFIED \*+$|\d blocks$/;
  const remarks = `${stdout}\n${stderr}`.split("\n").filter((line) => !routine.test(line));
  assert.deepEqual({ code, remarks }, { code: 0, remarks: [] });
  return MemoryDisk.load(folder.path("image"));
}

/** Mounts a disk for `change`, unmounts it, and has both checkers pass it. */
export function change(disk, change) {
  const volume = ext2.mount(disk);
  change(volume, volume.root);
  volume.unmount();
  assertSound(disk);
}

export function assertSound(disk) {
  assertFsckIsSilent("ext2", disk);
  assert.deepEqual(ext2.check(disk, { repair: false }), []);
}

/** Makes a file, and returns it. */
export function put(volume, folder, name, bytes) {
  const file = volume.create(folder, name);
  assert.equal(volume.write(file, 0, bytes), bytes.length);
  return file;
}
