/** Exercises 8 and 9: the serial ports, on 16550 UARTs. */
import { type CharDevice, type Hardware, type Ports, WOULD_BLOCK } from "hornero/lab";

const COM = [
  { base: 0x3f8, irq: 4 },
  { base: 0x2f8, irq: 3 },
  { base: 0x3e8, irq: 4 },
  { base: 0x2e8, irq: 3 },
];
const Register = { DATA: 0, IER: 1, IIR: 2, FCR: 2, LCR: 3, MCR: 4, LSR: 5, SCRATCH: 7 };
const Divisor = { LOW: 0, HIGH: 1 };
const Ier = { RECEIVED: 0x01, THR_EMPTY: 0x02 };
const Lcr = { EIGHT_BITS: 0x03, DLAB: 0x80 };
const Mcr = { DTR: 0x01, RTS: 0x02, OUT2: 0x08 };
const Lsr = { DATA_READY: 0x01, THR_EMPTY: 0x20 };
const NOTHING_PENDING = 0x01;
const FIFOS_ON = 0x01;
const FIFO_SIZE = 16;
const DIVISOR_FOR_115200 = 1;
const PROBE = 0x5a;

interface Port {
  base: number;
  received: number[];
}

let io: Ports;
/** The ports that are there, by number. */
const ports = new Map<number, Port>();

export function serial_init(hardware: Hardware): void {
  io = hardware.io;
  for (const [number, { base, irq }] of COM.entries()) {
    io.outb(base + Register.SCRATCH, PROBE);
    if (io.inb(base + Register.SCRATCH) !== PROBE) continue;
    io.outb(base + Register.LCR, Lcr.DLAB);
    io.outb(base + Divisor.LOW, DIVISOR_FOR_115200);
    io.outb(base + Divisor.HIGH, 0);
    io.outb(base + Register.LCR, Lcr.EIGHT_BITS);
    io.outb(base + Register.FCR, FIFOS_ON);
    io.outb(base + Register.MCR, Mcr.DTR | Mcr.RTS | Mcr.OUT2);
    io.outb(base + Register.IER, Ier.RECEIVED | Ier.THR_EMPTY);
    ports.set(number, { base, received: [] });
    hardware.interrupts.enable(irq);
  }
}

export function serial_open(number: number): CharDevice | undefined {
  const port = ports.get(number);
  if (!port) return undefined;
  return { references: 0, read: (into) => read(port, into), write: (bytes) => write(port, bytes) };
}

/** Two ports share each line, which rises again only after both have let it fall. */
export function serial_interrupt(): void {
  for (let again = true; again;) {
    again = false;
    for (const { base, received } of ports.values()) {
      if (io.inb(base + Register.IIR) & NOTHING_PENDING) continue;
      again = true;
      while (io.inb(base + Register.LSR) & Lsr.DATA_READY) {
        received.push(io.inb(base + Register.DATA));
      }
    }
  }
}

function read({ received }: Port, into: Uint8Array): number {
  if (received.length === 0) return WOULD_BLOCK;
  const bytes = received.splice(0, into.length);
  into.set(bytes);
  return bytes.length;
}

/** The interrupt that says that the FIFO is empty makes the system try the rest again. */
function write({ base }: Port, bytes: Uint8Array): number {
  if (!(io.inb(base + Register.LSR) & Lsr.THR_EMPTY)) return WOULD_BLOCK;
  const part = bytes.subarray(0, FIFO_SIZE);
  for (const byte of part) io.outb(base + Register.DATA, byte);
  return part.length;
}
