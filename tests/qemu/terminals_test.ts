/** The same register scripts, played to our UART, 8042 and VGA and to QEMU's. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ConsoleDriver } from "../../drivers/con/driver.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { Uart, UARTS } from "../../hw/uart/uart.ts";
import { VgaText } from "../../hw/vga/text.ts";
import { testHardware } from "../support/hardware.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";
import { poll, SEEDS } from "./compare.ts";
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

/** `differences` has `[ours, QEMU's]` by label. `docs/hardware.md` gives the reasons. */
function compare(name, differences, script) {
  testWith(QEMU_TOOLS, `${name} as QEMU's does`, async () => {
    await using qemu = qemuHardware({ args: ["-serial", "null", "-vga", "std"] });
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

/** Each answer of the 8042, after the bit of the status that says whether the mouse gave it. */
function ps2Answers(io) {
  const bytes = [];
  for (let status; (status = io.inb(0x64)) & 1;) bytes.push(status & 0x20, io.inb(0x60));
  return bytes;
}

for (const seed of SEEDS) {
  compare(`I8042 follows random commands, seed ${seed},`, {}, ({ io, interrupts }, note) => {
    const random = seeded(seed);
    const command = (code, ...data) => {
      io.outb(0x64, code);
      for (const byte of data) io.outb(0x60, byte);
      return ps2Answers(io);
    };
    const keyboard = (...bytes) => bytes.flatMap((byte) => (io.outb(0x60, byte), ps2Answers(io)));
    const mouse = (...bytes) => bytes.flatMap((byte) => command(0xd4, byte));
    const steps = [
      () => command(random.pick([0x20, 0xa7, 0xa8, 0xa9, 0xaa, 0xab, 0xad, 0xae, 0xc0, 0xff])),
      () => command(random.pick([0x20, 0xd0, 0xd0, 0xdd, 0xdf])),
      () => command(0x60, random.next(128) & 0x77),
      () => command(0xd1, random.next(256) & 0xcf | 1),
      () => command(random.pick([0xd2, 0xd3]), random.next(256)),
      () => keyboard(random.pick([0xee, 0xf2, 0xf4, 0xf5, 0xf6, 0xfa, 0xff, 0x12])),
      () => keyboard(random.pick([0xed, 0xf3, 0xfc]), random.next(8)),
      () => keyboard(0xf0, random.pick([0, 0, 1, 2, 9])),
      () => mouse(random.pick([0xe6, 0xe7, 0xe9, 0xea, 0xeb, 0xf0, 0xf2, 0xf4, 0xf5, 0xf6, 0xff])),
      () => mouse(...random.pick([[0xe8, 3], [0xf3, 40], [0xe9], [0xee, 0x31, 0xec]])),
    ];
    command(0x60, 0x03);
    mouse(0xff);
    for (const irq of [1, 12]) interrupts.enable(irq), interrupts.wait(irq, 0);
    for (let step = 0; step < 400; step++) {
      note(step, ...random.pick(steps)(), interrupts.wait(1, 0), interrupts.wait(12, 0));
    }
  });

  compare(`Uart follows random accesses in loopback, seed ${seed},`, {}, ({ io }, note) => {
    const random = seeded(seed);
    const steps = [
      () => io.outb(DATA, random.next(256)),
      () => io.outb(DATA, random.next(256)),
      () => io.inb(LSR) & 1 && io.inb(DATA),
      () => io.inb(random.pick([IER, IIR, IIR, LCR, MCR, LSR, SCR])) & 0xf7,
      () => io.inb(MSR) & 0xf0,
      () => io.outb(IER, random.next(8)),
      // With a higher trigger, QEMU's interrupt depends on the time.
      () => random.next(4) || io.outb(FCR, random.pick([0x00, 0x01, 0x03, 0x05, 0x07])),
      () => io.outb(MCR, 0x10 | random.next(16)),
      () => io.outb(SCR, random.next(256)),
      () => {
        io.outb(LCR, 0x80);
        io.outb(DATA, 1 + random.next(12));
        io.outb(IER, 0);
        const divisor = io.inb(DATA);
        io.outb(LCR, random.next(16) << 2 | 3);
        return divisor;
      },
    ];
    io.outb(MCR, 0x10);
    for (let step = 0; step < 1500; step++) note(step, random.pick(steps)() ?? 0);
  });

  compare(`VgaText follows random accesses, seed ${seed},`, {}, ({ io }, note) => {
    const random = seeded(seed);
    /** Each bank's index port, and the bits that its registers have. */
    const banks = [[0x3d4, Array(25).fill(0xff)], [0x3c4, [3, 1, 15]], [0x3ce, [
      15,
      15,
      15,
      31,
      3,
    ]]];
    const steps = [
      () => {
        const [port, masks] = random.pick(banks);
        const index = random.next(masks.length);
        io.outw(port, (random.next(256) & masks[index]) << 8 | index);
        return [io.inb(port), io.inb(port + 1)];
      },
      () => {
        io.inb(0x3da);
        io.outb(0x3c0, 0x20 | random.next(16));
        io.outb(0x3c0, random.next(64));
        return [io.inb(0x3c0), io.inb(0x3c1)];
      },
      () => {
        const colour = random.next(256);
        io.outb(0x3c8, colour);
        for (let part = 0; part < 6; part++) io.outb(0x3c9, random.next(64));
        io.outb(0x3c7, colour);
        return [0x3c8, 0x3c9, 0x3c9, 0x3c9, 0x3c9].map(io.inb);
      },
      () => [io.inb(0x3cc), io.inb(0x3da) ^ io.inb(0x3da)],
    ];
    // What a BIOS would do: choose the colour ports, and give every register a value.
    io.outb(0x3c2, 0x67);
    for (const index of [0x11, ...Array(25).keys()]) io.outw(0x3d4, index);
    for (let step = 0; step < 400; step++) note(step, ...random.pick(steps)());
  });
}

testWith(QEMU_TOOLS, "Keyboard sends each key in set 2 as QEMU's does", async () => {
  using folder = scratch();
  run("mkfifo", ["monitor.in", "monitor.out"], { cwd: folder.root });
  await using qemu = qemuHardware({ args: ["-monitor", `pipe:${folder.path("monitor")}`] });
  const ours = ourHardware();
  ours.io.outb(0x64, 0x60);
  ours.io.outb(0x60, 0x03);
  for (const code of [...Array(0x53).keys().map((key) => key + 1), 0x56, 0x57, 0x58]) {
    new I8042(ours.board).press(Uint8Array.of(code, code | 0x80));
    Deno.writeTextFileSync(folder.path("monitor.in"), `sendkey 0x${code.toString(16)} 1\n`);
    const [mine, theirs] = [ours, qemu].map((hardware) =>
      [0, 1, 2].map(() => (poll(hardware, 0x64, (status) => status & 1), hardware.io.inb(0x60)))
    );
    assert.deepEqual(mine, theirs, `key ${code}`);
    // QEMU's monitor echoes, and stops when nobody reads that.
    using echo = Deno.openSync(folder.path("monitor.out"));
    echo.readSync(new Uint8Array(1 << 16));
  }
});
