import { diskImage, FLOPPY_SIZE, SECTOR } from "../support/disk_machines.ts";
import { FloppyPorts } from "../support/floppy_ports.ts";
import { compare } from "./compare.ts";

const { transfer } = FloppyPorts;
const [READ, WRITE, MULTI_TRACK] = [0x46, 0x45, 0x80];
const [TO_MEMORY, FROM_MEMORY] = [0x46, 0x4a];

const disks = (folder) => [
  diskImage(folder, "fdd0"),
  diskImage(folder, "fdd1", FLOPPY_SIZE, { readOnly: true }),
];

compare("FloppyController resets, seeks and senses", {
  disks,
  differences: {
    "cylinder after a reset": ["4f", "00"],
    "status while held in reset": ["00", "80"],
  },
}, (hardware, note) => {
  const { io } = hardware;
  const floppy = new FloppyPorts(hardware);
  io.outb(0x3f2, 0x00);
  note("held in reset", io.inb(0x3f2), floppy.interrupted());
  io.outb(0x3f2, 0x1c);
  note("out of reset", io.inb(0x3f2), io.inb(0x3f4), floppy.interrupted());
  for (let time = 0; time < 5; time++) note(`sense ${time}`, ...floppy.run(0x08));
  note("version", ...floppy.run(0x10));
  note("invalid", ...floppy.run(0x1f), ...floppy.run(0x00));
  note("specify", ...floppy.run(0x03, 0xdf, 0x02));
  note("configure", ...floppy.run(0x13, 0x00, 0x17, 0x00));
  floppy.send(0x04);
  note("in mid-command", io.inb(0x3f4));
  floppy.send(0x00);
  note("with a result", io.inb(0x3f4), io.inb(0x3f5), io.inb(0x3f4));
  note("changed at power-on", io.inb(0x3f7));
  note("recalibrate", ...floppy.run(0x07, 0), ...floppy.run(0x08), io.inb(0x3f7));
  note("seek", ...floppy.seek(0, 79), io.inb(0x3f7), ...floppy.run(0x04, 0x04));
  io.outb(0x3f2, 0x2d);
  note("second drive", io.inb(0x3f7), ...floppy.run(0x04, 1), ...floppy.seek(1, 7), io.inb(0x3f7));
  note("back", ...floppy.run(0x07, 1), ...floppy.run(0x08), ...floppy.run(0x08));
  io.outb(0x3f2, 0x1c);
  io.outb(0x3f7, 0);
  note("read ID", ...floppy.run(0x4a, 0x04).toSpliced(5, 1));
  io.outb(0x3f4, 0x80);
  const [interrupted, status0, cylinder] = [floppy.interrupted(), ...floppy.run(0x08)];
  note("software reset", interrupted, status0);
  note("cylinder after a reset", cylinder);
  io.outb(0x3f2, 0x00);
  note("status while held in reset", io.inb(0x3f4));
});

compare("FloppyController moves sectors", {
  disks,
  differences: {
    "to the end of the cylinder": ["00 00 00 04 00 01 02 true", "20 00 00 04 00 01 02 true"],
  },
}, (hardware, note) => {
  const { dma } = hardware;
  const floppy = new FloppyPorts(hardware).start();
  const memory = dma.allocate("data", 0x10000, 0x10000);
  const cases = {
    "one sector": [READ, 0, 0, 0, 1, 1],
    "on head 1": [READ, 0, 0, 1, 7, 5],
    "across heads": [READ | MULTI_TRACK, 0, 0, 0, 17, 4],
    "to the end of head 0": [READ | MULTI_TRACK, 0, 0, 0, 10, 9],
    "the last cylinder": [READ | MULTI_TRACK, 0, 79, 0, 2, 34],
    "a write": [WRITE, 0, 40, 1, 3, 2],
    "a write across heads": [WRITE | MULTI_TRACK, 0, 41, 0, 18, 3],
    "the second drive": [READ, 1, 5, 0, 5, 1],
    "to the end of the cylinder": [READ | MULTI_TRACK, 0, 3, 0, 1, 36],
  };
  for (const [name, [opcode, drive, cylinder, head, sector, count]] of Object.entries(cases)) {
    floppy.seek(drive, cylinder);
    const mode = (opcode & ~MULTI_TRACK) === READ ? TO_MEMORY : FROM_MEMORY;
    floppy.prepareDma(mode, dma.addressOf(memory) + 0x123, count * SECTOR);
    note(name, ...floppy.run(...transfer(opcode, drive, cylinder, head, sector)));
    dma.fromDevice(memory);
    note(`${name}: data`, memory, ...floppy.dmaProgress());
  }
  floppy.run(0x13, 0x00, 0x57, 0x00);
  floppy.prepareDma(TO_MEMORY, dma.addressOf(memory), SECTOR);
  note("implied seek", ...floppy.run(...transfer(READ, 0, 60, 0, 1)).slice(1));
  dma.fromDevice(memory);
  note("implied seek: data", memory);
});

