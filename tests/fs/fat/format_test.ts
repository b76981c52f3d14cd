import assert from "node:assert/strict";
import { detect } from "../../../fs/detect.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { scratch } from "../../support/scratch.ts";
import { run } from "../../support/tools.ts";
import { formatted, TIME } from "../../support/volumes.ts";
import { change, MIB, ours, put, refuses, test, WIDTHS } from "./dosfstools.ts";

const OPTIONS = { type: "fat12", label: "", id: new Uint8Array(16), time: TIME, blank: true };

test("format() makes each width from its smallest size to its largest", () => {
  using folder = scratch();
  for (
    const [type, sizes] of Object.entries({
      fat12: [1 / 32, 1, 2, 2.0625, 3 + 1 / 2048, 16, 255],
      fat16: [2.125, 8, 32, 129, 2048, 4095],
      fat32: [33, 64, 257, 260, 9000],
    })
  ) {
    for (const size of sizes) {
      const disk = change(ours(type, size * MIB), (volume, root) => put(volume, root, "file"));
      assert.partialDeepStrictEqual(detect(disk), { kind: "volume", type });
      const args = ["-i", disk.save(folder.path("image")), "::file"];
      assert.equal(run("mtype", args, { env: { MTOOLS_SKIP_CHECK: "0" } }), "file");
    }
  }
});

Deno.test("format() has a plan for every size between those that it names", () => {
  for (
    const [type, from, to] of [["fat12", 1 / 32, 255], ["fat16", 2.1, 4095], [
      "fat32",
      33,
      2047 * 1024,
    ]]
  ) {
    for (let size = from; size < to * 1.01; size *= 1.01) {
      const disk = ours(type, Math.ceil(Math.min(size, to) * 2048) * 512);
      assert.equal(fat.mount(disk).type, type);
    }
  }
});

Deno.test("format() refuses a size or a label that does not suit, before it writes", () => {
  const refused = (size, options, message) => {
    const disk = new MemoryDisk(size);
    refuses("EINVAL", () => fat.format(disk, { ...OPTIONS, blank: false, ...options }), message);
    assert.equal(disk.calls.write, 0);
  };
  refused(0, {}, /FAT12 .* 32 KiB to 255 MiB/);
  refused(256 * MIB, {}, /FAT12/);
  refused(1440 * 1024, { type: "fat16" }, /FAT16 .* 2.1 MiB/);
  refused(8192 * MIB, { type: "fat16" }, /FAT16/);
  refused(32 * MIB, { type: "fat32" }, /FAT32 .* 33 MiB/);
  refused(2 ** 41, { type: "fat32" }, /FAT32/);
  for (const label of ["TWELVE CHARS", "A/B", "A.B", " A", "AÑO"]) refused(MIB, { label }, /label/);
});

test("format() writes a label and a serial number that mtools reads", () => {
  using folder = scratch();
  for (const { type, size } of WIDTHS) {
    const disk = new MemoryDisk(size);
    fat.format(disk, { ...OPTIONS, type, label: "My Disk", id: Uint8Array.of(4, 3, 2, 1) });
    assert.equal(fat.mount(change(disk, () => {})).label, "My Disk");
    const listing = run("mdir", ["-i", disk.save(folder.path("image"))]);
    assert.match(listing, /is My Disk\s+Volume Serial Number is 0102-0304/);
    fat.format(disk, { ...OPTIONS, type, blank: false });
    assert.equal(fat.mount(change(disk, () => {})).label, "");
  }
});

Deno.test("format() and the same changes at the same time give the same bytes", () => {
  const make = () => {
    const disk = formatted(fat, "fat12", MIB);
    const volume = fat.mount(disk, { now: () => TIME });
    for (let i = 0; i < 20; i++) put(volume, volume.root, `a long name ${i}`);
    volume.unmount();
    return disk.peek();
  };
  assert.deepEqual(make(), make());
});

Deno.test("format() writes a few sectors of a blank 100 GB disk, and mount() reads one", () => {
  const disk = new MemoryDisk(100 * 2 ** 30);
  disk.log = [];
  fat.format(disk, { ...OPTIONS, type: "fat32" });
  assert.ok(disk.log.reduce((sum, write) => sum + (write.bytes?.length ?? 0), 0) <= 4096);
  const volume = fat.mount(disk);
  assert.equal(disk.calls.read, 1);
  assert.equal(volume.lookup(volume.root, "nothing"), undefined);
  assert.ok(disk.calls.read <= 5, `${disk.calls.read} reads`);
});
