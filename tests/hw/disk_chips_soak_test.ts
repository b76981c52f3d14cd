/** A driver that has gone wrong may write anything to any port. Its successor must still work. */
import assert from "node:assert/strict";
import { diskChips, openDrive, SECTOR } from "../support/disk_machines.ts";
import { FloppyPorts } from "../support/floppy_ports.ts";
import { AtaPorts, Command } from "../support/ata_ports.ts";
import { seeded } from "../support/random.ts";
import { SteppedBoard } from "../support/stepped_board.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const ROUNDS = SOAK ? 3000 : 100;
const STEPS = 400;

Deno.test("the disk chips take random accesses, and a new driver then works", () => {
  const board = new SteppedBoard();
  let jobs = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const random = seeded(round);
    const hardware = board.plugIn();
    const { io } = hardware;
    const ports = diskChips(hardware.board).flatMap((chip) => chip.ports);
    // Stray DMA really does damage the RAM, so the addresses that it is given stay harmless.
    const harmless = ports.filter((port) => port !== 0x81 && (port & 0xfff4) !== 0xc004);
    const memory = board.ram.subarray(0x800000, 0x810000);
    const [ata, floppy] = [new AtaPorts(hardware), new FloppyPorts(hardware).start()];
    const small = (below) => random.next(8) ? random.next(below) : random.next(256);
    const prepareDma = () =>
      floppy.prepareDma(
        random.pick([0x46, 0x4a]),
        0x800000 + random.next(0x10000),
        1 + random.next(0x6000),
      );
    const startDma = () =>
      ata.startDma(random.pick(Object.values(Command)), random.next(3000), small(4), memory, [[
        0,
        2 * random.next(2000),
      ]]);
    const steps = [
      () => io.outb(random.pick(harmless), random.next(256)),
      () => io[random.pick(["inb", "inw", "inl"])](random.pick(ports)),
      () => ata.writeSector(random.bytes(SECTOR)),
      () => ata.readSector(),
      () => [0x04, 0x00].forEach((value) => io.outb(0x3f6, value)),
      () => [0x00, 0x3c].forEach((value) => io.outb(0x3f2, value)),
      () =>
        floppy.send(
          random.pick([0x45, 0x46, 0xc5, 0xc6]),
          0,
          0,
          small(1),
          small(20),
          2,
          small(20),
          0,
          0,
        ),
      prepareDma,
      startDma,
      () => jobs += board.take(),
      () => board.work(),
    ];
    prepareDma();
    startDma();
    for (let step = 0; step < STEPS; step++) random.pick(steps)();
    for (const drive of ["hdd0", "fdd0"]) {
      const disk = openDrive(board.plugIn(), drive);
      const [bytes, back] = [random.bytes(3 * SECTOR), new Uint8Array(3 * SECTOR)];
      const results = [disk.write(35 * SECTOR, bytes), disk.read(35 * SECTOR, back)];
      assert.deepEqual(results, [bytes.length, bytes.length], `${drive} in round ${round}`);
      assert.deepEqual([back, board.disks[drive].peek(35 * SECTOR, bytes.length)], [bytes, bytes]);
    }
  }
  assert.ok(jobs > ROUNDS);
  if (SOAK) console.log(`disk chips: ${ROUNDS * STEPS} random steps, ${2 * ROUNDS} new drivers`);
});