compare("FloppyController reports errors", {
  disks,
  differences: {
    "write-protected": ["41 02 00 00 00 01 02 true", "61 02 00 00 00 01 02 true"],
    "no such sector": ["40 04 00 00 00 13 02 true", "40 80 00 00 00 13 02 true"],
    "wrong cylinder": ["40 04 10 09 00 01 02 true", "20 00 00 09 00 02 02 true"],
    "past the track": ["40 80 00 01 00 01 02 true", "20 00 00 01 00 01 02 true"],
    "across 64 KiB": ["true false true", "true true false"],
  },
}, (hardware, note) => {
  const { io, dma } = hardware;
  const floppy = new FloppyPorts(hardware);
  const memory = dma.allocate("data", 0x20000, 0x10000);
  const attempt = (command, { rate = 0, offset = 0, sectors = 1 } = {}) => {
    floppy.start().seek(0, 0);
    io.outb(0x3f7, rate);
    const mode = command[0] === READ ? TO_MEMORY : FROM_MEMORY;
    floppy.prepareDma(mode, dma.addressOf(memory) + offset, sectors * SECTOR);
    return floppy.run(...command);
  };
  note("wrong data rate", ...attempt(transfer(READ, 0, 0, 0, 1), { rate: 2 }));
  note("write-protected", ...attempt(transfer(WRITE, 1, 0, 0, 1)));
  note("no such sector", ...attempt(transfer(READ, 0, 0, 0, 19)));
  note("wrong cylinder", ...attempt(transfer(READ, 0, 9, 0, 1)));
  note("past the track", ...attempt(transfer(READ, 0, 0, 0, 18), { sectors: 2 }));
  dma.toDevice(memory.fill(0));
  attempt(transfer(READ, 0, 0, 0, 1), { offset: 0xfe00, sectors: 2 });
  dma.fromDevice(memory);
  const filled = (at) => memory.subarray(at, at + SECTOR).some(Boolean);
  note("across 64 KiB", filled(0xfe00), filled(0x10000), filled(0));
});

compare("DmaController holds its registers", { disks }, (hardware, note) => {
  const { io, dma } = hardware;
  io.outb(0x0d, 0);
  for (let port = 0; port < 8; port++) {
    io.outb(port, 0x10 + port);
    io.outb(port, 0xf0 + port);
  }
  for (let port = 0; port < 8; port++) note(`port ${port}`, io.inb(port), io.inb(port));
  const half = io.inb(4);
  note("one flip-flop for all", half, io.inb(6), io.inb(2));
  io.outb(0x0c, 0);
  note("flip-flop cleared", io.inb(2), io.inb(2));
  for (const port of [0x81, 0x82, 0x83, 0x87]) io.outb(port, port - 0x70);
  note("pages", ...[0x81, 0x82, 0x83, 0x87].map((port) => io.inb(port)));
  note("status", io.inb(0x08));
  const floppy = new FloppyPorts(hardware).start();
  floppy.prepareDma(TO_MEMORY, dma.addressOf(dma.allocate("data", SECTOR, SECTOR)), SECTOR);
  floppy.run(...transfer(READ, 0, 0, 0, 1));
  note("terminal count, which a read clears", io.inb(0x08), io.inb(0x08));
});
