/** GPT, and tables that count in large sectors, beside sgdisk and fdisk. */
import assert from "node:assert/strict";
import { detect } from "../../fs/detect.ts";
import { growGpt } from "../../fs/partitions/gpt.ts";
import { Header, headerChecksum } from "../../fs/partitions/gpt_records.ts";
import { MemoryDisk } from "../support/memory_disk.ts";
import { toSectors } from "../support/power_cut.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";

const MIB = 2 ** 20;
const SGDISK = "sgdisk -n 1:0:+1M -t 1:ef00 -c 1:año -n 3:0:+2M -A 3:set:2 -n 15:0:+1M i";
const test = (name, fn) => testWith(["sgdisk", "sfdisk", "fdisk", "mkfs.fat"], name, fn);

/** sgdisk sleeps for a second after it writes, so its disk is made once. */
let bySgdisk;
const usual = () => (bySgdisk ??= made(SGDISK)).clone();

function made(script) {
  using folder = scratch();
  run("sh", ["-ec", `truncate -s 8M i; ${script}`], { cwd: folder.root });
  return MemoryDisk.load(folder.path("i"));
}

function grown(disk, size) {
  return Object.assign(disk.clone(), { size });
}

function wiped(disk, ...sectors) {
  const copy = disk.clone();
  for (const sector of sectors) copy.poke(sector * 512, new Uint8Array(512));
  return copy;
}

test("detect() reads what sgdisk made as sfdisk does, gaps in the numbers too", () => {
  using folder = scratch();
  const disk = usual();
  const image = disk.save(folder.path("i"));
  const theirs = JSON.parse(run("sfdisk", ["--json", image])).partitiontable;
  const { type, uuid, partitions, notices } = detect(disk).table;
  assert.deepEqual([type, uuid, notices], ["gpt", theirs.id.toLowerCase(), []]);
  assert.deepEqual(
    partitions,
    theirs.partitions.map((it) => ({
      number: Number(it.node.slice(image.length)),
      start: it.start * 512,
      size: it.size * 512,
      type: it.type.toLowerCase(),
      uuid: it.uuid.toLowerCase(),
      name: it.name ?? "",
      bootable: it.attrs === "LegacyBIOSBootable",
    })),
  );
});

test("detect() finds a GPT that is damaged or misplaced, and says so", () => {
  const disk = usual();
  const last = disk.size / 512 - 1;
  const cases = [
    [wiped(disk, 1), /first GPT is damaged/],
    [wiped(disk, 2), /first GPT is damaged/],
    [wiped(disk, last), /backup GPT is damaged/],
    [wiped(disk, last - 32), /backup GPT is damaged/],
    [wiped(disk, 0), /protective MBR/],
    [grown(disk, 9 * MIB), /^the disk has grown/],
    [grown(wiped(disk, 1), 9 * MIB), /first GPT is damaged.*has grown/],
    [grown(disk, 6 * MIB), /shorter/],
  ];
  for (const [hurt, notice] of cases) {
    const { partitions, notices } = detect(hurt).table;
    assert.deepEqual(partitions, detect(disk).table.partitions);
    assert.match(notices.join(), notice);
  }
  assert.match(detect(wiped(disk, 2, last)).name, /GPT .* both damaged/);
});

test("detect() keeps inside the disk, whatever a header with a right checksum says", () => {
  const { next, pick } = seeded(8);
  const sound = wiped(usual(), 8 * MIB / 512 - 1);
  for (let round = 0; round < 300; round++) {
    const [disk, sector] = [sound.clone(), sound.peek(512, 512)];
    const field = pick(["other", "entriesAt", "entryCount", "entrySize", "size", "lastUsable"]);
    Header.at(sector)[field] = pick([next(4), next(600), 2 ** 32 - 1 - next(3), 2 ** 60]);
    Header.at(sector).checksum = headerChecksum(sector);
    disk.poke(512, sector);
    const { table, name } = detect(disk);
    assert.ok(table?.partitions.every(({ start, size }) => start + size <= disk.size) ?? name);
  }
});

test("detect() finds the partitions of a table that counts 4096-byte sectors", () => {
  for (const [label, steps] of [["o", "p\\n"], ["g", ""]]) {
    const add = (number, start) => `n\\n${steps}${number}\\n${start}\\n+511\\n`;
    const disk = made(`printf '${label}\\n${add(1, 256)}${add(2, 1024)}w\\n' | fdisk -b 4096 i
      mkfs.fat -S 4096 --offset 256 i 2048; mkfs.fat -S 4096 --offset 1024 i 2048`);
    const places = detect(disk).table.partitions.map((
      { start, size },
    ) => [start / MIB, size / MIB]);
    assert.deepEqual(places, [[1, 2], [4, 2]]);
  }
});

test("a power cut while a GPT grows leaves the old table or the new", () => {
  for (const start of [usual(), wiped(usual(), 1)]) {
    using folder = scratch();
    const { table } = detect(start);
    const growth = growGpt(start, table, table.partitions.at(-1), 6 * MIB);
    const [disk, cut] = [grown(start, 12 * MIB), grown(start, 12 * MIB)];
    disk.log = [];
    growth.write(disk);
    const sizes = toSectors(disk.log).map(({ position, bytes }) => {
      cut.poke(position, bytes);
      return detect(cut).table.partitions.map(({ size }) => size / MIB).join();
    });
    assert.deepEqual([...new Set(sizes)], ["1,2,1", "1,2,6"]);
    assert.match(run("sgdisk", ["-v", disk.save(folder.path("i"))]), /^\s*No problems found/);
  }
});
