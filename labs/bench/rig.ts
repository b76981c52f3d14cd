/** A rig is a board with no kernel: a driver's `Hardware`, and the far end of each of its cables. */
import type { Frame } from "../../hw/vga/text.ts";
import type { Hardware, Ports } from "../../kernel/abi/hardware.ts";

/** What is plugged in. */
export interface Fitting {
  /** On our board a disk can have a sector that is neither read nor written. */
  disks: { drive: string; path: string; readOnly?: boolean; badSector?: number }[];
  /** The numbers of the serial ports that are there. */
  ports: number[];
}

/** Ours or QEMU's. */
export interface Rig {
  hardware: Hardware;
  /** The same ports, for the check's own use. No rule is kept, and no record. */
  probe: Ports;
  /** Gives the keyboard one scancode. */
  press(scancode: number): void;
  frame(): Frame;
  /** Sends bytes to a serial port. */
  send(port: number, bytes: Uint8Array): void;
  /** Takes what a serial port has sent. */
  collect(port: number): Uint8Array;
}
