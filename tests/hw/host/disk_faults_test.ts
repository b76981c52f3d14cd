import assert from "node:assert/strict";
import { BUS_MASTER_BASE } from "../../../hw/ata/channel.ts";
import { parseDiskFault } from "../../../hw/host/disk/faults.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { AtaPorts, Command } from "../../support/ata_ports.ts";
import { diskImage, openDrive, ourHardware, SECTOR } from "../../support/disk_machines.ts";
import { FloppyPorts } from "../../support/floppy_ports.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";

Deno.test("parseDiskFault() reads a disk's faults, and passes others by", () => {
  assert.deepEqual(parseDiskFault("bad-sector:fdd1:0"), {
    kind: "bad-sector",
    drive: "fdd1",
    number: 0,
  });
  assert.equal(parseDiskFault("power-cut:hdd3:5000000000").number, 5e9);
  for (const spec of ["crash:hdd:50", "", "constructor:hdd0:1"]) {
    assert.equal(parseDiskFault(spec), undefined);
  }
});

Deno.test("parseDiskFault() says what is wrong with a spec", () => {
  const cases = [
    [
      /as power-cut:DRIVE:N/,
      "power-cut",
      "power-cut:hdd0",
      "power-cut:hdd0:",
      "power-cut:hdd0:1:2",
    ],
    [/one of hdd0, /, "read-error:hdd:5", "read-error:hdd4:5", "read-error::5"],
    [
      /1 or more/,
      ...["0", "-1", "1.5", "1e3", " 2", "9".repeat(20)].map((n) => `write-error:hdd0:${n}`),
    ],
  ];
  for (const [message, ...specs] of cases) {
    for (const spec of specs) {
      assert.throws(() => parseDiskFault(spec), { errno: Errno.EINVAL, message });
    }
  }
});

for (const drive of ["hdd1", "fdd0"]) {
  Deno.test(`bad-sector fails just the requests that touch it, on ${drive}`, async () => {
    using folder = scratch();
    const image = diskImage(folder, drive);
    await using hardware = await ourHardware({
      disks: [image],
      faults: [`bad-sector:${drive}:20`],
    });
    const disk = openDrive(hardware, drive);
    const bytes = new Uint8Array(4 * SECTOR);
    assert.equal(disk.read(17 * SECTOR, bytes), -Errno.EIO);
    assert.match(hardware.logged[0], /^.dd.: cannot read sectors 17-20: .* error; resetting/);
    assert.match(hardware.logged.at(-1), /giving up$/);
    assert.equal(disk.write(20 * SECTOR, bytes), -Errno.EIO);
    for (const first of [16, 21]) {
      assert.equal(disk.read(first * SECTOR, bytes), bytes.length);
      assert.deepEqual(bytes, image.bytes.subarray(first * SECTOR, (first + 4) * SECTOR));
    }
  });

  const passing = {
    "read-error": /read .* CRC/,
    "write-error": /write .* CRC/,
    "lost-interrupt": /lost/,
  };
  for (const [kind, line] of Object.entries(passing)) {
    Deno.test(`${kind} is logged and tried again, unseen by the caller, on ${drive}`, async () => {
      using folder = scratch();
      const disks = [diskImage(folder, drive)];
      await using hardware = await ourHardware({ disks, faults: [`${kind}:${drive}:3`] });
      const disk = openDrive(hardware, drive);
      for (let turn = 0; turn < 5; turn++) {
        const [bytes, back] = [seeded(turn).bytes(2 * SECTOR), new Uint8Array(2 * SECTOR)];
        assert.equal(disk.write(turn * 100 * SECTOR, bytes), bytes.length);
        assert.equal(disk.read(turn * 100 * SECTOR, back), back.length);
        assert.deepEqual(back, bytes);
      }
      // The read that finds a floppy's format counts as a transfer too.
      const lost = drive === "fdd0" ? 5 : 4;
      assert.equal(hardware.logged.length, kind === "lost-interrupt" ? lost : 2);
      for (const logged of hardware.logged) assert.match(logged, line);
    });
  }
}

Deno.test("a bad sector leaves its address and its error bits in the controllers", async () => {
  using folder = scratch();
  const disks = [diskImage(folder, "hdd0"), diskImage(folder, "fdd0")];
  const faults = ["bad-sector:hdd0:258", "bad-sector:fdd0:19"];
  await using hardware = await ourHardware({ disks, faults });
  const memory = hardware.dma.allocate("data", 4096, 4096);
  const ata = new AtaPorts(hardware);
  ata.startDma(Command.READ_DMA, 255, 8, memory, [[0, 4096]]);
  ata.settle();
  assert.deepEqual(ata.registers(), [0x41, 0x40, 5, 0x02, 0x01, 0x00, 0xe0]);
  assert.equal(hardware.io.inb(BUS_MASTER_BASE + 2), 0x05);
  const floppy = new FloppyPorts(hardware).start();
  floppy.prepareDma(0x46, memory.byteOffset, 4096);
  const result = floppy.run(...FloppyPorts.transfer(0xc6, 0, 0, 0, 17));
  assert.deepEqual(result, [0x44, 0x20, 0x20, 0, 1, 2, 2, true]);
});

for (const count of [0, 3, 4, 7]) {
  Deno.test(`power-cut lets exactly ${count} sectors reach the image, and then no more`, async () => {
    using folder = scratch();
    const disks = [diskImage(folder, "hdd0", 16 * SECTOR), diskImage(folder, "fdd0")];
    await using hardware = await ourHardware({ disks, faults: [`power-cut:hdd0:${count}`] });
    const memory = hardware.dma.allocate("zeros", 4 * SECTOR, 4096);
    const ata = new AtaPorts(hardware);
    for (let first = 0;; first += 4) {
      ata.startDma(Command.WRITE_DMA, first, 4, memory, [[0, 4 * SECTOR]]);
      if (first + 4 >= count) break;
      ata.settle();
      hardware.io.outb(BUS_MASTER_BASE, 0);
    }
    await hardware.disks.powerCut;
    const floppy = new FloppyPorts(hardware).start();
    floppy.prepareDma(0x4a, memory.byteOffset, SECTOR);
    floppy.send(...FloppyPorts.transfer(0xc5, 0, 0, 0, 1));
    await hardware.disks.detach();
    assert.ok(!ata.interrupted());
    disks[0].bytes.fill(0, 0, count * SECTOR);
    for (const { path, bytes } of disks) assert.deepEqual(Deno.readFileSync(path), bytes);
  });
}
