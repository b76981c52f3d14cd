import { BUS_MASTER_BASE } from "../../hw/ata/channel.ts";
import { diskImage, SECTOR } from "../support/disk_machines.ts";
import { seeded } from "../support/random.ts";
import { AtaPorts, Command } from "../support/ata_ports.ts";
import { compare } from "./compare.ts";

const SECTORS = 4096;
const master = (folder) => [diskImage(folder, "hdd0", SECTORS * SECTOR)];

compare("AtaChannel resets and holds its registers", {
  disks: master,
  differences: { "error at power-on": ["01", "00"], "a reset interrupts": ["false", "true"] },
}, (hardware, note) => {
  const { io } = hardware;
  const ata = new AtaPorts(hardware);
  note("error at power-on", io.inb(0x1f1));
  ata.reset();
  note("a reset interrupts", ata.interrupted());
  for (const value of [0x11, 0xa5]) {
    for (let port = 0x1f2; port <= 0x1f5; port++) io.outb(port, value + port);
  }
  io.outb(0x1f6, 0x43);
  note("written", ...ata.registers());
  io.outb(0x3f6, 0x80);
  note("high bytes", ...ata.registers().slice(2));
  io.outb(0x1f1, 0);
  note("low bytes again after any write", ...ata.registers());
  ata.reset();
  ata.settle();
  note("after reset", ...ata.registers());
  note("data with no transfer", io.inw(0x1f0));
  note("empty channel", ...[1, 2, 3, 4, 5, 6, 7].map((offset) => io.inb(0x170 + offset)));
  io.outb(0x1f6, 0xb0);
  io.outb(0x1f7, Command.IDENTIFY);
  note("absent slave", io.inb(0x1f7), io.inb(0x3f6), io.inb(0x1f1), ata.interrupted());
  note("unclaimed port", io.inb(0x2e0), io.inw(0x2e0), io.inl(0x2e0));
});

compare("AtaChannel answers IDENTIFY DEVICE", {
  disks: (folder) => [diskImage(folder, "hdd0", 2 ** 21), diskImage(folder, "hdd1", 2 ** 38)],
}, (hardware, note) => {
  const ata = new AtaPorts(hardware);
  for (const device of [0xa0, 0xb0]) {
    hardware.io.outb(0x1f6, device);
    note(`${device} offers`, ...ata.run(Command.IDENTIFY));
    const words = new Uint16Array(ata.readSector().buffer);
    note(`${device} geometry`, words[1], words[3], words[6]);
    note(`${device} sizes`, ...words.subarray(60, 62), ...words.subarray(100, 104));
    note(`${device} can`, words[49] & 0x300, words[63] & 7, words[83] & 0xf400, words[85] & 0x20);
    note(`${device} ends`, ...ata.settle());
  }
});

compare("AtaChannel moves sectors by PIO", { disks: master }, (hardware, note) => {
  const { io } = hardware;
  const ata = new AtaPorts(hardware);
  const reads = {
    lba28: [Command.READ, () => ata.address28(0x1ff, 3)],
    lba48: [Command.READ_EXT, () => ata.address48(SECTORS - 3, 3)],
    chs: [Command.READ, () => (ata.address28(0x0002_3e, 3), io.outb(0x1f6, 0xaf))],
  };
  for (const [name, [command, address]] of Object.entries(reads)) {
    address();
    io.outb(0x1f7, command);
    for (let sector = 0; sector < 3; sector++) {
      note(`${name} ${sector}`, ...ata.settle(), ata.readSector());
    }
    note(`${name} ends`, ...ata.settle(), ...ata.registers());
  }
  ata.address28(9, 1);
  ata.run(Command.READ);
  io.outb(0x1f3, 77);
  io.outb(0x1f7, Command.IDENTIFY);
  const doubleWords = Uint32Array.from({ length: SECTOR / 4 }, () => io.inl(0x1f0));
  note("writes are ignored meanwhile", new Uint8Array(doubleWords.buffer));
  for (
    const [command, address] of [[Command.WRITE, "address28"], [Command.WRITE_EXT, "address48"]]
  ) {
    ata[address](command, 2);
    note(`write ${command} asks`, ...ata.run(command));
    for (let sector = 0; sector < 2; sector++) {
      ata.writeSector(seeded(command + sector).bytes(SECTOR));
      note(`write ${command} ${sector}`, ...ata.settle());
    }
    note(`write ${command} ends`, ...ata.registers());
  }
  note("flush", ...ata.run(Command.FLUSH));
  note("flush ext", ...ata.run(Command.FLUSH_EXT));
  io.outb(0x3f6, 0x02);
  note("with interrupts off", ...ata.run(Command.FLUSH));
});

