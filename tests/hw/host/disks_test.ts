import assert from "node:assert/strict";
import { createBoard } from "../../../hw/board.ts";
import { DriveBay } from "../../../hw/drive_bay.ts";
import { parseDiskFault } from "../../../hw/host/disk/faults.ts";
import { attachDisks } from "../../../hw/host/disk/disks.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { Memory } from "../../../kernel/abi/ipc/memory.ts";
import {
  diskChips,
  diskImage,
  FLOPPY_SIZE,
  openDrive,
  ourHardware,
  SECTOR,
} from "../../support/disk_machines.ts";
import { testHardware } from "../../support/hardware.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";

async function assertRefused(disks, errno, message, faults = []) {
  const attached = attachDisks(createBoard(new Memory().buffer), disks, faults.map(parseDiskFault));
  await assert.rejects(attached.ready, (error) => {
    assert.ok(error instanceof SystemError);
    assert.match(error.message, message);
    assert.doesNotMatch(error.message, /\n/);
    return error.errno === errno;
  });
  await attached.detach();
}

Deno.test("attachDisks() lets a driver probe and ask before the board worker has started", async () => {
  using folder = scratch();
  const image = diskImage(folder, "hdd2", 8 * SECTOR, { readOnly: true });
  const board = createBoard(new Memory().buffer);
  const disks = attachDisks(board, [image], []);
  const disk = openDrive(testHardware(diskChips, board), "hdd2");
  assert.deepEqual([disk.size, disk.readOnly], [8 * SECTOR, true]);
  const bytes = new Uint8Array(disk.size);
  assert.equal(disk.write(0, bytes), -Errno.EROFS);
  assert.equal(disk.read(0, bytes), bytes.length);
  assert.deepEqual(bytes, image.bytes);
  await disks.detach();
  await disks.detach();
});

Deno.test("attachDisks() names the image that does not fit, and why", async () => {
  using folder = scratch();
  const image = (drive, size, more) => diskImage(folder, drive, size, more);
  const good = image("hdd0", SECTOR);
  await assertRefused([{ ...good, path: folder.path("a\nb") }], Errno.ENOENT, /a.+b: No such file/);
  await assertRefused([{ ...good, path: folder.root }], Errno.EISDIR, /is a folder/);
  await assertRefused([image("hdd1", 0)], Errno.EINVAL, /hdd1.img: is empty/);
  await assertRefused([image("hdd1", 1000)], Errno.EINVAL, /has 1000 bytes, not whole 512-byte/);
  await assertRefused([image("fdd0", 737792)], Errno.EINVAL, /737792 .* 720K, .* as --hdd1$/);
  await assertRefused([good], Errno.EINVAL, /no disk in hdd1/, ["power-cut:hdd1:5"]);
  await assertRefused([good], Errno.EINVAL, /last sector of hdd0 is 0/, ["bad-sector:hdd0:1"]);
});

Deno.test("attachDisks() lets one machine write an image, or many read it", async () => {
  using folder = scratch();
  const [image, other] = [diskImage(folder, "hdd1", SECTOR), diskImage(folder, "hdd0", SECTOR)];
  const snapshot = { ...image, snapshot: true };
  {
    await using _writer = await ourHardware({ disks: [image] });
    await assertRefused([other, image], Errno.EBUSY, /hdd1.img: is in use/);
    await assertRefused([snapshot], Errno.EBUSY, /is in use/);
  }
  {
    await using _first = await ourHardware({ disks: [snapshot] });
    await using _second = await ourHardware({ disks: [{ ...image, readOnly: true }] });
    await assertRefused([image], Errno.EBUSY, /is in use/);
  }
  await using _last = await ourHardware({ disks: [other, image] });
});

Deno.test("attachDisks() takes a name with commas, spaces and accents", async () => {
  using folder = scratch();
  const image = diskImage(folder, "hdd0", SECTOR);
  const path = folder.path("año, 1 *.img");
  Deno.renameSync(image.path, path);
  await using hardware = await ourHardware({ disks: [{ ...image, path }] });
  assert.equal(openDrive(hardware, "hdd0").write(0, new Uint8Array(SECTOR)), SECTOR);
  assert.deepEqual(Deno.readFileSync(path), new Uint8Array(SECTOR));
});

Deno.test("a snapshot shows its own writes, and leaves the image as it was", async () => {
  using folder = scratch();
  const image = diskImage(folder, "hdd0", FLOPPY_SIZE + SECTOR, { snapshot: true });
  await using hardware = await ourHardware({ disks: [image] });
  const disk = openDrive(hardware, "hdd0");
  const random = seeded(5);
  const expected = image.bytes.slice();
  for (const first of [2880, 0, 127, 128, ...Array.from({ length: 8 }, () => random.next(2880))]) {
    const bytes = random.bytes(Math.min(1 + random.next(300), 2881 - first) * SECTOR);
    assert.equal(disk.write(first * SECTOR, bytes), bytes.length);
    expected.set(bytes, first * SECTOR);
  }
  const seen = new Uint8Array(disk.size);
  assert.deepEqual([disk.sync(), disk.read(0, seen)], [0, disk.size]);
  assert.deepEqual(seen, expected);
  assert.deepEqual(Deno.readFileSync(image.path), image.bytes);
});

Deno.test("the board worker sleeps when there is no job", async () => {
  using folder = scratch();
  await using hardware = await ourHardware({ disks: [diskImage(folder, "hdd0", SECTOR)] });
  openDrive(hardware, "hdd0").read(0, new Uint8Array(SECTOR));
  await until(() => new DriveBay(hardware.board).bell.asleep);
});

Deno.test("an image that is cut short under the machine gives EIO", async () => {
  using folder = scratch();
  const image = diskImage(folder, "hdd0", 8 * SECTOR);
  await using hardware = await ourHardware({ disks: [image] });
  const disk = openDrive(hardware, "hdd0");
  Deno.truncateSync(image.path, 4 * SECTOR);
  assert.equal(disk.read(4 * SECTOR, new Uint8Array(SECTOR)), -Errno.EIO);
  assert.equal(disk.read(3 * SECTOR, new Uint8Array(SECTOR)), SECTOR);
});
