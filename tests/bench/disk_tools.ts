/**
 * Linux's tools for each file system. They are the peers, and they also make the volumes and judge
 * what was written, so that both sides of a row start alike and are checked alike.
 */
import assert from "node:assert/strict";
import { basename, dirname } from "node:path";
import { flush, run } from "./commands.ts";

const debugfs = (image, request, ...flags) => run("debugfs", ...flags, "-R", request, image);
const mke2fs = (image, ...flags) => run("mke2fs", "-qF", "-t", "ext2", "-b4096", ...flags, image);

/** Each copy is between a path on the host and the same last name in the volume's root. */
export const FILE_SYSTEMS = [
  {
    type: "fat32",
    title: "FAT32",
    tools: ["mkfs.fat", "fsck.fat", "mcopy"],
    peers: { put: "`mcopy`", get: "`mcopy`", putTree: "`mcopy -s`", getTree: "`mcopy -s`" },
    format: (image) => run("mkfs.fat", "-F", "32", image),
    fsck: (image) => run("fsck.fat", "-n", image),
    put: (image, path) => run("mcopy", "-i", image, path, "::"),
    get: (image, path) => run("mcopy", "-i", image, `::${basename(path)}`, path),
    putTree: (image, path) => run("mcopy", "-s", "-i", image, path, "::"),
    getTree: (image, path) => run("mcopy", "-s", "-i", image, `::${basename(path)}`, dirname(path)),
  },
  {
    type: "ext2",
    title: "ext2",
    tools: ["mke2fs", "e2fsck", "debugfs"],
    peers: {
      put: "`debugfs write`",
      get: "`debugfs dump`",
      putTree: "`mke2fs -d`",
      getTree: "`debugfs rdump`",
    },
    format: mke2fs,
    fsck: (image) => run("e2fsck", "-fn", image),
    put: (image, path) => debugfs(image, `write "${path}" ${basename(path)}`, "-w"),
    get: (image, path) => debugfs(image, `dump ${basename(path)} "${path}"`),
    // This takes all that is in the folder above, so a tree must be alone in its folder.
    putTree: (image, path) => mke2fs(image, "-d", dirname(path)),
    getTree: (image, path) => debugfs(image, `rdump ${basename(path)} "${dirname(path)}"`),
  },
];

/** Makes an empty sparse volume in a row's folder, in place of the last one, and gives its path. */
export async function blankVolume(shop, system, size = 2 ** 30) {
  const image = shop.fresh("volume.img");
  Deno.writeFileSync(image, new Uint8Array());
  Deno.truncateSync(image, size);
  await system.format(image);
  await flush(image);
  return image;
}

/** Checks that a file or a tree on the host is a copy of another, and removes the copy. */
export async function assertCopy(copy, original) {
  await run("diff", "-rq", copy, original);
  Deno.removeSync(copy, { recursive: true });
}

/** Checks that a volume is sound, and that its root has a copy of a file or a tree. */
export async function assertHolds(shop, system, image, original) {
  await system.fsck(image);
  await assertReadsBack(shop, system, image, original);
}

/** Checks only the copy. */
async function assertReadsBack(shop, system, image, original) {
  const copy = outputFor(shop, original);
  await (Deno.statSync(original).isFile ? system.get : system.getTree)(image, copy);
  await assertCopy(copy, original);
}

/** Checks that a volume is sound, and that `fsck` counts at least so many files on it. */
export async function assertFileCount(system, image, count) {
  const { stdout } = await system.fsck(image);
  assert.ok(Number(/: (\d+)(?:\/\d+)? files/.exec(stdout)[1]) >= count, stdout);
}

/** Where a copy of `original` may be put: its name, in an empty `out` in the row's folder. */
export function outputFor(shop, original) {
  Deno.mkdirSync(shop.fresh("out"));
  return shop.path(`out/${basename(original)}`);
}
