/** The primary ATA channel worked port by port, with nothing taken from our chip or our driver. */
import { BUS_MASTER_BASE } from "../../hw/ata/channel.ts";
import { poll } from "../qemu/compare.ts";

export const Command = {
  READ: 0x20,
  READ_EXT: 0x24,
  READ_DMA: 0xc8,
  READ_DMA_EXT: 0x25,
  WRITE: 0x30,
  WRITE_EXT: 0x34,
  WRITE_DMA: 0xca,
  WRITE_DMA_EXT: 0x35,
  GET_MEDIA_STATUS: 0xda,
  FLUSH: 0xe7,
  FLUSH_EXT: 0xea,
  IDENTIFY: 0xec,
};

const IRQ = 14;
const BUSY = 0x80;
const DATA_REQUEST = 0x08;

export class AtaPorts {
  /** 0 for the master, and 1 for the slave. */
  drive = 0;
  #hardware;
  #io;
  #byDma = false;

  constructor(hardware) {
    this.#hardware = hardware;
    this.#io = hardware.io;
    hardware.interrupts.enable(IRQ);
  }

  /** The status, the error register, and then the count, the address and the device. */
  registers() {
    return [0x3f6, 0x1f1, 0x1f2, 0x1f3, 0x1f4, 0x1f5, 0x1f6].map((port) => this.#io.inb(port));
  }

  interrupted() {
    return this.#hardware.interrupts.wait(IRQ, 0);
  }

  reset() {
    this.#io.outb(0x3f6, 0x04);
    this.#io.outb(0x3f6, 0x00);
    poll(this.#hardware, 0x3f6, (status) => !(status & BUSY));
  }

  /** Waits for the drive. Gives its status, and whether it interrupted. */
  settle() {
    const working = this.#byDma ? BUSY | DATA_REQUEST : BUSY;
    poll(this.#hardware, 0x3f6, (status) => !(status & working));
    this.#byDma = false;
    return [this.#io.inb(0x1f7), this.interrupted()];
  }

  run(command) {
    this.#io.outb(0x1f7, command);
    return this.settle();
  }

  select(drive) {
    this.drive = drive;
    this.#io.outb(0x1f6, 0xe0 | drive << 4);
  }

  address28(sector, count) {
    this.#io.outb(0x1f6, 0xe0 | this.drive << 4 | sector >> 24);
    [count, sector, sector >> 8, sector >> 16].forEach((byte, at) =>
      this.#io.outb(0x1f2 + at, byte)
    );
  }

  address48(sector, count) {
    this.address28(Math.floor(sector / 2 ** 24), count >> 8);
    this.address28(sector % 2 ** 24, count);
  }

  readSector() {
    return new Uint8Array(Uint16Array.from({ length: 256 }, () => this.#io.inw(0x1f0)).buffer);
  }

  writeSector(bytes) {
    for (const word of new Uint16Array(bytes.buffer)) this.#io.outw(0x1f0, word);
  }

  /** `regions` are `[offset in memory, size]`. */
  startDma(command, sector, count, memory, regions) {
    const { dma } = this.#hardware;
    const table = dma.allocate("table", 64, 64);
    const words = new Uint32Array(table.buffer, table.byteOffset, 16);
    words.set(regions.flatMap(([offset, size]) => [dma.addressOf(memory) + offset, size]));
    words[2 * regions.length - 1] |= 0x80000000;
    dma.toDevice(table);
    this.#io.outl(BUS_MASTER_BASE + 4, dma.addressOf(table));
    this.#io.outb(BUS_MASTER_BASE + 2, 0x06);
    if (command < Command.READ_DMA) this.address48(sector, count);
    else this.address28(sector, count);
    this.#io.outb(0x1f7, command);
    const reads = [Command.READ_DMA, Command.READ_DMA + 1, Command.READ_DMA_EXT].includes(command);
    this.#io.outb(BUS_MASTER_BASE, reads ? 0x09 : 0x01);
    this.#byDma = true;
  }

  stopDma() {
    this.#io.outb(BUS_MASTER_BASE, 0);
  }
}
