/** QEMU's devices as a `Hardware`, on which our drivers run unchanged. */
import { BUS_MASTER_BASE } from "../../hw/ata/channel.ts";
import { Regions } from "../../kernel/abi/ipc/regions.ts";
import { QEMU, Qtest } from "./qtest.ts";

/** The tools that a test of QEMU names in `testWith`. */
export const QEMU_TOOLS = [QEMU, "mkfifo", "timeout"];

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

/**
 * Starts QEMU with no devices but the chipset's, these `disks` (as `attachDisks` takes them) and
 * whatever `args` add, such as `["-serial", "null"]`. Use it with `await using`.
 *
 * The result is a `Hardware`. It also has the `logged` lines, `ask(command)` for raw qtest, and
 * `ram`, our copy of QEMU's memory, which `dma.toDevice` and `dma.fromDevice` keep in step.
 */
export function qemuHardware({ disks = [], args = [] } = {}) {
  const raised = new Set();
  const enabled = new Set();
  const qtest = new Qtest([...disks.flatMap(driveArguments), ...args], (irq) => raised.add(irq));
  const ask = (command) => qtest.ask(command);
  const input = (name) => (port) => Number(ask(`${name} ${port}`));
  const output = (name, mask) => (port, value) =>
    void ask(`${name} ${port} ${(value & mask) >>> 0}`);
  const io = {
    inb: input("inb"),
    inw: input("inw"),
    inl: input("inl"),
    outb: output("outb", 0xff),
    outw: output("outw", 0xffff),
    outl: output("outl", 0xffffffff),
  };
  // No BIOS has run, so nobody else has done this.
  for (
    const [register, value] of [[PCI_BAR4, BUS_MASTER_BASE], [PCI_COMMAND, PORTS_AND_BUS_MASTER]]
  ) {
    io.outl(PCI_ADDRESS, IDE_FUNCTION + register);
    io.outl(PCI_DATA, value);
  }

  const ram = new Uint8Array(new SharedArrayBuffer(RAM_SIZE));
  const buffers = new Regions(ram.buffer, 16 * MIB);
  buffers.bytes("first MiB", FIRST_BUFFER);
  const nap = new Int32Array(new SharedArrayBuffer(4));
  const logged = [];
  return {
    io,
    dma: {
      allocate: (name, size, alignment) => buffers.bytes(name, size, alignment),
      addressOf: (bytes) => bytes.buffer === ram.buffer ? bytes.byteOffset : undefined,
      map: (address, size) => ram.subarray(address, address + size),
      toDevice: (bytes) =>
        void ask(`b64write ${bytes.byteOffset} ${bytes.length} ${bytes.toBase64()}`),
      fromDevice: (bytes) =>
        void bytes.setFromBase64(ask(`b64read ${bytes.byteOffset} ${bytes.length}`)),
    },
    interrupts: {
      enable: (irq) => void enabled.add(irq),
      wait(irq, timeoutMs) {
        const deadline = performance.now() + timeoutMs;
        const take = () => enabled.has(irq) && raised.delete(irq);
        while (!take()) {
          // Any command brings the news of interrupts along.
          ask("endianness");
          if (take()) break;
          if (performance.now() >= deadline) return false;
          Atomics.wait(nap, 0, 0, POLL_MS);
        }
        return true;
      },
    },
    keep: (name, size) => buffers.bytes(name, size),
    log: (line) => void logged.push(line),
    logged,
    ask,
    ram,
    [Symbol.asyncDispose]: () => qtest.close(),
  };
}

function driveArguments({ drive, path, readOnly }) {
  const bus = drive.startsWith("fdd") ? "floppy" : "ide";
  const file = `format=raw,file=${path.replaceAll(",", ",,")},readonly=${readOnly ? "on" : "off"}`;
  return ["-drive", `if=${bus},index=${drive.at(-1)},${file}`];
}
