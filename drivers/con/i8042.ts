/** The 8042 keyboard controller, as the console driver uses it. */
import type { Ports } from "../../kernel/abi/hardware.ts";

export const KEYBOARD_IRQ = 1;

enum Port {
  DATA = 0x60,
  STATUS = 0x64,
  COMMAND = 0x64,
}

enum Status {
  OUTPUT_FULL = 0x01,
  INPUT_FULL = 0x02,
}

enum Command {
  WRITE_CONFIGURATION = 0x60,
}

enum Configuration {
  KEYBOARD_INTERRUPT = 0x01,
  SYSTEM = 0x04,
  MOUSE_DISABLED = 0x20,
  /** Turns the keyboard's scancode set 2 into set 1. */
  TRANSLATE = 0x40,
}

const MAX_POLLS = 100_000;

/**
 * Has the controller interrupt for each byte of scancode set 1. It resets nothing and asks nothing,
 * so keys that were pressed before this driver started are still there to be read.
 */
export function startKeyboard(io: Ports): void {
  const { KEYBOARD_INTERRUPT, SYSTEM, MOUSE_DISABLED, TRANSLATE } = Configuration;
  send(io, Port.COMMAND, Command.WRITE_CONFIGURATION);
  send(io, Port.DATA, KEYBOARD_INTERRUPT | SYSTEM | MOUSE_DISABLED | TRANSLATE);
}

/** Whether a byte from the keyboard is waiting. */
export function hasScancode(io: Ports): boolean {
  return (io.inb(Port.STATUS) & Status.OUTPUT_FULL) !== 0;
}

/** Takes the byte that is waiting. */
export function readScancode(io: Ports): number {
  return io.inb(Port.DATA);
}

function send(io: Ports, port: Port, byte: number): void {
  for (let polls = 0; io.inb(Port.STATUS) & Status.INPUT_FULL; polls++) {
    if (polls === MAX_POLLS) throw new Error("Cannot set up the keyboard: the 8042 stays busy");
  }
  io.outb(port, byte);
}
