/** How time grows with the work. Here the peer is our own system, with less to do. */
import assert from "node:assert/strict";
import { basename } from "node:path";
import { hornero, numbers, timed } from "../commands.ts";
import { assertFileCount, assertHolds, blankVolume, FILE_SYSTEMS } from "../disk_tools.ts";
import { MIB } from "../workshop.ts";

const BUSY_MS = 700;

/** Times a line on a new machine whose servers have started, so no fixed cost flatters a ratio. */
async function timeOnVolume(shop, image, line) {
  await using machine = await shop.machine({ hdd1: image });
  await machine.output("ls /host /mnt/hdd1; sync");
  return await timed(() => machine.output(`${line} && sync`));
}

function tenfoldRows(system) {
  const row = (name, work, peer, small, side, runs) => ({
    name: `grow-${name}-${system.type}`,
    work: `${work}, ${system.title}`,
    peer,
    unit: "ms",
    target: 12,
    tools: system.tools,
    runs,
    warmUp: false,
    prepare: async (shop) => ({
      ours: await side(shop, 10 * small),
      peer: await side(shop, small),
    }),
  });
  const copying = async (shop, size) => {
    const original = await shop.randomFile(`${size}.bin`, size);
    return async () => {
      const image = await blankVolume(shop, system);
      const ms = await timeOnVolume(shop, image, `cp /host/${basename(original)} /mnt/hdd1`);
      await assertHolds(shop, system, image, original);
      return ms;
    };
  };
  const making = (filesEach) => async (shop, count) => {
    const line = `${await shop.program("make_files")} /mnt/hdd1 ${count} ${filesEach ?? count}`;
    return async () => {
      const image = await blankVolume(shop, system);
      const ms = await timeOnVolume(shop, image, line);
      await assertFileCount(system, image, count);
      return ms;
    };
  };
  return [
    row("size", "`cp` of 200 MiB", "20 MiB", 20 * MIB, copying, 3),
    row("files", "Make 20,000 files, 100 to a folder", "2,000 files", 2000, making(100), 1),
    row("folder", "Make 50,000 files in one folder", "5,000 files", 5000, making(), 1),
  ];
}

function mountRow({ type, title }) {
  const side = async (shop, size) => {
    const image = shop.path(`${size}.img`);
    await hornero("image", "create", image, "--fs", type, "--size", size);
    await hornero("image", "mkdir", image, "/found");
    return async () => {
      await using machine = await shop.machine({ hdd1: image });
      await machine.output("ls /disk");
      const list = async () =>
        assert.equal(await machine.output("ls -d /mnt/hdd1/found"), "/mnt/hdd1/found\n");
      return await timed(list);
    };
  };
  return {
    name: `grow-mount-${type}`,
    work: `Mount a sparse volume of 100 GiB, ${title}`,
    peer: "64 MiB",
    unit: "ms",
    target: 1.2,
    prepare: async (shop) => ({ ours: await side(shop, "100G"), peer: await side(shop, "64M") }),
  };
}

const BUSY_ROW = {
  name: "grow-processes",
  work: "A step of work, among eight busy processes",
  peer: "two processes",
  unit: "µs",
  target: 1.25,
  runs: 3,
  async prepare(shop) {
    const [program, machine] = [await shop.program("busy"), await shop.machine()];
    const side = (processes) => async () => {
      const steps = numbers(await machine.output(`${program} ${processes} ${BUSY_MS}`));
      assert.equal(steps.length, processes);
      return BUSY_MS * 1000 / steps.reduce((sum, count) => sum + count);
    };
    return { ours: side(8), peer: side(2) };
  },
};

export const GROWTH_ROWS = [
  ...FILE_SYSTEMS.flatMap(tenfoldRows),
  ...FILE_SYSTEMS.map(mountRow),
  BUSY_ROW,
];
