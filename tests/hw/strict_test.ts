/** Each rule of a strict board: a driver that breaks it is told so, and one that keeps it is not. */
import assert from "node:assert/strict";
import { allChips } from "../../hw/inspect.ts";
import { describeAccess, Recorder } from "../../hw/recorder.ts";
import { Uart } from "../../hw/uart/uart.ts";
import { SteppedBoard } from "../support/stepped_board.ts";

const [STATUS, ALTERNATE, BSY] = [0x1f7, 0x3f6, 0x80];
const [OUTPUT, MAIN_STATUS, FIFO] = [0x3f2, 0x3f4, 0x3f5];
const READ_DATA = [0x46, 0, 0, 0, 1, 2, 18, 0x1b, 0xff];

/** A driver's means on a strict board, with correct ways to do the usual things. */
function bench() {
  const stepped = new SteppedBoard({ strict: true });
  const hardware = stepped.plugIn((board) => allChips(board).slice(2));
  new Uart(hardware.board, 0).setLines(0);
  const { io, interrupts } = hardware;
  const times = (count, step) => Array.from({ length: count }, step);
  const until = (port, mask, wanted) => {
    while ((io.inb(port) & mask) !== wanted) stepped.work();
  };
  const out = (port, ...bytes) => bytes.forEach((byte) => io.outb(port, byte));
  const send = (...bytes) =>
    bytes.forEach((byte) => (until(MAIN_STATUS, 0x80, 0x80), out(FIFO, byte)));
  const result = (size) => times(size, () => (until(MAIN_STATUS, 0xc0, 0xc0), io.inb(FIFO)));
  return {
    ...{ ...hardware, ...io, times, until, out, send, result, work: () => stepped.work() },
    sleep: () => interrupts.wait(0, 1),
    command(code, sectors = 1) {
      out(0x1f6, 0xe0);
      out(0x1f2, sectors);
      out(STATUS, code);
    },
    ready: () => until(STATUS, BSY, 0),
    sense: () => (send(0x08), result(2)),
    setUpDma(mode = 0x46, address = 0, size = 512) {
      out(OUTPUT, 0x1c);
      out(0x0b, mode);
      out(0x81, 0x80);
      out(0x04, address, address >> 8);
      out(0x05, size - 1, size - 1 >> 8);
      out(0x0a, 2);
    },
  };
}

