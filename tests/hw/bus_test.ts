import assert from "node:assert/strict";
import { diskChips } from "../support/disk_machines.ts";
import { testHardware } from "../support/hardware.ts";

/** A chip that notes each access. Port 0x304 is wide. */
function probe(board, accesses = []) {
  return {
    ports: [0x300, 0x301, 0x304],
    widePorts: [0x304],
    lock: board.lock("probe"),
    read: (port, width) => (accesses.push(["in", port, width]), port === 0x304 ? -2 : port),
    write(port, value, width) {
      if (value === 0xee) throw new Error("broken chip");
      accesses.push(["out", port, value, width]);
    },
    registerName: () => "PROBE",
  };
}

Deno.test("connect() gives a wide port the whole access, and a narrow one a byte at a time", () => {
  const accesses = [];
  const { io } = testHardware((board) => [probe(board, accesses)]);
  assert.deepEqual([io.inb(0x304), io.inw(0x304), io.inl(0x304)], [0xfe, 0xfffe, 0xfffffffe]);
  assert.equal(io.inl(0x300), 0xffff0100);
  accesses.length = 0;
  io.outw(0x300, 0x1234);
  io.outw(0x304, 0x56789);
  io.outb(0x302, 1);
  assert.deepEqual(accesses, [["out", 0x300, 0x34, 1], ["out", 0x301, 0x12, 1], [
    "out",
    0x304,
    0x6789,
    2,
  ]]);
});

Deno.test("connect() refuses two chips on one port", () => {
  assert.throws(() => testHardware((board) => [probe(board), probe(board)]), /port 0x300/);
});

Deno.test("connect() cuts a replaced driver off, and leaves no lock held", () => {
  const accesses = [];
  const old = testHardware((board) => [probe(board, accesses)]);
  old.keep("note", 1)[0] = 7;
  assert.throws(() => old.io.outb(0x300, 0xee), /broken chip/);
  const next = old.successor();
  const calls = [
    () => old.io.outb(0x300, 1),
    () => old.io.inw(0x2000),
    () => old.dma.allocate("buffer", 1, 1),
    () => old.dma.toDevice(new Uint8Array(1)),
    () => old.interrupts.enable(3),
    () => old.interrupts.wait(3, 0),
    () => old.keep("note", 1),
  ];
  for (const call of calls) assert.throws(call);
  assert.deepEqual(accesses, []);
  assert.equal(next.io.inb(0x301), 0x01);
  assert.equal(next.keep("note", 1)[0], 7);
});

Deno.test("Dma.map() gives a device's own memory, which is not the RAM", () => {
  const { dma, board } = testHardware(() => []);
  dma.map(0xb8000, 4000)[160] = 65;
  assert.equal(board.deviceMemory(0xb80a0, 1)[0], 65);
  assert.equal(dma.addressOf(dma.map(0xb8000, 1)), undefined);
  assert.throws(() => dma.map(0x1000, 1), /no device has memory there/);
});

Deno.test("registerName() names every port of the disk hardware and the PIC", () => {
  const { board } = testHardware(() => []);
  const names = new Map();
  for (const chip of [board.pic, ...diskChips(board)]) {
    for (const port of chip.ports) {
      names.set(port, [false, true].map((writing) => chip.registerName(port, writing)).join(" "));
      assert.match(names.get(port), /^[A-Z][A-Z_\d]+ [A-Z][A-Z_\d]+$/);
    }
  }
  assert.equal(names.get(0x1f7), "STATUS COMMAND");
  assert.equal(names.get(0x3f4), "MAIN_STATUS DATA_RATE_SELECT");
  assert.equal(names.get(0x21), "IMR OCW1");
});
