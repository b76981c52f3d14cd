// deno-lint-ignore-file no-unused-vars
/** Exercises 8 and 9: the serial ports. Read sheets/serial.md first. */
import { type CharDevice, type Hardware, todo, WOULD_BLOCK } from "hornero/lab";

/** 8. Finds which of the four ports are there, and sets each up. It runs once. */
export function serial_init(hardware: Hardware): void {
  todo(8);
}

/** 9. A new device for port 0, 1, 2 or 3, or `undefined` if the port is not there. */
export function serial_open(number: number): CharDevice | undefined {
  todo(9);
}

/** 9. Runs after each interrupt on a line that you have enabled. */
export function serial_interrupt(irq: number): void {
  todo(9);
}
