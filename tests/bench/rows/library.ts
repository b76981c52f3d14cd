/** Writing a large file with `openImage()`, beside the npm packages that do the same. */
import { basename } from "node:path";
import { timed } from "../commands.ts";
import { assertHolds, assertReadsBack, blankVolume, FILE_SYSTEMS } from "../disk_tools.ts";
import { MIB } from "../workshop.ts";

/** The peers would take minutes over the 256 MiB of the other rows. */
const SIZE = 64 * MIB;
const PACKAGES = { fat32: "fatfs", ext2: "ext2fs" };

export const LIBRARY_ROWS = FILE_SYSTEMS.map((system) => ({
  name: `library-${system.type}`,
  work: `Write 64 MiB with \`openImage()\`, ${system.title}`,
  peer: `npm \`${PACKAGES[system.type]}\``,
  unit: "ms",
  target: 0.05,
  tools: system.tools,
  runs: 3,
  warmUp: false,
  async prepare(shop) {
    const { openImage } = await import("../../../mod.ts");
    const { writeFile } = await import(`../peers/${PACKAGES[system.type]}.ts`);
    const original = await shop.randomFile("large.bin", SIZE);
    const bytes = Deno.readFileSync(original);
    const side = (write, judge) => async () => {
      const image = await blankVolume(shop, system);
      const ms = await timed(() => write(image, `/${basename(original)}`, bytes));
      await judge(shop, system, image, original);
      return ms;
    };
    return {
      ours: side(async (path, name, bytes) => {
        using image = await openImage(path);
        image.writeFile(name, bytes);
      }, assertHolds),
      // `fatfs` writes neither the second FAT nor the free count, so `fsck` would fail it.
      peer: side(writeFile, assertReadsBack),
    };
  },
}));
