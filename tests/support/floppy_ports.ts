/** The floppy and DMA controllers worked port by port, with nothing taken from our own code. */
import { poll } from "../qemu/compare.ts";

const IRQ = 6;
const READY = 0x80;
const HAS_RESULT = 0x40;
const NON_DMA = 0x20;

export class FloppyPorts {
  #hardware;
  #io;

  constructor(hardware) {
    this.#hardware = hardware;
    this.#io = hardware.io;
    hardware.interrupts.enable(IRQ);
  }

  /** Resets the controller, with both motors on. */
  start() {
    this.#io.outb(0x3f2, 0x00);
    this.#io.outb(0x3f2, 0x3c);
    for (let drive = 0; drive < 4; drive++) this.run(0x08);
    this.#io.outb(0x3f7, 0);
    this.run(0x03, 0xdf, 0x02);
    return this;
  }

  interrupted() {
    return this.#hardware.interrupts.wait(IRQ, 0);
  }

  send(...bytes) {
    for (const byte of bytes) this.#io.outb(0x3f5, byte);
  }

  /** Gives a command's result, and then whether it interrupted. */
  run(...bytes) {
    this.send(...bytes);
    const result = [];
    while (poll(this.#hardware, 0x3f4, (status) => status & READY) & HAS_RESULT) {
      result.push(this.#io.inb(0x3f5));
    }
    return [...result, this.interrupted()];
  }

  /** Runs a command whose data goes through the FIFO. Gives the bytes moved, and the result. */
  runWithoutDma(command, data) {
    this.run(0x03, 0xdf, 0x03);
    this.send(...command);
    const moved = [];
    while (poll(this.#hardware, 0x3f4, (status) => status & READY) & NON_DMA) {
      if (data) this.#io.outb(0x3f5, data[moved.length]);
      moved.push(data ? data[moved.length] : this.#io.inb(0x3f5));
    }
    const result = this.run();
    this.run(0x03, 0xdf, 0x02);
    return [Uint8Array.from(moved), result];
  }

  seek(drive, cylinder) {
    return [...this.run(0x0f, drive, cylinder), ...this.run(0x08)];
  }

  /** The bytes of READ DATA or WRITE DATA on a 1.44 MB disk. */
  static transfer(opcode, drive, cylinder, head, sector) {
    return [opcode, head << 2 | drive, cylinder, head, sector, 2, 18, 0x1b, 0xff];
  }

  /** Readies DMA channel 2 and unmasks it. Mode 0x46 is to memory, and 0x4a from it. */
  prepareDma(mode, address, size) {
    const writes = [[0x0a, 6], [0x0c, 0], [0x0b, mode], [0x81, address >> 16]];
    for (const [port, word] of [[4, address], [5, size - 1]]) {
      writes.push([port, word], [port, word >> 8]);
    }
    for (const [port, value] of [...writes, [0x0a, 2]]) this.#io.outb(port, value);
  }

  /** The low and high bytes of channel 2's address, and of its count. */
  dmaProgress() {
    this.#io.outb(0x0c, 0);
    return [4, 4, 5, 5].map((port) => this.#io.inb(port));
  }
}
