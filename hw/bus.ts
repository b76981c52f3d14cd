/**
 * The bus: gives a driver its `Hardware`, over the chips that its worker entry names.
 *
 * A port access is a plain call in the driver's own thread. It reaches a chip only if the driver has
 * not been replaced. That is checked under the chip's lock, so no access of an old driver can come
 * after the first of its successor.
 */
import type { Hardware, Ports } from "../kernel/abi/hardware.ts";
import type { Server } from "../kernel/abi/server.ts";
import { Board, type BoardMemory } from "./board.ts";
import { type Chip, FLOATING, underLock, type Width } from "./chip.ts";
import { passGate } from "./gate.ts";
import { describeAccess } from "./recorder.ts";
import { Referee } from "./strict.ts";
import { I8254, TIMER_IRQ } from "./timer/i8254.ts";

export type { Chip };

type DriverServer = Server<{ board: BoardMemory }>;

const BYTE_BITS = 8;

/** Stands for every port that no chip claims. */
const NOTHING: Chip = {
  ports: [],
  read: () => FLOATING,
  write() {},
  registerName: () => "UNCLAIMED",
};

/**
 * Plugs a driver into the board. It reaches these chips, the PIC and the timer, and no others. A
 * driver that brings a chip of its own for any of the timer's ports goes without the timer.
 */
export function connect(server: DriverServer, chips: (board: Board) => Chip[]): Hardware {
  const board = new Board(server.options.board);
  const { memory } = board;
  const referee = server.options.board.strict ? new Referee(server, board) : undefined;

  /** Wraps a call so that it throws in a driver that has been replaced. */
  function checked<A extends unknown[], R>(call: (...args: A) => R): (...args: A) => R {
    return (...args) => {
      server.checkGeneration();
      return call(...args);
    };
  }

  const own = chips(board);
  const timer = new I8254(board);
  const hasTimer = !own.some(({ ports }) => ports.some((port) => timer.ports.includes(port)));
  return {
    io: new Bus(server, [board.pic, ...own, ...hasTimer ? [timer] : []], referee),
    dma: {
      allocate: checked((name, size, alignment) => memory.regions.bytes(name, size, alignment)),
      addressOf: checked((bytes) => memory.addressOf(bytes)),
      map: checked((address, size) => board.deviceMemory(address, size)),
      // The chips share the driver's memory, so there is no cache to write back or to drop.
      toDevice(bytes) {
        server.checkGeneration();
        if (bytes.buffer !== server.options.board.registers) return;
        for (const chip of own) underLock(chip, () => chip.noticeMemory?.());
      },
      fromDevice: () => server.checkGeneration(),
    },
    interrupts: {
      enable: checked((irq) => {
        board.pic.route(irq, server.channel.self.number);
        if (irq === TIMER_IRQ && hasTimer) timer.startInterrupts();
      }),
      wait(irq, timeoutMs) {
        const came = server.waitForInterrupt(irq, timeoutMs);
        if (came || timeoutMs > 0) referee?.rest();
        return came;
      },
    },
    keep: checked((name, size) => memory.regions.bytes(name, size)),
    log: checked((line) => server.log(line)),
  };
}

class Bus implements Ports {
  readonly #server: DriverServer;
  readonly #chips = new Map<number, Chip>();
  readonly #referee: Referee | undefined;

  constructor(server: DriverServer, chips: Chip[], referee: Referee | undefined) {
    this.#server = server;
    this.#referee = referee;
    for (const chip of chips) {
      for (const port of chip.ports) {
        if (this.#chips.has(port)) {
          throw new Error(`Cannot claim port 0x${port.toString(16)}: another chip has it`);
        }
        this.#chips.set(port, chip);
      }
    }
  }

  readonly inb = (port: number): number => this.#cycle(port, 1, false, 0);
  readonly inw = (port: number): number => this.#access(port, 2, false, 0);
  readonly inl = (port: number): number => this.#access(port, 4, false, 0);
  readonly outb = (port: number, value: number): void => void this.#cycle(port, 1, true, value);
  readonly outw = (port: number, value: number): void => void this.#access(port, 2, true, value);
  readonly outl = (port: number, value: number): void => void this.#access(port, 4, true, value);

  /** A wide access to a narrow port becomes one cycle for each byte, as on the ISA bus. */
  #access(port: number, width: Width, writing: boolean, value: number): number {
    if (this.#chips.get(port)?.widePorts?.includes(port)) {
      return this.#cycle(port, width, writing, value);
    }
    let result = 0;
    for (let byte = 0; byte < width; byte++) {
      const shift = byte * BYTE_BITS;
      result |= this.#cycle(port + byte, 1, writing, value >>> shift) << shift;
    }
    return result >>> 0;
  }

  /** One bus cycle. Every access passes through here. Returns the value that was on the bus. */
  #cycle(port: number, width: Width, writing: boolean, value: number): number {
    const chip = this.#chips.get(port) ?? NOTHING;
    if (this.#server.cause !== 0) passGate(this.#server);
    chip.lock?.acquire();
    try {
      this.#server.checkGeneration();
      if (this.#server.cause === 0 && !this.#referee) {
        return exchange(chip, port, width, writing, value);
      }
      return this.#watch(chip, port, width, writing, value);
    } finally {
      chip.lock?.release();
    }
  }

  /** The same cycle, for a trace or on a strict board. */
  #watch(chip: Chip, port: number, width: Width, writing: boolean, value: number): number {
    const register = chip.registerName(port, writing);
    const access = { register, port, writing, value: writing ? truncate(value, width) : 0 };
    this.#referee?.before(chip, access, width);
    access.value = exchange(chip, port, width, writing, value);
    this.#referee?.after(chip, access, width);
    if (this.#server.cause !== 0) this.#server.trace(chip.constructor.name, describeAccess(access));
    return access.value;
  }
}

function exchange(chip: Chip, port: number, width: Width, writing: boolean, value: number): number {
  const data = truncate(writing ? value : chip.read(port, width), width);
  if (writing) chip.write(port, data, width);
  return data;
}

function truncate(value: number, width: Width): number {
  const unused = (Int32Array.BYTES_PER_ELEMENT - width) * BYTE_BITS;
  return value << unused >>> unused;
}
