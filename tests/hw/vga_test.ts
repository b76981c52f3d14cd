import assert from "node:assert/strict";
import { VgaText } from "../../hw/vga/text.ts";
import { testHardware } from "../support/hardware.ts";

Deno.test("VgaText shows a change however the driver ends it", () => {
  const { io, dma, board } = testHardware((board) => [new VgaText(board)]);
  const vga = new VgaText(board);
  const text = dma.map(0xb8000, 0x8000);
  const set = (index, value) => io.outw(0x3d4, value << 8 | index);
  text[0] = 65;
  dma.toDevice(text);
  assert.equal(vga.frame().cells[0], 65);
  set(0x0f, 0x34);
  set(0x0e, 0x02);
  assert.equal(vga.frame().cursor, 0x234);
  text[160] = 66;
  set(0x0c, 0);
  set(0x0d, 80);
  assert.deepEqual([vga.frame().cells[0], vga.frame().cursor], [66, 0x234 - 80]);
  set(0x0a, 0x20);
  assert.equal(vga.frame().cursor, undefined);
});
