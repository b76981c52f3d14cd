/** What the 82077's data sheet has and QEMU lacks, and the disks that the driver must recognise. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { diskImage, driverFor, SECTOR, testOnBoth } from "../support/disk_machines.ts";
import { FloppyPorts } from "../support/floppy_ports.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { SteppedBoard } from "../support/stepped_board.ts";

const { transfer } = FloppyPorts;
const [TO_MEMORY, FROM_MEMORY] = [0x46, 0x4a];

for (const sizes of [[160, 2880], [180, 1200], [320, 720], [360, 1440]]) {
  testOnBoth(`FloppyDriver takes disks of ${sizes.join(" and ")} KiB together`, async (start) => {
    using folder = scratch();
    const disks = sizes.map((size, number) => diskImage(folder, `fdd${number}`, size * 1024));
    {
      await using hardware = await start({ disks });
      const driver = driverFor(hardware, "fdd");
      const drives = disks.map((_, number) => driver.open(number));
      for (const [number, drive] of drives.entries()) {
        const { bytes } = disks[number];
        assert.equal(drive.size, bytes.length);
        const tail = new Uint8Array(100 * SECTOR);
        const position = bytes.length - tail.length;
        assert.equal(drive.read(position, tail), tail.length);
        assert.equal(Buffer.compare(tail, bytes.subarray(position)), 0);
        assert.equal(drive.write(3 * SECTOR, tail), tail.length);
        bytes.set(tail, 3 * SECTOR);
      }
      assert.deepEqual(hardware.logged, []);
    }
    for (const { path, bytes } of disks) {
      assert.equal(Buffer.compare(Deno.readFileSync(path), bytes), 0);
    }
  });
}

/** A controller at cylinder 0, whose first track is `track`, and 64 KiB of `memory`. */
function bench() {
  const board = new SteppedBoard();
  const hardware = board.plugIn();
  const floppy = new FloppyPorts(hardware).start();
  const memory = hardware.dma.allocate("data", 0x10000, 0x10000);
  const track = seeded(1).bytes(18 * SECTOR).map((byte) => 1 + byte % 200);
  const disk = board.disks.fdd0;
  disk.write(0, track);
  const byDma = (mode, size, command, offset = 0) => {
    floppy.prepareDma(mode, memory.byteOffset + offset, size);
    return floppy.run(...command).slice(0, 7);
  };
  return { floppy, memory, track, disk, byDma };
}

Deno.test("FORMAT TRACK fills a track, and refuses a layout that an image cannot hold", () => {
  const { floppy, memory, disk, byDma } = bench();
  const format = (filler) => [0x4d, 0x04, 2, 18, 0x6c, filler];
  const ids = Array.from({ length: 18 }, (_, at) => [0, 1, at * 5 % 18 + 1, 2]).flat();
  const head1 = () => [...new Set(disk.peek(18 * SECTOR, 18 * SECTOR))];
  memory.set(ids);
  assert.deepEqual([byDma(FROM_MEMORY, 72, format(0xf6)).slice(0, 3), head1()], [[4, 0, 0], [
    0xf6,
  ]]);
  assert.deepEqual([floppy.runWithoutDma(format(7), ids)[1].slice(0, 3), head1()], [[4, 0, 0], [
    7,
  ]]);
  memory[2] = 19;
  assert.deepEqual([byDma(FROM_MEMORY, 72, format(9)).slice(0, 3), head1()], [[0x44, 2, 0], [7]]);
  assert.equal(disk.peek(36 * SECTOR, 1)[0], 0);
});

Deno.test("without DMA, sectors go through the FIFO and on to the next head", () => {
  const { floppy, disk } = bench();
  const data = seeded(2).bytes(19 * SECTOR);
  const ended = [0, 0, 0, 1, 0, 1, 2, true];
  assert.deepEqual(floppy.runWithoutDma(transfer(0xc5, 0, 0, 0, 18), data), [data, ended]);
  assert.deepEqual(disk.peek(17 * SECTOR, data.length), data);
  assert.deepEqual(floppy.runWithoutDma(transfer(0xc6, 0, 0, 0, 18)), [data, ended]);
});

Deno.test("the scans stop at the first sector that satisfies them", () => {
  const { memory, track, byDma } = bench();
  const scan = (opcode) => {
    const result = byDma(FROM_MEMORY, 18 * SECTOR, transfer(opcode, 0, 0, 0, 1).with(8, 1));
    return [result[2], result[5]];
  };
  memory.set(track.subarray(4 * SECTOR, 5 * SECTOR), 4 * SECTOR);
  memory[4 * SECTOR + 9] = 0xff;
  assert.deepEqual(scan(0x51), [0x08, 5]);
  assert.deepEqual(scan(0x5d), [0x00, 1]);
  memory.fill(0).fill(250, 2 * SECTOR, 3 * SECTOR);
  assert.deepEqual(scan(0x59), [0x00, 3]);
  assert.deepEqual(scan(0x51), [0x04, 18]);
});

Deno.test("READ TRACK starts at the index, and no sector is or can be marked as deleted", () => {
  const { memory, track, disk, byDma } = bench();
  assert.equal(byDma(TO_MEMORY, track.length, transfer(0x42, 0, 0, 0, 7))[0], 0);
  assert.deepEqual(memory.slice(0, track.length), track);
  assert.deepEqual(byDma(TO_MEMORY, 2048, transfer(0x4c, 0, 0, 0, 2)), [0, 0, 0x40, 0, 0, 2, 2]);
  assert.deepEqual(memory.slice(0, SECTOR), track.slice(SECTOR, 2 * SECTOR));
  assert.deepEqual(byDma(FROM_MEMORY, SECTOR, transfer(0x49, 0, 0, 0, 1)).slice(0, 2), [0x40, 2]);
  assert.deepEqual(disk.peek(0, track.length), track);
});

Deno.test("VERIFY reads the disk, and READ ID sees each sector pass", () => {
  const { floppy, disk } = bench();
  assert.deepEqual(floppy.run(...transfer(0x56, 0, 0, 0, 16)), [0, 0, 0, 1, 0, 1, 2, true]);
  assert.equal(disk.calls.read, 3);
  assert.equal(new Set(Array.from({ length: 18 }, () => floppy.run(0x4a, 0)[5])).size, 18);
});

Deno.test("DmaController counts down, and in verify mode leaves the memory alone", () => {
  const { floppy, memory, track, byDma } = bench();
  assert.equal(byDma(0x42, SECTOR, transfer(0x46, 0, 0, 0, 1))[0], 0);
  assert.deepEqual([memory.some(Boolean), floppy.dmaProgress()], [false, [0, 2, 0xff, 0xff]]);
  byDma(TO_MEMORY | 0x20, SECTOR, transfer(0x46, 0, 0, 0, 1), SECTOR - 1);
  assert.deepEqual(memory.slice(0, SECTOR), track.slice(0, SECTOR).reverse());
});
