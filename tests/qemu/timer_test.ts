/** The 8254. Counts depend on the moment, so these compare what does not, and wait for the rest. */
import { seeded } from "../support/random.ts";
import { compare, poll, SEEDS } from "./compare.ts";

const [COUNTER_0, COUNTER_2, CONTROL, SYSTEM] = [0x40, 0x42, 0x43, 0x61];
const [GATE, REFRESH, OUT] = [0x01, 0x10, 0x20];

function load(io, counter, mode, count) {
  io.outb(CONTROL, counter << 6 | 0x30 | mode << 1);
  io.outb(COUNTER_0 + counter, count);
  io.outb(COUNTER_0 + counter, count >> 8);
}

compare("I8254 measures a delay", {}, (hardware, note) => {
  const { io } = hardware;
  io.outb(SYSTEM, GATE);
  const start = performance.now();
  load(io, 2, 0, 11932);
  note("ended", poll(hardware, SYSTEM, (value) => value & OUT) & ~REFRESH);
  note("took 10 ms at least", performance.now() - start >= 9.9);
  for (const level of [0, REFRESH, 0]) {
    poll(hardware, SYSTEM, (value) => (value & REFRESH) === level);
  }
  load(io, 2, 2, 1000);
  const counts = new Set();
  while (counts.size < 20) {
    io.outb(CONTROL, 0x80);
    counts.add(io.inb(COUNTER_2) | io.inb(COUNTER_2) << 8);
  }
  note("a rate's counts", [...counts].every((count) => count >= 1 && count <= 1000));
});

compare("I8254 interrupts at its rate", {}, ({ io, interrupts }, note) => {
  const start = performance.now();
  load(io, 0, 2, 2386);
  interrupts.enable(0);
  note("came", ...Array.from({ length: 12 }, () => interrupts.wait(0, 30_000)));
  note("2 ms apart at least", performance.now() - start >= 20);
});

for (const seed of SEEDS) {
  compare(`I8254 follows random commands, seed ${seed},`, {}, ({ io }, note) => {
    const random = seeded(seed);
    for (let step = 0; step < 100; step++) {
      const [counter, bytes] = [random.next(3), 1 + random.next(3)];
      const port = COUNTER_0 + counter;
      const [low, high] = [2 + random.next(254), 1 + random.next(255)];
      const written = [[low], [high], [low, high]][bytes - 1];
      const mode = random.pick([0, 2, 3, 4]);
      io.outb(SYSTEM, GATE | random.next(2) << 1);
      io.outb(CONTROL, counter << 6 | bytes << 4 | mode << 1);
      for (const byte of written) io.outb(port, byte);
      io.outb(CONTROL, 0xc0 | 2 << counter);
      const [status, ...count] = [0, ...written].map(() => io.inb(port));
      const value = (bytes) => bytes.reduceRight((sum, byte) => sum << 8 | byte);
      const isInRange = mode === 0 || mode === 4 || value(count) <= value(written);
      note(step, status & 0x3f, isInRange, io.inb(SYSTEM) & 0x03);
    }
  });
}
