/** One suite for both disk drivers, on our board and on QEMU's. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ext2 } from "../../fs/ext2/mod.ts";
import { fat } from "../../fs/fat/mod.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import {
  diskImage,
  driverFor,
  FLOPPY_SIZE,
  openDrive,
  SECTOR,
  testOnBoth,
} from "../support/disk_machines.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { assertFsckIsSilent, readAll, TIME } from "../support/volumes.ts";
import { MemoryDisk } from "../support/memory_disk.ts";
import { attempt } from "../support/tools.ts";

const MIB = 2 ** 20;
const DRIVERS = [
  { name: "FloppyDriver", drive: "fdd1", size: FLOPPY_SIZE, longest: 80, rows: [10, 12, 13] },
  {
    name: "HardDiskDriver",
    drive: "hdd3",
    size: 3 * MIB + SECTOR,
    longest: 600,
    rows: [14, 16, 17],
  },
];

const assertSame = (actual, expected, what) => assert.ok(!Buffer.compare(actual, expected), what);

/** Runs of sectors: the ends of the disk, across a floppy's head and cylinder, and random ones. */
function runs(size, longest) {
  const random = seeded(size);
  const sectors = size / SECTOR;
  const some = Array.from(
    { length: 12 },
    () => [random.next(sectors - longest), 1 + random.next(longest)],
  );
  const edges = [[0, 1], [sectors - 1, 1], [17, 2], [35, 2], [18, 18], [36, 36], [3, 256], [
    5,
    257,
  ]];
  return [...edges, ...some].map(([first, count]) => [first * SECTOR, count * SECTOR]);
}

/** In turn: memory that DMA cannot reach, memory that it can, and some at an odd address. */
function buffer(hardware, turn, length) {
  const start = [undefined, 20 * MIB - 6, 20 * MIB + 1][turn % 3];
  return start ? hardware.ram.subarray(start, start + length) : new Uint8Array(length);
}

for (const { name, drive, size, longest, rows: [initialises, reads, writes] } of DRIVERS) {
  testOnBoth(
    `${name} initialises before it turns interrupts on [R${initialises}]`,
    async (start) => {
      using folder = scratch();
      await using hardware = await start({ disks: [diskImage(folder, drive, size)] });
      const events = [];
      const { io, interrupts } = hardware;
      const driver = driverFor({
        ...hardware,
        io: { ...io, inb: (port) => (events.push("read"), io.inb(port)) },
        interrupts: {
          ...interrupts,
          enable: (irq) => (events.push("enable"), interrupts.enable(irq)),
        },
      }, drive);
      assert.match(events.join(" "), /^(read )+enable( enable)?$/);
      assert.equal(driver.open(Number(drive.at(-1))).size, size);
    },
  );

  testOnBoth(`${name} reads any run of sectors [R${reads}]`, async (start) => {
    using folder = scratch();
    const image = diskImage(folder, drive, size);
    await using hardware = await start({ disks: [image] });
    const disk = openDrive(hardware, drive);
    [...runs(size, longest), [0, size]].forEach(([position, length], turn) => {
      const into = buffer(hardware, turn, length);
      assert.equal(disk.read(position, into), length);
      assertSame(into, image.bytes.subarray(position, position + length), `${position}+${length}`);
    });
    assert.deepEqual(hardware.logged, []);
  });

  testOnBoth(`${name} writes any run of sectors and no others [R${writes}]`, async (start) => {
    using folder = scratch();
    const image = diskImage(folder, drive, size);
    await using hardware = await start({ disks: [image] });
    const disk = openDrive(hardware, drive);
    runs(size, longest).forEach(([position, length], turn) => {
      const bytes = buffer(hardware, turn, length);
      bytes.set(seeded(turn).bytes(length));
      assert.equal(disk.write(position, bytes), length);
      image.bytes.set(bytes, position);
    });
    assert.equal(disk.sync(), 0);
    assertSame(Deno.readFileSync(image.path), image.bytes, "the image");
    assert.deepEqual(hardware.logged, []);
  });

  testOnBoth(`${name} refuses what is unaligned or past the end`, async (start) => {
    using folder = scratch();
    const image = diskImage(folder, drive, size);
    await using hardware = await start({ disks: [image] });
    const disk = openDrive(hardware, drive);
    const wrong = [[1, 512], [0, 511], [-512, 512], [size, 512], [size - 512, 1024], [NaN, 512]];
    for (const [position, length] of wrong) {
      const bytes = new Uint8Array(length);
      assert.equal(disk.read(position, bytes), -Errno.EINVAL);
      assert.equal(disk.write(position, bytes), -Errno.EINVAL);
      assert.ok(bytes.every((byte) => byte === 0));
    }
    assert.equal(disk.read(size, new Uint8Array(0)), 0);
    assertSame(Deno.readFileSync(image.path), image.bytes, "the image");
  });
}

