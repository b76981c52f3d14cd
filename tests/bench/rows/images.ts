/**
 * Copies into and out of an image, by `image` and by `cp` in a machine, beside Linux's tools.
 *
 * A volume is a sparse 1 GiB image that `mkfs.fat` or `mke2fs` has made, with 4 KiB clusters or blocks.
 * `mke2fs -d` cannot add to a volume, so its time includes formatting, and ours does not. The `cp` rows
 * go through two file servers, the ATA driver and the chip, and count the flush at power-off.
 */
import { basename } from "node:path";
import { flush, hornero } from "../commands.ts";
import { assertCopy, assertHolds, blankVolume, FILE_SYSTEMS, outputFor } from "../disk_tools.ts";
import { MIB } from "../workshop.ts";

const LARGE_TARGET = { fat32: 1.5, ext2: 1 };

const largeFile = (shop) => shop.randomFile("large.bin", 256 * MIB);
const smallFiles = (shop) => shop.tree();

/** Our two ways to copy. Each direction gives its time. */
const BY_IMAGE_COMMAND = {
  put: async (_shop, image, path) => (await hornero("image", "put", image, path, "/")).ms,
  get: async (_shop, image, path) =>
    (await hornero("image", "get", image, `/${basename(path)}`, path)).ms,
};
const BY_CP = {
  put: (shop, image, path) => lessBoot(shop, image, `cp /host/${basename(path)} /mnt/hdd1`),
  get: (shop, image, path) => lessBoot(shop, image, `cp /mnt/hdd1/${basename(path)} /host/out`),
};

/** The time of `exec LINE`, less that of a bare `exec true`, which has no share and no second disk. */
async function lessBoot(shop, image, line) {
  const boot = await hornero("exec", "true");
  return (await hornero("exec", "--hdd1", image, "--share", shop.folder, line)).ms - boot.ms;
}

/** Each sample starts from an empty volume, and ends with the image flushed. */
function putting(system, input, way, peer) {
  return async (shop) => {
    const original = await input(shop);
    const side = (copy) => async () => {
      const image = await blankVolume(shop, system);
      const ms = await copy(image);
      await assertHolds(shop, system, image, original);
      return ms;
    };
    return {
      ours: side((image) => way.put(shop, image, original)),
      peer: side(async (image) => (await peer(image, original)).ms + await flush(image)),
    };
  };
}

/** Both sides read one volume, which Linux's tool has filled. Neither flushes what it writes. */
function getting(system, input, way, peer) {
  return async (shop) => {
    const original = await input(shop);
    const image = await blankVolume(shop, system);
    await (Deno.statSync(original).isFile ? system.put : system.putTree)(image, original);
    await flush(image);
    const side = (copy) => async () => {
      const path = outputFor(shop, original);
      const ms = await copy(path);
      await assertCopy(path, original);
      return ms;
    };
    return {
      ours: side((path) => way.get(shop, image, path)),
      peer: side(async (path) => (await peer(image, path)).ms),
    };
  };
}

function rowsOf(system) {
  const row = (name, work, target, direction, input, way, peer) => ({
    name: `${name}-${system.type}`,
    work: `${work}, ${system.title}`,
    peer: system.peers[peer],
    unit: "ms",
    target,
    tools: system.tools,
    runs: 3,
    warmUp: false,
    prepare: direction(system, input, way, system[peer]),
  });
  const [large, command] = [LARGE_TARGET[system.type], BY_IMAGE_COMMAND];
  return [
    row("put-large", "`image put` of 256 MiB", large, putting, largeFile, command, "put"),
    row("get-large", "`image get` of 256 MiB", large, getting, largeFile, command, "get"),
    row("put-tree", "`image put` of 5,000 files", 4, putting, smallFiles, command, "putTree"),
    row("get-tree", "`image get` of 5,000 files", 4, getting, smallFiles, command, "getTree"),
    row("cp-in", "`cp` of 256 MiB from `/host`, less boot", 2, putting, largeFile, BY_CP, "put"),
    row("cp-out", "`cp` of 256 MiB to `/host`, less boot", 2, getting, largeFile, BY_CP, "get"),
  ];
}

export const IMAGE_ROWS = FILE_SYSTEMS.flatMap(rowsOf);
