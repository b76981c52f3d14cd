/** No driver enables a line here, so the processor takes no interrupt and requests stay to be seen. */
import { diskImage } from "../support/disk_machines.ts";
import { seeded } from "../support/random.ts";
import { compare } from "./compare.ts";

const disks = (folder) => [diskImage(folder, "hdd0", 4096), diskImage(folder, "hdd2", 4096)];
const [MASTER, SLAVE] = [0x20, 0xa0];
/** QEMU's timer keeps asking on IRQ 0. It stays masked, and is left out of what we compare. */
const TIMER = 0x01;

function picOf({ io }) {
  const read = (port, ocw3) => (io.outb(port, ocw3), io.inb(port));
  return {
    initialise(icw4 = 0x01) {
      for (const [port, ...words] of [[MASTER, 0x20, 0x04], [SLAVE, 0x28, 0x02]]) {
        io.outb(port, 0x11);
        for (const word of [...words, icw4]) io.outb(port + 1, word);
      }
      io.outb(MASTER + 1, TIMER);
    },
    /** Makes a device drop its line and raise it again. */
    raise(irq) {
      if (irq === 6) return [0x00, 0x0c].forEach((value) => io.outb(0x3f2, value));
      const status = irq === 14 ? 0x1f7 : 0x177;
      io.inb(status);
      io.outb(status, 0xff);
    },
    poll: (port) => read(port, 0x0c),
    /** The request, in-service and mask registers of each chip. */
    state: () =>
      [MASTER, SLAVE].flatMap((
        port,
      ) => [read(port, 0x0a) & ~TIMER, read(port, 0x0b), io.inb(port + 1)]),
  };
}

compare("Pic latches, masks, ranks and ends requests", { disks }, (hardware, note) => {
  const { io } = hardware;
  const pic = picOf(hardware);
  pic.initialise();
  note("initialised", ...pic.state(), pic.poll(MASTER));
  io.outb(SLAVE + 1, 0xff);
  for (const irq of [6, 14, 15]) pic.raise(irq);
  note("masked requests are latched", ...pic.state(), pic.poll(SLAVE));
  io.outb(SLAVE + 1, 0x00);
  note("the cascade outranks IRQ 6", pic.poll(MASTER), pic.poll(SLAVE), ...pic.state());
  note("lower ranks wait", pic.poll(MASTER), pic.poll(SLAVE));
  io.outb(SLAVE, 0x20);
  io.outb(MASTER, 0x62);
  note("after the EOIs", pic.poll(MASTER), pic.poll(SLAVE), ...pic.state());
  io.outb(MASTER + 1, 0x04 | TIMER);
  io.outb(MASTER, 0x68);
  note("special mask", pic.poll(MASTER), ...pic.state());
  pic.initialise(0x03);
  pic.raise(6);
  note("automatic EOI", pic.poll(MASTER), ...pic.state());
});

compare("Pic follows a random script", { disks }, (hardware, note) => {
  const { io } = hardware;
  const pic = picOf(hardware);
  const random = seeded(8259);
  const chip = () => random.pick([MASTER, SLAVE]);
  const steps = [
    () => pic.raise(random.pick([6, 14, 15])),
    () => pic.raise(random.pick([6, 14, 15])),
    () => pic.poll(chip()),
    () => pic.poll(chip()),
    () => io.outb(chip() + 1, random.next(256) & random.next(256) | TIMER),
    () => io.outb(chip(), random.next(8) << 5 | random.pick([1, 2, 5, 6, 7])),
    () => io.outb(chip(), random.pick([0x48, 0x68])),
    () => random.next(8) || pic.initialise(random.pick([0x01, 0x03, 0x11])),
  ];
  pic.initialise();
  for (let step = 0; step < 600; step++) note(step, random.pick(steps)(), ...pic.state());
});
