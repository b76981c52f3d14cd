/** The same register scripts, played to our UART, 8042 and VGA and to QEMU's. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ConsoleDriver } from "../../drivers/con/driver.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { Uart, UARTS } from "../../hw/uart/uart.ts";
import { VgaText } from "../../hw/vga/text.ts";
import { testHardware } from "../support/hardware.ts";
import { testWith } from "../support/tools.ts";
import { poll } from "./compare.ts";
import { QEMU_TOOLS, qemuHardware } from "./hardware.ts";

const [DATA, IER, IIR, LCR, MCR, LSR, MSR, SCR] = Array.from({ length: 8 }, (_, n) => 0x3f8 + n);
const FCR = IIR;
const CONNECTED = 0xb0;

function ourHardware() {
  const uarts = (board) => UARTS.map((_, number) => new Uart(board, number));
  const hardware = testHardware((board) => [...uarts(board), new I8042(board), new VgaText(board)]);
  new Uart(hardware.board, 0).setLines(CONNECTED);
  return hardware;
}

/** `differences` has `[ours, QEMU's]` by label. `docs/terminals.md` gives the reasons. */
function compare(name, differences, script) {
  testWith(QEMU_TOOLS, `${name} as QEMU's does`, async () => {
    await using qemu = qemuHardware({ args: ["-serial", "null"] });
    const [ours, theirs] = [ourHardware(), qemu].map((hardware) => {
      const notes = {};
      script(hardware, (label, ...values) => notes[label] = Uint8Array.from(values).toHex());
      return notes;
    });
    const pairs = Object.keys(ours).map((label) => [label, [ours[label], theirs[label]]]);
    assert.deepEqual(Object.fromEntries(pairs.filter(([, [a, b]]) => a !== b)), differences);
  });
}

compare("Uart holds its registers and its divisor", {
  "MCR and divisor at reset": ["000000", "080c00"],
}, ({ io }, note) => {
  note("reset", ...[IER, IIR, LCR, LSR, MSR, SCR].map(io.inb));
  note("absent", io.inb(0x2fd), io.inb(0x2ff));
  io.outb(LCR, 0x83);
  note("MCR and divisor at reset", ...[MCR, DATA, IER].map(io.inb));
  io.outb(DATA, 0x34);
  io.outb(IER, 0x12);
  note("latched", ...[DATA, IER, LCR].map(io.inb));
  io.outb(LCR, 0x1b);
  for (const port of [IER, MCR, LSR, MSR, SCR]) io.outb(port, 0xe5);
  note("masked", ...[IER, LCR, MCR, LSR, MSR, SCR].map(io.inb));
  io.outb(LCR, 0x80);
  note("still latched", io.inb(DATA), io.inb(IER));
});

compare("Uart ranks and clears its interrupts, and overruns in loopback", {}, (hardware, note) => {
  const { io, interrupts } = hardware;
  const send = (count) => Array.from({ length: count }, (_, n) => io.outb(DATA, 0x41 + n));
  interrupts.enable(4);
  io.outb(MCR, 0x08);
  io.outb(IER, 0x02);
  note("empty", interrupts.wait(4, 5000), io.inb(IIR), io.inb(IIR));
  send(1);
  note("empty again", interrupts.wait(4, 5000), io.inb(IIR), io.inb(IIR));
  io.outb(MCR, 0x10);
  io.outb(IER, 0x07);
  send(2);
  note("no FIFO", ...[IIR, LSR, IIR, DATA, IIR, IIR, LSR].map(io.inb));
  for (const [control, level] of [[0x07, 1], [0x47, 4], [0x87, 8], [0xc7, 14]]) {
    io.outb(FCR, control);
    send(level);
    note(`trigger ${level}`, io.inb(IIR) & 0xf7, io.inb(LSR), io.inb(DATA));
  }
  note("timeout", poll(hardware, IIR, (cause) => cause === 0xcc));
  io.outb(FCR, 0xc3);
  note("cleared", io.inb(LSR));
  send(17);
  note("overrun", io.inb(IIR), io.inb(LSR), io.inb(LSR));
  note("FIFO", ...Array(16).fill(DATA).map(io.inb), io.inb(LSR));
  io.outb(FCR, 0);
  note("FIFOs off", io.inb(IIR), io.inb(IIR));
});

compare("Uart loops its modem lines back", { changes: ["0b0201", "000000"] }, ({ io }, note) => {
  const status = (control) => (io.outb(MCR, 0x10 | control), io.inb(MSR));
  note("changes", ...[0, 1, 3].map((control) => status(control) & 0x0f));
  note("lines", ...Array.from({ length: 16 }, (_, control) => status(control) & 0xf0));
});

compare("I8042 answers its commands and the keyboard's", {
  "configuration at power-on": ["43", "03"],
}, ({ io, interrupts }, note) => {
  const answers = () => {
    const bytes = [];
    while (io.inb(0x64) & 1) bytes.push(io.inb(0x60));
    return bytes;
  };
  const command = (code, ...data) => {
    io.outb(0x64, code);
    for (const byte of data) io.outb(0x60, byte);
    return answers();
  };
  const keyboard = (...bytes) => bytes.flatMap((byte) => (io.outb(0x60, byte), answers()));
  note("reset", io.inb(0x64));
  note("configuration at power-on", ...command(0x20));
  command(0x60, 0x03);
  note("tests", ...command(0xaa), io.inb(0x64), ...command(0xab));
  for (const code of [0xad, 0xa7, 0xae, 0xa8]) note(code, ...command(code), ...command(0x20));
  note("identity", ...keyboard(0xf2), ...command(0x60, 0x65), ...command(0x20), ...keyboard(0xf2));
  note("keyboard", ...keyboard(0xee, 0xed, 0x07, 0xf3, 0x20, 0xf5, 0xf4, 0xf6, 0xff, 0x12));
  note("injected", ...command(0xd2, 0x1e), io.inb(0x60));
  interrupts.enable(1);
  interrupts.wait(1, 0);
  io.outb(0x60, 0xee);
  note("interrupt", interrupts.wait(1, 5000), ...answers());
  note("masked", ...command(0x60, 0x64), ...keyboard(0xee), interrupts.wait(1, 0));
});

testWith(QEMU_TOOLS, "ConsoleDriver reads QEMU's 8042 and moves its VGA's cursor", async () => {
  await using hardware = qemuHardware({ args: ["-vga", "std"] });
  const { io, interrupts } = hardware;
  // What a BIOS would do: have the adapter answer at the colour ports.
  io.outb(0x3c2, 0x67);
  const driver = new ConsoleDriver(hardware);
  const handle = driver.open(0);
  driver.write(handle, Buffer.from("\x1b[11;5H"));
  for (const code of [0x2a, 0x23, 0xa3, 0xaa, 0x17, 0x97, 0x1c]) {
    io.outb(0x64, 0xd2);
    io.outb(0x60, code);
    assert.ok(interrupts.wait(1, 30_000));
    driver.interrupt();
  }
  const line = Buffer.alloc(8);
  assert.equal(line.toString("utf8", 0, driver.read(handle, line)), "Hi\n");
  driver.idle();
  const crtc = (index) => (io.outb(0x3d4, index), io.inb(0x3d5));
  assert.equal(crtc(0x0e) << 8 | crtc(0x0f), 11 * 80);
});
