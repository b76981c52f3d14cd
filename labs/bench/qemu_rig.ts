/** QEMU's chips. Each serial port's cable is a named pipe in and a file out. */
import { join } from "node:path";
import { writeAll } from "../../host/files.ts";
import { UARTS } from "../../hw/uart/uart.ts";
import { COLUMNS, ROWS } from "../../hw/vga/text.ts";
import { connectQemu } from "./qemu_hardware.ts";
import { makePipes, startQemu } from "./qtest.ts";
import type { Fitting, Rig } from "./rig.ts";

const Keyboard = { DATA: 0x60, COMMAND: 0x64, PRETEND: 0xd2 };
const Crtc = { INDEX: 0x3d4, DATA: 0x3d5, CURSOR_HIGH: 0x0e, CURSOR_LOW: 0x0f };
const TEXT_ADDRESS = 0xb8000;
const VGA_OUTPUT = { PORT: 0x3c2, COLOUR_WITH_MEMORY: 0x67 };
/** What a BIOS writes for text memory at 0xB8000: an index port, and a value above its index. */
const TEXT_MODE = [[0x3c4, 0x0302], [0x3c4, 0x0204], [0x3ce, 0x1005], [0x3ce, 0x0e06], [
  0x3ce,
  0xff08,
]] as const;
const COLLECTED_AT_ONCE = 64 * 1024;

/** Starts a QEMU in an empty folder, for `qemuRig`. */
export function startQemuRig(folder: string, { disks, ports }: Fitting): AsyncDisposable {
  makePipes(folder, ports.map((port) => `com${port}.in`));
  const serial = ports.flatMap((port) => {
    Deno.writeTextFileSync(join(folder, `com${port}.out`), "");
    const { base, irq } = UARTS[port]!;
    const device = `isa-serial,chardev=com${port},iobase=${base},irq=${irq}`;
    return ["-chardev", `pipe,id=com${port},path=com${port}`, "-device", device];
  });
  return startQemu(folder, disks, ["-vga", "std", ...serial]);
}

export function qemuRig(folder: string, { ports }: Fitting): Rig {
  const hardware = connectQemu(folder);
  const { io, qtest } = hardware;
  io.outb(VGA_OUTPUT.PORT, VGA_OUTPUT.COLOUR_WITH_MEMORY);
  for (const [port, value] of TEXT_MODE) io.outw(port, value);
  const cables = new Map(ports.map((port) => [port, {
    in: Deno.openSync(join(folder, `com${port}.in`), { write: true }),
    out: Deno.openSync(join(folder, `com${port}.out`)),
  }]));
  const crtc = (index: number): number => (io.outb(Crtc.INDEX, index), io.inb(Crtc.DATA));
  return {
    hardware,
    probe: io,
    press(scancode) {
      io.outb(Keyboard.COMMAND, Keyboard.PRETEND);
      io.outb(Keyboard.DATA, scancode);
    },
    frame() {
      const text = qtest.ask(`b64read ${TEXT_ADDRESS} ${COLUMNS * ROWS * 2}`);
      const cells = new Uint16Array(Uint8Array.fromBase64(text).buffer);
      return { cells, cursor: crtc(Crtc.CURSOR_HIGH) << 8 | crtc(Crtc.CURSOR_LOW) };
    },
    send: (port, bytes) => writeAll(cables.get(port)!.in, bytes),
    collect(port) {
      const bytes = new Uint8Array(COLLECTED_AT_ONCE);
      return bytes.slice(0, cables.get(port)!.out.readSync(bytes) ?? 0);
    },
  };
}
