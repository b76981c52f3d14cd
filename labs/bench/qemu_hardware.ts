/** QEMU's devices as a `Hardware`, on which a driver runs unchanged. */
import { BUS_MASTER_BASE } from "../../hw/ata/channel.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { Regions } from "../../kernel/abi/ipc/regions.ts";
import { Qtest } from "./qtest.ts";

/** It has raw qtest too, and our copy of QEMU's memory, which `toDevice` and `fromDevice` update. */
export interface QemuHardware extends Hardware {
  qtest: Qtest;
  ram: Uint8Array;
  logged: string[];
}

const MIB = 2 ** 20;
const RAM_SIZE = 32 * MIB;
/** The first MiB has holes for ROMs and the screen, and ISA DMA ends at the sixteenth. */
const FIRST_BUFFER = MIB;
const POLL_MS = 0.1;

const PCI_ADDRESS = 0xcf8;
const PCI_DATA = 0xcfc;
/** Bus 0, device 1, function 1. */
const IDE_FUNCTION = 0x80000900;
const PCI_COMMAND = 0x04;
const PCI_BAR4 = 0x20;
const PORTS_AND_BUS_MASTER = 0x05;

/** Connects to the QEMU that `startQemu` has started in a folder. */
export function connectQemu(folder: string): QemuHardware {
  const raised = new Set<number>();
  const enabled = new Set<number>();
  const qtest = new Qtest(folder, (irq) => raised.add(irq));
  const input = (name: string) => (port: number) => Number(qtest.ask(`${name} ${port}`));
  const output = (name: string, mask: number) => (port: number, value: number) =>
    void qtest.ask(`${name} ${port} ${(value & mask) >>> 0}`);
  const io = {
    inb: input("inb"),
    inw: input("inw"),
    inl: input("inl"),
    outb: output("outb", 0xff),
    outw: output("outw", 0xffff),
    outl: output("outl", 0xffffffff),
  };
  // No BIOS has run, so nobody else has done this.
  io.outl(PCI_ADDRESS, IDE_FUNCTION + PCI_BAR4);
  io.outl(PCI_DATA, BUS_MASTER_BASE);
  io.outl(PCI_ADDRESS, IDE_FUNCTION + PCI_COMMAND);
  io.outl(PCI_DATA, PORTS_AND_BUS_MASTER);

  const ram = new Uint8Array(new SharedArrayBuffer(RAM_SIZE));
  const buffers = new Regions(ram.buffer, 16 * MIB);
  buffers.bytes("first MiB", FIRST_BUFFER);
  const nap = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const logged: string[] = [];
  return {
    io,
    dma: {
      allocate: (name, size, alignment) => buffers.bytes(name, size, alignment),
      addressOf: (bytes) => bytes.buffer === ram.buffer ? bytes.byteOffset : undefined,
      map: (address, size) => ram.subarray(address, address + size),
      toDevice: (bytes) =>
        void qtest.ask(`b64write ${bytes.byteOffset} ${bytes.length} ${bytes.toBase64()}`),
      fromDevice: (bytes) =>
        void bytes.setFromBase64(qtest.ask(`b64read ${bytes.byteOffset} ${bytes.length}`)),
    },
    interrupts: {
      enable: (irq) => void enabled.add(irq),
      wait(irq, timeoutMs) {
        const deadline = performance.now() + timeoutMs;
        const take = (): boolean => enabled.has(irq) && raised.delete(irq);
        while (!take()) {
          // Any command brings the news of interrupts along.
          qtest.ask("endianness");
          if (take()) break;
          if (performance.now() >= deadline) return false;
          Atomics.wait(nap, 0, 0, POLL_MS);
        }
        return true;
      },
    },
    keep: (name, size) => buffers.bytes(name, size),
    log: (line) => void logged.push(line),
    qtest,
    ram,
    logged,
  };
}
