/**
 * The PC's pair of interrupt controllers, and the processor's end of an interrupt.
 *
 * The kernel is not on the interrupt path. Whichever thread makes a request pending also plays the
 * processor's interrupt stub, under the same lock: it acknowledges the request, ends it, counts it
 * and tells the driver. So a driver that dies can never leave an interrupt in service.
 */
import { Endpoint } from "../../kernel/abi/ipc/endpoint.ts";
import type { Board } from "../board.ts";
import type { Chip, RegisterView } from "../chip.ts";
import { CASCADE, I8259, Icw1, Icw4, LINES, NONE, Ocw2 } from "./i8259.ts";
import type { Lock } from "../lock.ts";

enum Port {
  MASTER_COMMAND = 0x20,
  MASTER_DATA = 0x21,
  SLAVE_COMMAND = 0xa0,
  SLAVE_DATA = 0xa1,
}

const IRQS = 2 * LINES;
const MASTER_VECTORS = 0x08;
const SLAVE_VECTORS = 0x70;
const ALL_MASKED = 0xff;
/** No driver is endpoint 0, which is the kernel. */
const UNROUTED = 0;

/** One thread's view of the two controllers. */
export class Pic implements Chip {
  readonly ports = [Port.MASTER_COMMAND, Port.MASTER_DATA, Port.SLAVE_COMMAND, Port.SLAVE_DATA];
  readonly lock: Lock;
  readonly #board: Board;
  readonly #master: I8259;
  readonly #slave: I8259;
  readonly #processor: { takesInterrupts: boolean };
  /** By IRQ: the devices that hold it high, the endpoint that it goes to, and how often it has. */
  readonly #sources: Int32Array;
  readonly #routes: Int32Array;
  readonly #counts: Int32Array;
  readonly #endpoints: Endpoint[] = [];

  constructor(board: Board) {
    this.lock = board.lock("pic");
    this.#board = board;
    this.#master = new I8259(board, "master");
    this.#slave = new I8259(board, "slave");
    this.#processor = board.state("processor", { takesInterrupts: Boolean });
    this.#sources = board.regions.words("irq sources", IRQS);
    this.#routes = board.regions.words("irq routes", IRQS);
    this.#counts = board.regions.words("irq counts", IRQS);
  }

  /** What a BIOS does at power-on. It leaves every line masked but the cascade. */
  setUp(): void {
    const program = (chip: I8259, ...data: number[]): void => {
      chip.writeCommand(Icw1.SELECT | Icw1.NEEDS_ICW4);
      for (const byte of data) chip.writeData(byte);
    };
    program(this.#master, MASTER_VECTORS, 1 << CASCADE, Icw4.MODE_8086, ALL_MASKED ^ 1 << CASCADE);
    program(this.#slave, SLAVE_VECTORS, CASCADE, Icw4.MODE_8086, ALL_MASKED);
  }

  /** Sets one device's output. The line is high while any of its devices holds it high. */
  drive(irq: number, source: number, high: boolean): void {
    const bit = 1 << source;
    // Only the device changes its own bit, so it can see without the lock that nothing would change.
    if ((Atomics.load(this.#sources, irq) & bit) === (high ? bit : 0)) return;
    this.lock.hold(() => {
      const sources = high ? this.#sources[irq]! | bit : this.#sources[irq]! & ~bit;
      this.#sources[irq] = sources;
      this.#chipOfIrq(irq).setLine(irq % LINES, sources !== 0);
      this.#settle();
    });
  }

  /** Sends a line's interrupts to an endpoint, and unmasks it. The first call is the `sti`. */
  route(irq: number, endpoint: number): void {
    if (this.#routes[irq] === undefined) throw new Error(`Cannot enable IRQ ${irq}: no such line`);
    this.lock.hold(() => {
      this.#routes[irq] = endpoint;
      this.#chipOfIrq(irq).unmask(irq % LINES);
      this.#processor.takesInterrupts = true;
      this.#settle();
    });
  }

  /** How many interrupts the processor has taken, by IRQ. */
  counts(): number[] {
    return Array.from(this.#counts, (count) => count >>> 0);
  }

  read(port: number): number {
    const value = this.#chipOfPort(port).read(isDataPort(port));
    this.#settle();
    return value;
  }

  write(port: number, value: number): void {
    if (isDataPort(port)) this.#chipOfPort(port).writeData(value);
    else this.#chipOfPort(port).writeCommand(value);
    this.#settle();
  }

  registerName(port: number, writing: boolean): string {
    return this.#chipOfPort(port).registerName(isDataPort(port), writing);
  }

  inspect(): RegisterView[] {
    return [...this.#master.inspect(), ...this.#slave.inspect()];
  }

  #settle(): void {
    for (;;) {
      this.#master.setLine(CASCADE, this.#slave.pending !== NONE);
      if (!this.#processor.takesInterrupts || !this.#takeInterrupt()) return;
    }
  }

  /** The processor's interrupt stub. Returns whether there was a request. */
  #takeInterrupt(): boolean {
    const line = this.#master.acknowledge();
    if (line === NONE) return false;
    if (line === CASCADE) this.#takeFromSlave();
    else this.#deliver(line);
    this.#master.writeCommand(Ocw2.EOI);
    return true;
  }

  #takeFromSlave(): void {
    const line = this.#slave.acknowledge();
    this.#master.setLine(CASCADE, false);
    // A request that was masked after the master latched it is spurious, and gets no EOI.
    if (line === NONE) return;
    this.#deliver(LINES + line);
    this.#slave.writeCommand(Ocw2.EOI);
  }

  #deliver(irq: number): void {
    this.#counts[irq]!++;
    const number = this.#routes[irq]!;
    if (number === UNROUTED) return;
    (this.#endpoints[number] ??= new Endpoint(this.#board.memory, number)).interrupt(irq);
  }

  #chipOfIrq(irq: number): I8259 {
    return irq < LINES ? this.#master : this.#slave;
  }

  #chipOfPort(port: number): I8259 {
    return port < Port.SLAVE_COMMAND ? this.#master : this.#slave;
  }
}

function isDataPort(port: number): boolean {
  return port === Port.MASTER_DATA || port === Port.SLAVE_DATA;
}