/** Each is what the complaint says, and a driver that is wrong in that way only if it is `lazy`. */
const CASES = [
  [/read DATA while BSY was set: wait for DRQ first$/, (d, lazy) => {
    d.command(0xec);
    if (lazy) d.times(5, () => d.inb(ALTERNATE));
    else d.ready();
    d.times(256, () => d.inw(0x1f0));
  }],
  [/read DATA while BSY was set/, (d, lazy) => {
    d.command(0x20, 2);
    d.ready();
    d.times(256, () => d.inw(0x1f0));
    d.work();
    if (!lazy) d.ready();
    d.inw(0x1f0);
  }],
  [/wrote COMMAND while BSY was set/, (d, lazy) => {
    d.interrupts.enable(14);
    d.command(0x30);
    d.ready();
    d.times(256, () => d.outw(0x1f0, 0));
    d.work();
    if (!lazy) assert.ok(d.interrupts.wait(14, 0));
    d.out(STATUS, 0xe7);
  }],
  [/read DATA while DRQ was clear/, (d, lazy) => {
    d.command(0x20);
    d.ready();
    d.times(lazy ? 257 : 256, () => d.inw(0x1f0));
  }],
  [/wrote LBA_LOW while DRQ was set/, (d, lazy) => {
    d.command(0x20);
    d.ready();
    d.times(lazy ? 128 : 256, () => d.inw(0x1f0));
    d.out(0x1f3, 0);
  }],
  [/read DATA as a byte/, (d, lazy) => (d.command(0x20), d.ready(), (lazy ? d.inb : d.inl)(0x1f0))],
  [
    /wrote DATA during a read/,
    (d, lazy) => (d.command(lazy ? 0x20 : 0x30), d.ready(), d.outw(0x1f0, 0)),
  ],
  [/wrote COMMAND within 400 ns of selecting a drive/, (d, lazy) => {
    d.out(0x1f6, 0xb0);
    d.times(lazy ? 3 : 4, () => d.inb(ALTERNATE));
    d.out(STATUS, 0xec);
  }],
  [
    /cleared SRST too soon/,
    (d, lazy) => (d.out(ALTERNATE, 4), lazy || d.sleep(), d.out(ALTERNATE, 0)),
  ],
  [/wrote DEVICE while BSY was set/, (d, lazy) => {
    d.out(ALTERNATE, 4);
    d.times(50, () => d.inb(ALTERNATE));
    d.out(ALTERNATE, 0);
    if (!lazy) d.ready();
    d.out(0x1f6, 0xa0);
  }],
  [/region at 0x80fe00 that crosses a 64 KiB boundary/, (d, lazy) => {
    const table = d.dma.allocate("table", 8, 8);
    new Uint32Array(table.buffer, table.byteOffset).set([0x80fe00, (lazy ? 1024 : 512) + 2 ** 31]);
    d.outl(0xc004, table.byteOffset);
    d.out(0xc000, 1);
  }],
  [
    /wrote FIFO while RQM was clear/,
    (d, lazy) => (d.send(0x03), lazy ? d.out(FIFO, 0) : d.send(0)),
  ],
  [/read FIFO while RQM was clear/, (d, lazy) => (d.send(0x10), lazy ? d.inb(FIFO) : d.result(1))],
  [/wrote FIFO while DIO was set/, (d, lazy) => (d.send(0x10), lazy || d.result(1), d.send(0x10))],
  [/read FIFO while DIO was clear/, (d, lazy) => (lazy || d.send(0x10), d.sleep(), d.inb(FIFO))],
  [
    /wrote FIFO during a reset/,
    (d, lazy) => (d.out(OUTPUT, 0, lazy ? 0 : 12), d.sleep(), d.out(FIFO, 8)),
  ],
  [/sent RECALIBRATE too soon after a reset/, (d, lazy) => {
    d.out(OUTPUT, 0, 0x1c);
    d.times(lazy ? 1 : 4, d.sense);
    d.send(0x07, 0);
  }],
  [/sent SENSE_INTERRUPT while the heads were moving/, (d, lazy) => {
    d.out(OUTPUT, 0x1c);
    d.send(0x0f, 0, 5);
    if (!lazy) d.until(MAIN_STATUS, 0x01, 0);
    assert.deepEqual(d.sense(), [0x20, 5]);
  }],
  [/sent READ_DATA with a seek's interrupt unanswered/, (d, lazy) => {
    d.setUpDma();
    d.send(0x07, 0);
    d.sleep();
    if (!lazy) d.sense();
    d.send(...READ_DATA);
  }],
  [/sent READ_DATA while drive 0's motor was off/, (d, lazy) => {
    d.setUpDma();
    d.out(OUTPUT, lazy ? 0x0c : 0x1c);
    d.send(...READ_DATA);
  }],
  [
    /DIGITAL_OUTPUT selects drive 1/,
    (d, lazy) => (d.out(OUTPUT, lazy ? 0x1d : 0x1c), d.send(0x07, 0)),
  ],
  [/1024 bytes at 0x80fe00, which crosses a 64 KiB boundary/, (d, lazy) => {
    d.setUpDma(0x46, 0xfe00, lazy ? 1024 : 512);
    d.send(...READ_DATA);
  }],
  [
    /DMA channel 2 faced the wrong way/,
    (d, lazy) => (d.setUpDma(lazy ? 0x4a : 0x46), d.send(...READ_DATA)),
  ],
  [
    /DMA channel 2 was masked/,
    (d, lazy) => (d.setUpDma(), d.out(0x0a, lazy ? 6 : 2), d.send(...READ_DATA)),
  ],
  [
    /the high byte of DMA2_COUNT before/,
    (d, lazy) => (d.out(4, 0), lazy || d.out(12, 0), d.out(5, 0)),
  ],
  [/read LINE_STATUS while DLAB was still set/, (d, lazy) => {
    d.out(0x3fb, 0x80);
    d.outw(0x3f8, 1);
    d.out(0x3fb, lazy ? 0x83 : 0x03);
    d.inb(0x3fd);
  }],
  [
    /wrote DIVISOR_LOW again/,
    (d, lazy) => (d.out(0x3fb, 0x83), d.out(0x3f8, ...lazy ? [1, 65] : [1])),
  ],
  [/wrote DATA with the FIFO full/, (d, lazy) => {
    d.out(0x3fa, 1);
    d.times(16, () => d.out(0x3f8, 65));
    if (lazy) d.inb(0x3fd);
    else d.until(0x3fd, 0x20, 0x20);
    d.out(0x3f8, 65);
  }],
  [
    /while the last byte was still there/,
    (d, lazy) => (d.out(0x3f8, 1), lazy || d.sleep(), d.out(0x3f8, 2)),
  ],
  [/wrote DATA while INPUT_FULL was set/, (d, lazy) => {
    d.out(0x64, 0x60);
    if (!lazy) d.until(0x64, 0x02, 0);
    d.out(0x60, 0x41);
  }],
  [
    /read DATA before the answer had come/,
    (d, lazy) => (d.out(0x64, 0xaa), lazy || d.until(0x64, 1, 1), d.inb(0x60)),
  ],
];

for (const [number, [complaint, drive]] of CASES.entries()) {
  Deno.test(`a strict board says "${complaint.source}" (${number})`, () => {
    const [careful, lazy] = [bench(), bench()];
    drive(careful, false);
    drive(lazy, true);
    assert.deepEqual(careful.logged, []);
    assert.equal(lazy.logged.length, 1, lazy.logged.join("\n"));
    assert.match(lazy.logged[0], /^strict_test\.ts:\d+ /);
    assert.match(lazy.logged[0], complaint);
  });
}

Deno.test("Recorder gives a complaint once with its line, and the last accesses by name", () => {
  const d = bench();
  d.command(0x20);
  const line = new Error().stack.match(/strict_test\.ts:(\d+)/)[1];
  d.times(3, () => d.inw(0x1f0));
  d.times(1000, () => d.inb(STATUS));
  const recorder = new Recorder(d.board);
  assert.deepEqual(recorder.takeComplaints(), [
    `strict_test.ts:${Number(line) + 1} read DATA while BSY was set: wait for DRQ first`,
  ]);
  assert.deepEqual(recorder.takeComplaints(), []);
  assert.deepEqual(recorder.lastAccesses("AtaChannel").slice(-3).map(describeAccess), [
    "out COMMAND (0x1f7) <- 0x20",
    "in  DATA (0x1f0) -> 0x00, 3 times",
    "in  STATUS (0x1f7) -> 0xd0, 1000 times",
  ]);
});