compare("BusMaster moves sectors by its table", { disks: master }, (hardware, note) => {
  const { io, dma } = hardware;
  const ata = new AtaPorts(hardware);
  const memory = dma.allocate("data", 0x40000, 0x10000);
  const cases = {
    "one region": [Command.READ_DMA, 5, 2, [[0, 1024]]],
    "scattered in mid-sector": [Command.READ_DMA, 9, 2, [[9000, 100], [2000, 600], [5000, 324]]],
    "a count and sizes of zero": [Command.READ_DMA, 100, 256, [[0x10000, 0], [0x30000, 0]]],
    "a table with room to spare": [Command.READ_DMA_EXT, 77, 1, [[0x20000, 2048]]],
    "a gathered write": [Command.WRITE_DMA, 1000, 3, [[0x10002, 510], [10, 1026]]],
    "a long write": [Command.WRITE_DMA_EXT, 2000, 257, [[0x30000, 0], [0x10000, 0], [0, 512]]],
  };
  for (const [name, [command, sector, count, regions]] of Object.entries(cases)) {
    ata.startDma(command, sector, count, memory, regions);
    note(name, ...ata.settle(), io.inb(BUS_MASTER_BASE + 2), ...ata.registers());
    io.outb(BUS_MASTER_BASE, 0);
    dma.fromDevice(memory);
    note(`${name}, stopped`, io.inb(BUS_MASTER_BASE + 2), memory);
  }
  io.outb(BUS_MASTER_BASE + 2, 0xff);
  io.outl(BUS_MASTER_BASE + 4, 0x87654323);
  io.outb(BUS_MASTER_BASE, 0xfe);
  note("registers", ...[0, 1, 2, 3, 4, 5, 6, 7].map((at) => io.inb(BUS_MASTER_BASE + at)));
  note("table", io.inl(BUS_MASTER_BASE + 4));
  ata.address28(0, 1);
  io.outb(0x1f7, Command.READ_DMA);
  note("waits for the bus master", io.inb(0x3f6), ata.interrupted());
  ata.reset();
  note("and is reset", ...ata.registers());
});

compare("AtaChannel reports errors", {
  disks: master,
  differences: {
    "GET MEDIA STATUS": ["50 true 00", "41 true 04"],
    "PIO past the end": ["41 true 10", "41 true 04"],
    "DMA past the end": ["41 true 10 05", "41 true 04 04"],
    "DMA write past the end": ["41 true 10 05", "41 true 04 04"],
    "a table that is too short": ["41 true 04 06", "50 false 00 00"],
  },
}, (hardware, note) => {
  const { io, dma } = hardware;
  const ata = new AtaPorts(hardware);
  const memory = dma.allocate("data", 4096, 4096);
  const error = () => io.inb(0x1f1);
  for (const command of [0x00, 0x01, 0xa0, 0xa1, 0xff]) {
    note(`command ${command}`, ...ata.run(command), error());
  }
  note("an error is cleared", ...ata.run(Command.FLUSH), error());
  note("GET MEDIA STATUS", ...ata.run(Command.GET_MEDIA_STATUS), error());
  ata.address28(SECTORS, 1);
  note("PIO past the end", ...ata.run(Command.READ), error());
  const cases = {
    "DMA past the end": [Command.READ_DMA, SECTORS - 1, 2, [[0, 1024]]],
    "DMA write past the end": [Command.WRITE_DMA_EXT, 2 ** 40, 1, [[0, 512]]],
    "a table that is too short": [Command.READ_DMA, 0, 2, [[0, 512]]],
  };
  for (const [name, [command, sector, count, regions]] of Object.entries(cases)) {
    ata.startDma(command, sector, count, memory, regions);
    note(name, ...ata.settle(), error(), io.inb(BUS_MASTER_BASE + 2));
    io.outb(BUS_MASTER_BASE, 0);
  }
  dma.fromDevice(memory);
  note("memory", memory);
});
