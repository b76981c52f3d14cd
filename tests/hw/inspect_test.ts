import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { allChips, inspectChip } from "../../hw/inspect.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { Uart } from "../../hw/uart/uart.ts";
import { seeded } from "../support/random.ts";
import { SteppedBoard } from "../support/stepped_board.ts";

/** All of the chips' state is in the first part of their buffer. */
const STATE_SIZE = 2 * 2 ** 20;

function machine() {
  const stepped = new SteppedBoard();
  const hardware = stepped.plugIn((board) => allChips(board).slice(2));
  new Uart(hardware.board, 0).setLines(0);
  return { ...hardware, stepped, chips: allChips(hardware.board) };
}

Deno.test("inspectChip() names registers as traces do, and decodes their bits", () => {
  const { io, board, chips } = machine();
  io.outb(0x1f7, 0xec);
  io.outb(0x3f5, 0x10);
  new Uart(board, 0).deliver(Uint8Array.of(65));
  new I8042(board).press(Uint8Array.of(0x1e));
  const look = (port) => {
    const chip = chips.find(({ ports }) => ports.includes(port));
    const name = chip.registerName(port, false);
    return inspectChip(chip).registers.find((register) => register.name === name);
  };
  assert.deepEqual(look(0x1f7), {
    name: "STATUS",
    value: 0x58,
    bits: { ERR: 0, SENSE_DATA: 0, DRQ: 1, DSC: 1, DF: 0, DRDY: 1, BSY: 0 },
  });
  assert.deepEqual([look(0x3f4).bits.DIO, look(0x3fd).bits.DATA_READY], [1, 1]);
  for (const port of [0x1f2, 0xc002, 0x3f5, 0x3f8, 0x3fa, 0x64, 0x60, 0x08, 0x81, 0x3cc]) {
    assert.equal(look(port).value, io.inb(port), `port ${port.toString(16)}`);
  }
});

Deno.test("inspectChip() changes no byte of any chip, whatever state it is in", () => {
  const { io, board, boardMemory, stepped, chips } = machine();
  const random = seeded(1);
  const state = () => Buffer.from(new Uint8Array(boardMemory.registers, 0, STATE_SIZE));
  assert.ok(board.regions.bytes("the next region", 1).byteOffset < STATE_SIZE);
  // The DMA channels and the bus masters stay off, so that nothing writes to the RAM.
  const ports = chips.flatMap((chip) => chip.ports).filter((port) => port > 0x0f && port < 0xc000);
  for (let round = 0; round < 100; round++) {
    for (let step = 0; step < 100; step++) io.outb(random.pick(ports), random.next(256));
    new Uart(board, 0).deliver(random.bytes(1));
    new Uart(board, 0).setLines(random.next(16) << 4);
    new I8042(board).press(random.bytes(1));
    stepped.work();
    const before = state();
    assert.ok(chips.map(inspectChip).filter(({ registers }) => registers.length > 0).length >= 9);
    assert.ok(before.equals(state()), `round ${round}`);
  }
});
