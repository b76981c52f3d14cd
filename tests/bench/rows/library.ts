/** Writing a large file with `openImage()`, beside the host's own write and flush. */
import { basename } from "node:path";
import { flush, timed } from "../commands.ts";
import { assertHolds, blankVolume, FILE_SYSTEMS } from "../disk_tools.ts";
import { MIB } from "../workshop.ts";

const SIZE = 64 * MIB;

export const LIBRARY_ROWS = FILE_SYSTEMS.map((system) => ({
  name: `library-${system.type}`,
  work: `Write 64 MiB with \`openImage()\`, ${system.title}`,
  peer: "the host's write and flush",
  unit: "ms",
  target: 1.5,
  tools: system.tools,
  async prepare(shop) {
    const { openImage } = await import("../../../mod.ts");
    const original = await shop.randomFile("large.bin", SIZE);
    const bytes = Deno.readFileSync(original);
    return {
      async ours() {
        const path = await blankVolume(shop, system);
        const ms = await timed(async () => {
          using image = await openImage(path);
          image.writeFile(`/${basename(original)}`, bytes);
        });
        await assertHolds(shop, system, path, original);
        return ms;
      },
      async peer() {
        const path = shop.fresh("plain.bin");
        return await timed(() => Deno.writeFileSync(path, bytes)) + await flush(path);
      },
    };
  },
}));
