/** The 8254's gate, which QEMU does not model, and when the timer costs anything. */
import assert from "node:assert/strict";
import { I8254 } from "../../hw/timer/i8254.ts";
import { poll } from "../qemu/compare.ts";
import { testHardware } from "../support/hardware.ts";

const [COUNTER_2, CONTROL, SYSTEM, OUT] = [0x42, 0x43, 0x61, 0x20];

function bench(control, count) {
  const hardware = testHardware(() => []);
  const { io } = hardware;
  io.outb(CONTROL, control);
  for (const byte of [count, count >> 8]) io.outb(COUNTER_2, byte);
  const read = () => (io.outb(CONTROL, 0x80), io.inb(COUNTER_2) | io.inb(COUNTER_2) << 8);
  return { ...hardware, read };
}

Deno.test("I8254 holds a count while the gate is low, in binary or BCD", () => {
  for (const control of [0xb0, 0xb1]) {
    const hardware = bench(control, 0x1200);
    const { io, interrupts, read } = hardware;
    interrupts.wait(0, 2);
    assert.deepEqual([read(), io.inb(SYSTEM) & OUT], [0x1200, 0]);
    io.outb(SYSTEM, 1);
    poll(hardware, SYSTEM, (value) => value & OUT);
    io.outb(SYSTEM, 0);
    const held = read();
    interrupts.wait(0, 2);
    assert.equal(read(), held);
    if (control & 1) assert.match(held.toString(16), /^\d+$/);
  }
});

Deno.test("I8254 starts a one-shot only when the gate rises", () => {
  const hardware = bench(0xb2, 100);
  const { io, interrupts } = hardware;
  const hasStarted = () => (io.outb(CONTROL, 0xe8), (io.inb(COUNTER_2) & 0x40) === 0);
  interrupts.wait(0, 1);
  assert.deepEqual([hasStarted(), hardware.read()], [false, 100]);
  io.outb(SYSTEM, 1);
  assert.equal(hasStarted(), true);
  poll(hardware, SYSTEM, (value) => value & OUT);
});

Deno.test("I8254 asks to be woken only while IRQ 0 is enabled and an edge is to come", () => {
  const { io, interrupts, board } = testHardware(() => []);
  const timer = new I8254(board);
  assert.equal(timer.tick(), Infinity);
  interrupts.enable(0);
  assert.ok(timer.tick() <= 55);
  for (const [port, byte] of [[CONTROL, 0x10], [0x40, 100]]) io.outb(port, byte);
  interrupts.wait(0, 0);
  interrupts.wait(1, 1);
  assert.deepEqual([timer.tick(), interrupts.wait(0, 0)], [Infinity, true]);
  assert.deepEqual([timer.tick(), interrupts.wait(0, 0)], [Infinity, false]);
});

Deno.test("connect() leaves the timer's ports and its IRQ to a driver that brings its own", () => {
  const own = { ports: [0x40], read: () => 7, write() {}, registerName: () => "OWN" };
  const { io, interrupts, board } = testHardware(() => [own]);
  interrupts.enable(0);
  assert.deepEqual([io.inb(0x40), new I8254(board).tick()], [7, Infinity]);
});