for (const present of [[0, 3], [1, 2], [0, 1], []]) {
  testOnBoth(`HardDiskDriver.open() finds just the disks {${present}} [R15]`, async (start) => {
    using folder = scratch();
    const disks = present.map((number) => diskImage(folder, `hdd${number}`, (number + 1) * 4096));
    await using hardware = await start({ disks });
    const driver = driverFor(hardware, "hdd");
    for (const number of [-1, 0, 1, 2, 3, 4]) {
      const image = disks[present.indexOf(number)];
      const disk = driver.open(number);
      assert.equal(disk?.size, image?.bytes.length);
      if (!disk) continue;
      assert.deepEqual([disk.class, disk.references, disk.readOnly], ["block", 0, false]);
      const into = new Uint8Array(disk.size);
      disk.read(0, into);
      assertSame(into, image.bytes, image.drive);
    }
  });
}

for (const present of [[0], [1], []]) {
  testOnBoth(`FloppyDriver.open() finds just the disks {${present}} [R11]`, async (start) => {
    using folder = scratch();
    const disks = present.map((number) => diskImage(folder, `fdd${number}`));
    await using hardware = await start({ disks });
    const driver = driverFor(hardware, "fdd");
    for (const number of [-1, 0, 1, 2, 1, 0]) {
      assert.equal(driver.open(number)?.size, present.includes(number) ? FLOPPY_SIZE : undefined);
    }
  });
}

testOnBoth("FloppyDriver copies from a protected disk to the other drive [R11]", async (start) => {
  using folder = scratch();
  const disks = [
    diskImage(folder, "fdd0", FLOPPY_SIZE, { readOnly: true }),
    diskImage(folder, "fdd1"),
  ];
  await using hardware = await start({ disks });
  const driver = driverFor(hardware, "fdd");
  const [from, to] = [driver.open(0), driver.open(1)];
  assert.deepEqual([from.readOnly, to.readOnly], [true, false]);
  const bytes = new Uint8Array(25 * SECTOR);
  for (const position of [0, 2000 * SECTOR, 700 * SECTOR]) {
    assert.equal(from.write(position, bytes), -Errno.EROFS);
    from.read(position, bytes);
    to.write(position + 100 * SECTOR, bytes);
    disks[1].bytes.set(
      disks[0].bytes.subarray(position, position + bytes.length),
      position + 100 * SECTOR,
    );
  }
  for (const { path, bytes } of disks) assertSame(Deno.readFileSync(path), bytes, path);
});

testOnBoth("HardDiskDriver reaches sectors past 24, 28 and 32 bits [R16, R17]", async (start) => {
  using folder = scratch();
  const image = diskImage(folder, "hdd0", (2 ** 32 + 64) * SECTOR);
  await using hardware = await start({ disks: [image] });
  const disk = openDrive(hardware, "hdd0");
  assert.equal(disk.size, (2 ** 32 + 64) * SECTOR);
  using file = Deno.openSync(image.path);
  for (
    const sector of [2 ** 24 - 2, 0xabcdef1, 2 ** 28 - 5, 2 ** 28 - 2, 2 ** 32 - 2, 2 ** 32 + 60]
  ) {
    const bytes = seeded(sector).bytes(4 * SECTOR);
    const [onHost, back] = [new Uint8Array(bytes.length), new Uint8Array(bytes.length)];
    assert.equal(disk.write(sector * SECTOR, bytes), bytes.length);
    file.seekSync(sector * SECTOR, Deno.SeekMode.Start);
    file.readSync(onHost);
    disk.read(sector * SECTOR, back);
    assertSame(onHost, bytes, `sector ${sector} of the image`);
    assertSame(back, bytes, `sector ${sector}`);
  }
});

const VOLUMES = [
  { system: fat, type: "fat12", drive: "fdd0", size: FLOPPY_SIZE, tools: ["fsck.fat", "mtype"] },
  { system: ext2, type: "ext2", drive: "hdd0", size: 4 * MIB, tools: ["e2fsck", "debugfs"] },
];

for (const { system, type, drive, size, tools } of VOLUMES) {
  testOnBoth(`${type} made through the driver of ${drive} passes fsck`, async (start) => {
    using folder = scratch();
    const image = diskImage(folder, drive, size);

    const data = seeded(1).bytes(300_001);
    {
      await using hardware = await start({ disks: [image] });
      const disk = openDrive(hardware, drive);
      system.format(disk, {
        type,
        label: "DRIVER",
        id: seeded(2).bytes(16),
        time: TIME,
        blank: false,
      });
      const volume = system.mount(disk, { now: () => TIME });
      const file = volume.create(volume.mkdir(volume.root, "nest"), "A long name.bin");
      volume.write(file, 0, data);
      assertSame(readAll(volume, file), data, "the file");
      volume.unmount();
    }
    assertFsckIsSilent(type, MemoryDisk.load(image.path));
    const { bytes } = type === "ext2"
      ? attempt("debugfs", ["-R", 'cat "/nest/A long name.bin"', image.path])
      : attempt("mtype", ["-i", image.path, "::/nest/A long name.bin"]);
    assertSame(bytes, data, "the file, as another tool reads it");
  }, tools);
}
