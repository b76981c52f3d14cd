/** dosfstools and mtools, run on disks in memory, and ways to reach into a FAT volume. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Errno } from "../../../kernel/abi/errno.ts";
import { Disk } from "../../../fs/fat/disk.ts";
import { Entry, getCluster } from "../../../fs/fat/entry.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { Table } from "../../../fs/fat/table.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { scratch } from "../../support/scratch.ts";
import { run, testWith } from "../../support/tools.ts";
import { assertFsckIsSilent, FORMATS, formatted, resolve } from "../../support/volumes.ts";

export const MIB = 2 ** 20;
export const WIDTHS = FORMATS.filter(({ type }) => type !== "ext2");
/** The options and the size in KiB with which mkfs.fat makes each width. */
export const MKFS = { fat12: ["", 1440], fat16: ["-F16 -s1", 4200], fat32: ["-F32 -s1", 34000] };

/** Defines a test that needs dosfstools and mtools. */
export function test(name, fn) {
  testWith(["mkfs.fat", "fsck.fat", "mcopy"], name, fn);
}

/** A disk that we formatted. */
export function ours(type = "fat12", size = WIDTHS.find((width) => width.type === type).size) {
  return formatted(fat, type, size);
}

/** A disk that mkfs.fat formatted. `fill` gets a function that runs one of mtools on it. */
export function theirs(options = "", kibibytes = 1440, fill = undefined) {
  using folder = scratch();
  const image = folder.path("image");
  run("mkfs.fat", ["-C", ...options.split(" ").filter(Boolean), image, `${kibibytes}`]);
  const mtools = (tool, ...args) => run(tool, ["-i", image, ...args], { cwd: folder.root });
  fill?.(mtools, (name, bytes = name) => {
    Deno.writeFileSync(folder.path("source"), toBytes(bytes));
    mtools("mcopy", "source", `::${name}`);
  }, folder);
  return load(image);
}

/** Loads an image, and leaves out the zeros so that the disk is quick to save again. */
export function load(path) {
  const bytes = Deno.readFileSync(path);
  const disk = new MemoryDisk(bytes.length);
  const zeros = Buffer.alloc(16384);
  for (let at = 0; at < bytes.length; at += zeros.length) {
    const page = bytes.subarray(at, at + zeros.length);
    if (!zeros.equals(page)) disk.poke(at, page);
  }
  return disk;
}

/** All that mcopy finds on a disk, in the form of `readTree`. */
export function theirTree(disk) {
  using folder = scratch();
  Deno.mkdirSync(folder.path("out"));
  run("mcopy", ["-s", "-i", disk.save(folder.path("image")), "::/", folder.path("out")]);
  const tree = new Map();
  const walk = (path) => {
    for (const { name, isDirectory } of Deno.readDirSync(folder.path("out", path))) {
      const child = `${path}/${name}`;
      tree.set(child, isDirectory ? 4 : Deno.readFileSync(folder.path("out", child)));
      if (isDirectory) walk(child);
    }
  };
  walk("");
  return tree;
}

/** Mounts a disk for `steps`, unmounts it, and has both checkers pass it. */
export function change(disk, steps) {
  const volume = fat.mount(disk);
  steps(volume, volume.root);
  volume.unmount();
  assertSound(disk);
  return disk;
}

export function assertSound(disk) {
  assert.deepEqual(fat.check(disk, { repair: false }), []);
  assertFsckIsSilent("fat", disk);
}

export function toBytes(content) {
  return typeof content === "string" ? new TextEncoder().encode(content) : content;
}

/** Makes a file. By default it holds its own name. */
export function put(volume, folder, name, content = name) {
  const file = volume.create(folder, name);
  assert.equal(volume.write(file, 0, toBytes(content)), toBytes(content).length);
  return file;
}

export function names(volume, folder = volume.root) {
  return [...volume.list(folder, 0)].map(({ name }) => name);
}

/** Fails unless `call` throws the error of that name. */
export function refuses(name, call, message = /./) {
  assert.throws(call, { name: "SystemError", errno: Errno[name], message });
}

/** Gives `steps` the table and the entries of a disk, to change behind the file system's back. */
export function tamper(device, steps) {
  const volume = fat.mount(device.clone());
  const disk = new Disk(device);
  const table = new Table(disk);
  const position = (path) => resolve(volume, path) * Entry.size;
  const cluster = (path) => getCluster(disk.view(Entry, position(path)), disk.geometry.width);
  const entry = (path) => disk.edit(Entry, position(path));
  const result = steps({ disk, table, position, cluster, entry });
  table.flush();
  return result;
}
