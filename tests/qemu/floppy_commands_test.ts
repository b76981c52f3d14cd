/** The 82077's commands beyond those that our driver uses, one by one and in random order. */
import { diskImage, SECTOR } from "../support/disk_machines.ts";
import { FloppyPorts } from "../support/floppy_ports.ts";
import { seeded } from "../support/random.ts";
import { compare, SEEDS } from "./compare.ts";

const { transfer } = FloppyPorts;
const [READ, WRITE, VERIFY, MULTI_TRACK] = [0x46, 0x45, 0x56, 0x80];
const [TO_MEMORY, FROM_MEMORY] = [0x46, 0x4a];
const [DUMPREG, LOCK, UNLOCK, SENSE] = [0x0e, 0x94, 0x14, 0x08];
/** QEMU also sets this bit of status register 0 when a transfer has reached another track. */
const SEEK_END = 0x20;
const disks = (folder) => [diskImage(folder, "fdd0"), diskImage(folder, "fdd1")];
const withoutSeekEnd = ([status0, ...rest]) => [status0 & ~SEEK_END, ...rest];

compare("FloppyController starts out of reset, and keeps its settings", {
  disks,
  differences: {
    tape: ["02", "00"],
    "SPECIFY in DUMPREG": ["df 02", "0d 03"],
    "CONFIGURE after a reset": ["07 09", "57 09"],
    "CONFIGURE after a reset, unlocked": ["20 00", "57 09"],
  },
}, (hardware, note) => {
  const { io } = hardware;
  const floppy = new FloppyPorts(hardware);
  note("at power-on", io.inb(0x3f2), io.inb(0x3f4), ...floppy.run(0x10), ...floppy.run(SENSE));
  io.outb(0x3f3, 0x02);
  note("tape", io.inb(0x3f3));
  floppy.start().seek(0, 30);
  floppy.seek(1, 12);
  floppy.run(0x13, 0, 0x57, 9);
  note("perpendicular", ...floppy.run(0x12, 0x80));
  note("lock", ...floppy.run(LOCK));
  const dump = floppy.run(DUMPREG);
  note("DUMPREG", ...dump.slice(0, 4), ...dump.slice(7));
  note("SPECIFY in DUMPREG", ...dump.slice(4, 6));
  note("in", ...floppy.run(0xcf, 0, 5), ...floppy.run(SENSE));
  note("out", ...floppy.run(0x8f, 0, 20), ...floppy.run(SENSE));
  note("CONFIGURE after a reset", ...floppy.start().run(DUMPREG).slice(8, 10));
  note("unlock", ...floppy.run(UNLOCK));
  note("CONFIGURE after a reset, unlocked", ...floppy.start().run(DUMPREG).slice(8, 10));
});

compare("FloppyController waits for a late motor or DMA channel", { disks }, (hardware, note) => {
  const { io, dma } = hardware;
  const floppy = new FloppyPorts(hardware).start();
  const memory = dma.allocate("data", SECTOR, SECTOR);
  const lateness = { motor: [0x3f2, 0x0c, 0x1c], channel: [0x0a, 0x06, 0x02] };
  for (const [name, [port, off, on]] of Object.entries(lateness)) {
    floppy.prepareDma(TO_MEMORY, dma.addressOf(memory), SECTOR);
    io.outb(port, off);
    floppy.send(...transfer(READ, 0, 0, 0, off));
    hardware.interrupts.wait(0, 5);
    io.outb(port, on);
    note(name, ...floppy.run());
    dma.fromDevice(memory);
    note(`${name}: data`, memory);
  }
});

for (const seed of SEEDS) {
  compare(
    `FloppyController follows random commands, seed ${seed},`,
    { disks },
    (hardware, note) => {
      const { dma } = hardware;
      const floppy = new FloppyPorts(hardware).start();
      const random = seeded(seed);
      const memory = dma.allocate("data", 0x10000, 0x10000);
      /** Seeks somewhere, and gives a command there and how many sectors it can reach. */
      const somewhere = (opcode, drive) => {
        const [cylinder, head, sector] = [random.next(79), random.next(2), 1 + random.next(18)];
        floppy.seek(drive, cylinder);
        const reach = 19 - sector + (opcode & MULTI_TRACK && head === 0 ? 18 : 0);
        return [transfer(opcode, drive, cylinder, head, sector), reach];
      };
      const byDma = (drive) => {
        const [opcode, mode] = random.pick([[READ, TO_MEMORY], [WRITE, FROM_MEMORY]]);
        const [command, reach] = somewhere(opcode | MULTI_TRACK, drive);
        const size = (1 + random.next(reach)) * SECTOR;
        floppy.prepareDma(mode, dma.addressOf(memory) + random.next(0x8000), size);
        const result = withoutSeekEnd(floppy.run(...command));
        dma.fromDevice(memory);
        return [...result, memory, ...floppy.dmaProgress()];
      };
      const steps = [
        byDma,
        byDma,
        (drive) => {
          // QEMU never ends a write without DMA, so only reads are compared.
          const [command] = somewhere(READ, drive);
          const last = Math.min(command[4] + random.next(2), 18);
          const [moved, result] = floppy.runWithoutDma(command.with(6, last));
          // QEMU leaves the address on the last sector, where the data sheet has the next.
          return [moved, ...withoutSeekEnd(result).slice(0, 3)];
        },
        (drive) => {
          const [command, reach] = somewhere(VERIFY, drive);
          const counted = command.with(1, command[1] | 0x80).with(8, 1 + random.next(reach));
          return withoutSeekEnd(floppy.run(...counted)).slice(0, 3);
        },
        (drive) => [...floppy.seek(drive, random.next(80)), ...floppy.run(0x04, drive)],
        (drive) => [...floppy.run(0x07, drive), ...floppy.run(SENSE).map((byte) => byte & ~0x04)],
        (drive) => withoutSeekEnd(floppy.run(0x4a, random.next(2) << 2 | drive)).toSpliced(5, 1),
        () => floppy.run(random.pick([LOCK, UNLOCK, 0x10, 0x01, 0x1f, SENSE])),
        () => floppy.run(0x13, 0, random.next(64), random.next(80)),
        () => floppy.run(DUMPREG).slice(0, 4),
      ];
      for (let step = 0; step < 40; step++) {
        const drive = random.next(2);
        hardware.io.outb(0x3f2, 0x3c | drive);
        note(step, ...random.pick(steps)(drive));
        // After a cylinder's last sector QEMU steps the heads on by itself.
        floppy.seek(drive, random.next(80));
      }
    },
  );

  compare(`DmaController follows random writes, seed ${seed},`, {}, ({ io }, note) => {
    const random = seeded(seed);
    const pages = [0x81, 0x82, 0x83, 0x87];
    const steps = [
      () => {
        const port = random.next(8);
        io.outb(0x0c, 0);
        for (const byte of random.bytes(2)) io.outb(port, byte);
      },
      () => io.outb(random.pick(pages), random.next(256)),
      () => io.outb(0x0b, random.next(256)),
      () => io.outb(random.pick([0x0c, 0x0d]), 0),
      () => io.outb(0x09, random.next(8)),
      () => io.inb(random.next(9)),
      () => io.inb(random.next(9)),
      () => io.inb(random.pick(pages)),
    ];
    for (let step = 0; step < 500; step++) note(step, random.pick(steps)());
  });
}
