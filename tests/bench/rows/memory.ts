/**
 * How memory grows with the work: the peak resident size of a whole `exec`.
 *
 * `memory-copy` allows 10% for the garbage collector's timing. `memory-files` may grow by what the
 * block cache can hold.
 */
import { run, task } from "../commands.ts";
import { assertFileCount, assertHolds, blankVolume, FILE_SYSTEMS } from "../disk_tools.ts";
import { MIB } from "../workshop.ts";

/** What `fs/cache.ts` may hold: 16 MiB of clean blocks, 8 of dirty ones, and its two arenas. */
const CACHE_BOUND_MIB = 26;
const EXT2 = FILE_SYSTEMS.find(({ type }) => type === "ext2");

async function peakMebibytes(shop, image, line) {
  const exec = task("exec", "--hdd1", image, "--share", shop.folder, line);
  const { stderr } = await run("time", "-f", "%M", ...exec);
  return Number(stderr.trim().split("\n").at(-1)) / 1024;
}

export const MEMORY_ROWS = [
  {
    name: "memory-copy",
    work: "Peak memory in `cp` of 2 GiB, ext2",
    peer: "200 MiB",
    unit: "MiB",
    target: 1.1,
    tools: ["time", ...EXT2.tools],
    runs: 1,
    warmUp: false,
    async prepare(shop) {
      const side = async (size) => {
        const original = await shop.randomFile(`${size}.bin`, size);
        return async () => {
          const image = await blankVolume(shop, EXT2, 4096 * MIB);
          const peak = await peakMebibytes(shop, image, `cp /host/${size}.bin /mnt/hdd1`);
          await assertHolds(shop, EXT2, image, original);
          return peak;
        };
      };
      return { ours: await side(2048 * MIB), peer: await side(200 * MIB) };
    },
  },
  ...FILE_SYSTEMS.map((system) => ({
    name: `memory-files-${system.type}`,
    work: `Peak memory for 50,000 files, less that for 5,000, ${system.title}`,
    unit: "MiB",
    limit: CACHE_BOUND_MIB,
    tools: ["time", ...system.tools],
    runs: 1,
    warmUp: false,
    async prepare(shop) {
      const program = await shop.program("make_files");
      const peakFor = async (count) => {
        const image = await blankVolume(shop, system);
        const peak = await peakMebibytes(shop, image, `${program} /mnt/hdd1 ${count} 100`);
        await assertFileCount(system, image, count);
        return peak;
      };
      return { ours: async () => await peakFor(50_000) - await peakFor(5000) };
    },
  })),
];
