/** The ATA commands beyond those that our driver uses, one by one and in random order. */
import { AtaPorts, Command } from "../support/ata_ports.ts";
import { diskImage, SECTOR } from "../support/disk_machines.ts";
import { seeded } from "../support/random.ts";
import { compare, SEEDS } from "./compare.ts";

const SECTORS = 4096;
const disks = (folder) =>
  ["hdd0", "hdd1"].map((drive) => diskImage(folder, drive, SECTORS * SECTOR));
const [SET_MULTIPLE, SET_FEATURES, DIAGNOSE] = [0xc6, 0xef, 0x90];
const WITHOUT_DATA = [
  ...[0x10, 0x70, 0x94, 0x95, 0x96, 0x97, 0x98, 0x99, 0xe0, 0xe1, 0xe2, 0xe3, 0xe5, 0xe6],
  ...[0x27, 0xf8, Command.FLUSH, Command.FLUSH_EXT],
];
/** Each is a command, and whether it writes, moves blocks, and has a 48-bit address. */
const BY_PIO = [
  ...[[0x20], [0x21], [0x24, "48"], [0xc4, "block"], [0x29, "block", "48"]],
  ...[[0x30], [0x31], [0x3c], [0x34, "48"], [0xc5, "block"], [0x39, "block", "48"]]
    .map((command) => [...command, "writes"]),
];

/** After the power commands QEMU clears the obsolete bit that says that a seek is complete. */
const withoutSeekComplete = ([status, ...rest]) => [status & ~0x10, ...rest];

function identify(ata) {
  ata.run(Command.IDENTIFY);
  return new Uint16Array(ata.readSector().buffer);
}

compare("AtaChannel knows the commands of first drivers", {
  disks,
  differences: {
    "verify steps on": ["00 0d", "03 0a"],
    "verify past the end": ["41 true", "50 true"],
    "DMA mode at power-on": ["407 3f", "07 203f"],
  },
}, (hardware, note) => {
  const { io } = hardware;
  const ata = new AtaPorts(hardware);
  const words = identify(ata);
  note("words", ...[0, 47, 48, 49, 51, 53, 54, 55, 56, 57, 58, 59, 62, 64].map((at) => words[at]));
  note("more words", ...words.subarray(65, 69), words[80], words[84] & 0xc000, words[87] & 0xc000);
  note("DMA mode at power-on", words[63], words[88]);
  for (const command of [...WITHOUT_DATA, 0x40, 0x41, 0x42]) {
    ata.address48(10, 3);
    note(`command ${command}`, ...withoutSeekComplete(ata.run(command)), io.inb(0x1f1));
  }
  note("verify steps on", io.inb(0x1f2), io.inb(0x1f3));
  ata.address28(SECTORS - 1, 2);
  note("verify past the end", ...ata.run(0x40));
  note("diagnose", ...ata.run(DIAGNOSE), ...ata.registers().slice(0, 6));
  for (const mode of [0x00, 0x0c, 0x11, 0x22, 0x45, 0x80]) {
    io.outb(0x1f2, mode);
    io.outb(0x1f1, 0x03);
    note(`mode ${mode}`, ...ata.run(SET_FEATURES));
    if (mode > 0x10) note(`mode ${mode} shows`, ...[62, 63, 88].map((at) => identify(ata)[at]));
  }
  io.outb(0x1f6, 0xa3);
  io.outb(0x1f2, 17);
  note("geometry", ...ata.run(0x91));
  ata.address28(1, 1);
  io.outb(0x1f6, 0xa1);
  ata.run(Command.READ);
  const bytes = ata.readSector();
  const place = [17, 63].find((sector) => {
    ata.address28(sector, 1);
    ata.run(Command.READ);
    return ata.readSector().toHex() === bytes.toHex();
  });
  note("sector 1 of head 1, with 4 heads of 17", place);
});

for (const seed of SEEDS) {
  compare(`AtaChannel follows random commands, seed ${seed},`, { disks }, (hardware, note) => {
    const { io, dma } = hardware;
    const ata = new AtaPorts(hardware);
    const random = seeded(seed);
    const memory = dma.allocate("data", 0x10000, 0x10000);
    const blocks = [16, 16];
    const place = () => [random.next(SECTORS - 40), 1 + random.next(random.pick([2, 20]))];
    const steps = [
      () => (ata.address48(...place()), withoutSeekComplete(ata.run(random.pick(WITHOUT_DATA)))),
      () => {
        const block = random.pick([0, 1, 2, 3, 4, 4, 8, 16, 32]);
        io.outb(0x1f2, block);
        const result = ata.run(SET_MULTIPLE);
        if (!(result[0] & 1)) blocks[ata.drive] = block;
        return result;
      },
      () => {
        io.outb(0x1f1, random.pick([0x02, 0x82, 0x55, 0xaa, 0x66, 0xcc, 0x05, 0x85, 0x00, 0x77]));
        return [...ata.run(SET_FEATURES), identify(ata)[85] & 0x20];
      },
      () => {
        const [sector, count] = place();
        dma.toDevice(memory.fill(sector));
        const command = random.pick([0xc8, 0xc9, 0xca, 0xcb, 0x25, 0x35]);
        ata.startDma(command, sector, count, memory, [[2 * random.next(999), count * SECTOR]]);
        const result = ata.settle();
        ata.stopDma();
        dma.fromDevice(memory);
        return [...result, memory];
      },
      ...Array(3).fill(() => {
        const [command, ...traits] = random.pick(BY_PIO);
        const [sector, count] = place();
        const block = traits.includes("block") ? blocks[ata.drive] : 1;
        ata[traits.includes("48") ? "address48" : "address28"](sector, count);
        const seen = ata.run(command);
        for (let done = 1; block > 0 && done <= count; done++) {
          if (traits.includes("writes")) ata.writeSector(random.bytes(SECTOR));
          else seen.push(ata.readSector());
          if (done % block === 0 || done === count) seen.push(...ata.settle());
        }
        return [command, ...seen];
      }),
    ];
    for (let step = 0; step < 40; step++) {
      ata.select(random.next(2));
      note(step, ...random.pick(steps)(), ...ata.registers().slice(1));
    }
  });
}
