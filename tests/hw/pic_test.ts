import assert from "node:assert/strict";
import { testHardware } from "../support/hardware.ts";

const inService = (io) => [0x20, 0xa0].map((port) => (io.outb(port, 0x0b), io.inb(port)));

Deno.test("createBoard() masks every line but the cascade, and enable() unmasks one", () => {
  const { io, interrupts } = testHardware(() => []);
  assert.deepEqual([io.inb(0x21), io.inb(0xa1)], [0xfb, 0xff]);
  interrupts.enable(14);
  assert.deepEqual([io.inb(0x21), io.inb(0xa1)], [0xfb, 0xbf]);
  assert.throws(() => interrupts.enable(16), /no such line/);
});

Deno.test("Pic delivers and counts each rising edge, and leaves nothing in service", () => {
  const { io, interrupts, board } = testHardware(() => []);
  for (const irq of [1, 6, 8, 15]) {
    const line = board.line(irq);
    interrupts.enable(irq);
    for (let time = 0; time < irq; time++) {
      line.set(true);
      assert.ok(interrupts.wait(irq, 0));
      line.set(true);
      line.set(false);
      assert.ok(!interrupts.wait(irq, 0));
    }
  }
  assert.deepEqual(board.interruptCounts(), [0, 1, 0, 0, 0, 0, 6, 0, 8, 0, 0, 0, 0, 0, 0, 15]);
  assert.deepEqual(inService(io), [0, 0]);
});

Deno.test("Pic keeps masked requests until their lines are unmasked", () => {
  const { io, interrupts, board } = testHardware(() => []);
  for (const irq of [3, 14, 15]) board.line(irq).set(true);
  assert.ok(!interrupts.wait(3, 0));
  interrupts.enable(3);
  assert.ok(interrupts.wait(3, 0));
  io.outb(0xa1, 0x00);
  assert.deepEqual(board.interruptCounts().slice(14), [1, 1]);
});

Deno.test("Board.line() keeps a shared line high while any device holds it", () => {
  const { interrupts, board } = testHardware(() => []);
  const [first, second] = [board.line(4, 0), board.line(4, 31)];
  interrupts.enable(4);
  const steps = [[first, true], [second, true], [first, false], [first, true], [first, false]];
  for (const [line, high] of steps) line.set(high);
  assert.equal(board.interruptCounts()[4], 1);
  second.set(false);
  second.set(true);
  assert.equal(board.interruptCounts()[4], 2);
});
