import assert from "node:assert/strict";
import { detect } from "../../fs/detect.ts";
import { fat } from "../../fs/fat/mod.ts";
import { readMbr } from "../../fs/partitions/mbr.ts";
import { openPartition } from "../../fs/partitions/partition.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { setU32 } from "../../kernel/abi/data/layout.ts";
import { MemoryDisk } from "../support/memory_disk.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";

const MIB = 2 ** 20;
const EXTENDED = 0x05;

/** Writes a table of `[type, start, sectors]` into a sector. */
function table(disk, sector, ...entries) {
  const bytes = new Uint8Array(66);
  entries.forEach(([type, start, sectors], i) => {
    bytes[i * 16 + 4] = type;
    setU32(bytes, i * 16 + 8, start);
    setU32(bytes, i * 16 + 12, sectors);
  });
  bytes.set([0x55, 0xaa], 64);
  disk.poke(sector * 512 + 446, bytes);
  return disk;
}

const readPartitions = (disk) => readMbr(disk).partitions;

function inSectors(disk) {
  return readPartitions(disk).map(({ number, start, size }) => [number, start / 512, size / 512]);
}

testWith(
  ["sfdisk", "mkfs.fat", "mtype"],
  "readMbr() finds what sfdisk made, logical ones too, and each can be written",
  () => {
    using folder = scratch();
    const image = new MemoryDisk(16 * MIB).save(folder.path("image"));
    const script = ["1: size=2M,type=c", "3: size=10M,type=f", "4: type=83", "5: size=2M"];
    const lines = [...script, "6: size=1M", "7: size=3M"].map((line) => image + line).join("\n");
    run("sh", ["-c", 'echo "$1" | sfdisk -q "$0"', image, lines]);
    const expected = JSON.parse(run("sfdisk", ["--json", image])).partitiontable.partitions
      .filter(({ type }) => type !== "f")
      .map(({ node, start, size }) => [Number(node.slice(image.length)), start, size]);
    assert.deepEqual(expected.map(([number]) => number), [1, 4, 5, 6, 7]);
    for (const [number, start, size] of expected) {
      run("mkfs.fat", ["--offset", `${start}`, "-n", `P${number}`, image, `${size / 2}`]);
    }

    const disk = MemoryDisk.load(image);
    assert.deepEqual(inSectors(disk), expected);
    assert.deepEqual(detect(disk), { kind: "partitioned", table: readMbr(disk) });
    for (const partition of readPartitions(disk)) {
      const volume = fat.mount(openPartition(disk, partition));
      volume.write(volume.create(volume.root, "label"), 0, new TextEncoder().encode(volume.label));
      volume.unmount();
    }
    disk.save(image);
    for (const [number, start] of expected) {
      assert.equal(run("mtype", ["-i", `${image}@@${start * 512}`, "::label"]), `P${number}`);
    }
  },
);

Deno.test("readMbr() lists each logical partition once when the list loops", () => {
  const disk = table(new MemoryDisk(MIB), 0, [EXTENDED, 100, 1000]);
  table(disk, 100, [0x83, 1, 9], [EXTENDED, 50, 50]);
  table(disk, 150, [0x83, 1, 9], [EXTENDED, 0, 50]);
  assert.deepEqual(inSectors(disk), [[5, 101, 9], [6, 151, 9]]);
});

Deno.test("readMbr() gives no number to an empty link or to rubbish in a spare entry", () => {
  const disk = table(new MemoryDisk(MIB), 0, [EXTENDED, 100, 1000]);
  table(disk, 100, [0, 0, 0], [EXTENDED, 50, 50], [0x83, 900, 900]);
  table(disk, 150, [0x83, 1, 9]);
  assert.deepEqual(inSectors(disk), [[5, 151, 9]]);
});

Deno.test("readMbr() stops at partition 255", () => {
  const disk = table(new MemoryDisk(MIB), 0, [EXTENDED, 2, 2000]);
  for (let at = 0; at < 1000; at += 2) table(disk, 2 + at, [0x83, 1, 1], [EXTENDED, at + 2, 2]);
  assert.equal(readPartitions(disk).at(-1).number, 255);
});

Deno.test("readMbr() cuts a partition at the end of the disk, and drops one past it", () => {
  const disk = table(new MemoryDisk(MIB), 0, [6, 2000, 100], [6, 3000, 9], [EXTENDED, 4000, 9]);
  assert.deepEqual(inSectors(disk), [[1, 2000, 48]]);
});

Deno.test("openPartition() reaches its own sectors and no others", () => {
  const disk = new MemoryDisk(MIB);
  const part = openPartition(disk, { number: 1, start: 1024, size: 1024 });
  const ones = new Uint8Array(512).fill(1);
  assert.equal(part.write(512, ones), 512);
  for (const position of [-512, 1, 1024]) {
    assert.equal(part.write(position, ones), -Errno.EINVAL);
    assert.equal(part.read(position, new Uint8Array(512)), -Errno.EINVAL);
  }
  assert.deepEqual([disk.peek().indexOf(1), disk.peek().lastIndexOf(1)], [1536, 2047]);
  assert.deepEqual([part.sync(), disk.calls.sync], [0, 1]);
});

Deno.test("readMbr() keeps inside the disk, whatever the tables say", () => {
  const { next, pick } = seeded(5);
  let found = 0;
  for (let round = 0; round < 1000; round++) {
    const disk = new MemoryDisk(16 * 512);
    const amount = () => pick([next(4), next(20), next(2 ** 32)]);
    const entry = () => [pick([0, 5, 0x0f, 0x85, 6, next(256)]), amount(), amount()];
    for (let sector = 0; sector < 16; sector++) table(disk, sector, ...[1, 2, 3, 4].map(entry));
    const partitions = readPartitions(disk);
    assert.equal(new Set(partitions.map(({ number }) => number)).size, partitions.length);
    for (const { start, size } of partitions) assert.ok(size > 0 && start + size <= disk.size);
    assert.ok(detect(disk).kind !== "volume");
    found += partitions.length;
  }
  assert.ok(found > 1000);
});
