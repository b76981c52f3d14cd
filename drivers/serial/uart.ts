/** The 16550 UART, as the serial driver uses it. The names are those of its data sheet. */
import type { Ports } from "../../kernel/abi/hardware.ts";

/** COM1 to COM4. */
export const COM_PORTS = [
  { base: 0x3f8, irq: 4 },
  { base: 0x2f8, irq: 3 },
  { base: 0x3e8, irq: 4 },
  { base: 0x2e8, irq: 3 },
] as const;

enum Register {
  RBR = 0,
  THR = 0,
  DLL = 0,
  IER = 1,
  DLM = 1,
  IIR = 2,
  FCR = 2,
  LCR = 3,
  MCR = 4,
  LSR = 5,
  MSR = 6,
  SCR = 7,
}

/** The bits of IER. */
export enum Interrupt {
  RECEIVED = 0x01,
  THR_EMPTY = 0x02,
  MODEM = 0x08,
}

/** The low bits of IIR. */
export enum Pending {
  MODEM = 0x00,
  NOTHING = 0x01,
  THR_EMPTY = 0x02,
  /** At least `TRIGGER_LEVEL` bytes are in the FIFO. */
  RECEIVED = 0x04,
  /** Fewer are, and no more seem to be coming. */
  TIMEOUT = 0x0c,
}

/** The high bits of MSR. */
export enum ModemLine {
  CTS = 0x10,
  DSR = 0x20,
  RI = 0x40,
  DCD = 0x80,
}

enum Fcr {
  ENABLE = 0x01,
  TRIGGER_AT_14 = 0xc0,
}

enum Lcr {
  EIGHT_BITS = 0x03,
  DLAB = 0x80,
}

enum Mcr {
  DTR = 0x01,
  RTS = 0x02,
  OUT2 = 0x08,
}

enum Lsr {
  DATA_READY = 0x01,
  TRANSMITTER_EMPTY = 0x40,
}

export const FIFO_DEPTH = 16;
export const TRIGGER_LEVEL = 14;
const PENDING_MASK = 0x0f;
const MODEM_LINES_MASK = 0xf0;
const DIVISOR_FOR_115200_BAUD = 1;
const PROBE = 0x5a;

/** One UART. */
export class UartPorts {
  readonly #io: Ports;
  readonly #base: number;

  constructor(io: Ports, base: number) {
    this.#io = io;
    this.#base = base;
  }

  /** Whether there is a chip here: only one would remember what is written to it. */
  probe(): boolean {
    this.#out(Register.SCR, PROBE);
    return this.#in(Register.SCR) === PROBE;
  }

  /** Sets 115200 baud, 8N1. It clears no FIFO and leaves DTR alone, so a call in progress goes on. */
  setUp(): void {
    this.#out(Register.LCR, Lcr.DLAB | Lcr.EIGHT_BITS);
    this.#out(Register.DLL, DIVISOR_FOR_115200_BAUD);
    this.#out(Register.DLM, 0);
    this.#out(Register.LCR, Lcr.EIGHT_BITS);
    this.#out(Register.IER, 0);
    this.#out(Register.FCR, Fcr.ENABLE | Fcr.TRIGGER_AT_14);
  }

  enable(interrupts: number): void {
    this.#out(Register.IER, interrupts);
  }

  setTerminalReady(ready: boolean): void {
    this.#out(Register.MCR, Mcr.OUT2 | Mcr.RTS | (ready ? Mcr.DTR : 0));
  }

  pending(): Pending {
    return this.#in(Register.IIR) & PENDING_MASK;
  }

  /** The `ModemLine` bits. Reading them ends a `Pending.MODEM`. */
  modemLines(): number {
    return this.#in(Register.MSR) & MODEM_LINES_MASK;
  }

  hasData(): boolean {
    return (this.#in(Register.LSR) & Lsr.DATA_READY) !== 0;
  }

  hasSentAll(): boolean {
    return (this.#in(Register.LSR) & Lsr.TRANSMITTER_EMPTY) !== 0;
  }

  receive(): number {
    return this.#in(Register.RBR);
  }

  transmit(byte: number): void {
    this.#out(Register.THR, byte);
  }

  #in(register: Register): number {
    return this.#io.inb(this.#base + register);
  }

  #out(register: Register, value: number): void {
    this.#io.outb(this.#base + register, value);
  }
}
