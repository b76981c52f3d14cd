/** `image` on ext4, beside e2fsprogs: copies, building from a tree, and how each grows. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { seeded } from "../../support/random.ts";
import { flush, hornero, run, task } from "../commands.ts";
import {
  assertCopy,
  assertFileCount,
  assertHolds,
  blankVolume,
  FILE_SYSTEMS,
  outputFor,
} from "../disk_tools.ts";
import { MIB } from "../workshop.ts";

const mke2fs = (image, ...flags) => run("mke2fs", "-qF", "-t", "ext4", "-b4096", ...flags, image);
const EXT4 = { ...FILE_SYSTEMS.find(({ type }) => type === "ext2"), format: mke2fs };
const MANY = 50_000;
const LARGEST_FILE = 4096;

/** A folder of small files, `filesEach` to a subfolder. */
async function tree(shop, count, filesEach) {
  const [top, random] = [shop.path(`tree-${count}`), seeded(count)];
  for (let file = 0; file < count; file++) {
    const folder = join(top, `dir${Math.floor(file / filesEach)}`);
    if (file % filesEach === 0) Deno.mkdirSync(folder, { recursive: true });
    Deno.writeFileSync(
      join(folder, `file${file}.txt`),
      random.bytes(1 + random.next(LARGEST_FILE)),
    );
  }
  await run("sync", "-f", top);
  return top;
}

function createWords(image, from) {
  return ["image", "create", image, "--fs", "ext4", "--size", "1G", "--from", from];
}

/** A side that builds a volume of `count` files, and checks it. */
function building(shop, count, build) {
  return async () => {
    const image = shop.fresh("built.img");
    const sample = await build(image);
    await assertFileCount(EXT4, image, count);
    return sample;
  };
}

function ourBuild(shop, count, from) {
  return building(shop, count, async (image) => (await hornero(...createWords(image, from))).ms);
}

function growthRow(name, work, filesEach) {
  const side = async (shop, count) => ourBuild(shop, count, await tree(shop, count, filesEach));
  return {
    name: `grow-build-${name}`,
    work: `\`image create\` from 50,000 files${work}, ext4`,
    peer: "5,000 files",
    target: 12,
    runs: 1,
    prepare: async (shop) => ({ ours: await side(shop, MANY), peer: await side(shop, MANY / 10) }),
  };
}

export const BUILDING_ROWS = [
  {
    name: "put-large-ext4",
    work: "`image put` of 256 MiB, ext4",
    peer: "`debugfs write`",
    target: 1,
    async prepare(shop) {
      const original = await shop.randomFile("large.bin", 256 * MIB);
      const side = (copy) => async () => {
        const image = await blankVolume(shop, EXT4);
        const ms = await copy(image);
        await assertHolds(shop, EXT4, image, original);
        return ms;
      };
      return {
        ours: side(async (image) => (await hornero("image", "put", image, original, "/")).ms),
        peer: side(async (image) => (await EXT4.put(image, original)).ms + await flush(image)),
      };
    },
  },
  {
    name: "get-large-ext4",
    work: "`image get` of 256 MiB, ext4",
    peer: "`debugfs dump`",
    target: 1,
    async prepare(shop) {
      const original = await shop.randomFile("large.bin", 256 * MIB);
      const image = await blankVolume(shop, EXT4);
      await EXT4.put(image, original);
      await flush(image);
      const side = (copy) => async () => {
        const path = outputFor(shop, original);
        const { ms } = await copy(path);
        await assertCopy(path, original);
        return ms;
      };
      return {
        ours: side((path) => hornero("image", "get", image, "/large.bin", path)),
        peer: side((path) => EXT4.get(image, path)),
      };
    },
  },
  {
    name: "build-ext4",
    work: "`image create` from 50,000 files, ext4",
    peer: "`mke2fs -d`",
    target: 2,
    async prepare(shop) {
      const from = await tree(shop, MANY, 100);
      const peer = building(shop, MANY, async (image) => {
        Deno.writeFileSync(image, new Uint8Array());
        Deno.truncateSync(image, 1024 * MIB);
        return (await mke2fs(image, "-d", from)).ms + await flush(image);
      });
      return { ours: ourBuild(shop, MANY, from), peer };
    },
  },
  {
    name: "memory-build-ext4",
    work: "Peak memory in `image create` from 50,000 files, ext4",
    unit: "MB",
    limit: 300,
    tools: ["time", ...EXT4.tools],
    runs: 1,
    async prepare(shop) {
      const from = await tree(shop, MANY, 100);
      const ours = building(shop, MANY, async (image) => {
        const { stderr } = await run("time", "-f", "%M", ...task(...createWords(image, from)));
        return Number(stderr.trim().split("\n").at(-1)) * 1024 / 1e6;
      });
      return { ours };
    },
  },
  growthRow("files", ", 100 to a folder", 100),
  growthRow("folder", " in one folder", MANY),
  {
    name: "grow-info-ext4",
    work: "`image info` on a sparse 1 TiB ext4",
    peer: "64 MiB",
    target: 1.2,
    runs: 5,
    async prepare(shop) {
      const side = async (size) => {
        const image = shop.path(`${size}.img`);
        Deno.writeFileSync(image, new Uint8Array());
        Deno.truncateSync(image, size);
        await mke2fs(image, "-E", "lazy_journal_init");
        return async () => {
          const { ms, stdout } = await hornero("image", "info", image, "--json");
          assert.ok(JSON.parse(stdout).free > size * 0.75, stdout);
          return ms;
        };
      };
      return { ours: await side(2 ** 40), peer: await side(64 * MIB) };
    },
  },
].map((row) => ({ unit: "ms", tools: EXT4.tools, runs: 3, warmUp: false, ...row }));
