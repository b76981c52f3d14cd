/** Programs channel 2 of the 8237 DMA controller, which moves the floppy controller's data. */
import type { Ports } from "../../kernel/abi/hardware.ts";

enum Register {
  ADDRESS = 0x04,
  COUNT = 0x05,
  COMMAND = 0x08,
  MASK = 0x0a,
  MODE = 0x0b,
  CLEAR_FLIP_FLOP = 0x0c,
  PAGE = 0x81,
}

enum Mode {
  TO_MEMORY = 1 << 2,
  FROM_MEMORY = 1 << 3,
  SINGLE = 1 << 6,
}

const ENABLED = 0;
const CHANNEL = 2;
const MASKED = 1 << 2;
const BYTE_BITS = 8;

/** Turns the chip on, in the modes that a PC uses. Its other channels are left as they are. */
export function enableDma(io: Ports): void {
  io.outb(Register.COMMAND, ENABLED);
}

/** Readies one transfer. The memory is below 16 MiB, and crosses no multiple of 64 KiB. */
export function prepareDma(io: Ports, address: number, size: number, toMemory: boolean): void {
  io.outb(Register.MASK, CHANNEL | MASKED);
  io.outb(Register.MODE, CHANNEL | Mode.SINGLE | (toMemory ? Mode.TO_MEMORY : Mode.FROM_MEMORY));
  io.outb(Register.CLEAR_FLIP_FLOP, 0);
  io.outb(Register.ADDRESS, address);
  io.outb(Register.ADDRESS, address >> BYTE_BITS);
  io.outb(Register.PAGE, address >> 2 * BYTE_BITS);
  // The chip stops when its count passes zero, not when it gets there.
  io.outb(Register.COUNT, size - 1);
  io.outb(Register.COUNT, size - 1 >> BYTE_BITS);
  io.outb(Register.MASK, CHANNEL);
}
