/**
 * A 16550 UART, and the cable that is plugged into it.
 *
 * The cable has a queue each way and perfect flow control. The receive FIFO is the head of one, and
 * the transmitter empties into the other at once, as long as that has room. So no byte is ever
 * overrun, no baud rate slows anything, and clearing the FIFOs loses nothing that is on the cable.
 */
import { ByteQueue } from "../../kernel/abi/data/byte_queue.ts";
import type { Board, IrqLine } from "../board.ts";
import { Changes } from "../changes.ts";
import { type Chip, FLOATING, portRange, type RegisterView, type Rules, view } from "../chip.ts";
import type { Lock } from "../lock.ts";
import {
  BITS,
  Cause,
  CHANGED_SHIFT,
  Enable,
  ENABLE_BITS,
  FIFO_SIZE,
  FifoControl,
  Identity,
  LineControl,
  LineStatus,
  Modem,
  MODEM_CONTROL_BITS,
  ModemControl,
  Register,
  TRIGGER_LEVELS,
  TRIGGER_SHIFT,
} from "./registers.ts";
import { UartRules } from "./rules.ts";

/** COM1 to COM4. */
export const UARTS = [
  { base: 0x3f8, irq: 4 },
  { base: 0x2f8, irq: 3 },
  { base: 0x3e8, irq: 4 },
  { base: 0x2e8, irq: 3 },
] as const;

/** The bytes that the cable holds each way. */
export const CABLE_CAPACITY = 64 * 1024;

/** In loopback, each output is wired to an input. */
const LOOPED_LINES: [ModemControl, Modem][] = [
  [ModemControl.DTR, Modem.DSR],
  [ModemControl.RTS, Modem.CTS],
  [ModemControl.OUT1, Modem.RING],
  [ModemControl.OUT2, Modem.CARRIER],
];

/** One thread's view of UART `number`, from 0. It is not there until the host plugs it in. */
export class Uart implements Chip {
  readonly ports: number[];
  readonly lock: Lock;
  /** Announced when there is something new to collect, room to deliver, or a change of DTR. */
  readonly changes: Changes;
  readonly #base: number;
  readonly #irq: IrqLine;
  readonly #state;
  readonly #incoming: ByteQueue;
  readonly #outgoing: ByteQueue;
  /** What has been sent in loopback, which is read before anything from the cable. */
  readonly #looped: ByteQueue;

  constructor(board: Board, number: number) {
    const { base, irq } = UARTS[number]!;
    const name = `uart ${number}`;
    const queue = (part: string, capacity: number) =>
      new ByteQueue(capacity, (size) => board.regions.bytes(`${name} ${part}`, size));
    this.ports = portRange(base, Register.SCRATCH + 1);
    this.lock = board.lock(name);
    this.changes = new Changes(board.regions.words(`${name} changes`, 1));
    this.#base = base;
    this.#irq = board.line(irq, number);
    this.#incoming = queue("incoming", CABLE_CAPACITY);
    this.#outgoing = queue("outgoing", CABLE_CAPACITY);
    this.#looped = queue("looped", FIFO_SIZE);
    this.#state = board.state(name, {
      present: Boolean,
      divisorLow: Number,
      divisorHigh: Number,
      enabled: Number,
      fifoControl: Number,
      lineControl: Number,
      modemControl: Number,
      scratch: Number,
      overrun: Boolean,
      /** The transmitter has run empty, and the driver has not yet been told. */
      emptied: Boolean,
      cableLines: Number,
      changedLines: Number,
      wasReady: Boolean,
    });
  }

  /** For the host: plugs the port in, if it is not yet, and sets the `Modem` lines. */
  setLines(lines: number): void {
    this.#asHost(() => {
      const before = this.#lines;
      this.#state.cableLines = lines;
      if (this.#state.present) this.#noteChanges(before);
      this.#state.present = true;
    });
  }

  /** For the host: whether DTR is up, has been dropped, or has never yet been raised. */
  get terminal(): "ready" | "on hook" | "off" {
    return this.lock.hold(() => {
      if (this.#state.modemControl & ModemControl.DTR) return "ready";
      return this.#state.wasReady ? "on hook" : "off";
    });
  }

  /** For the host: sends as many bytes as the cable has room for, and returns how many. */
  deliver(bytes: Uint8Array): number {
    return this.#asHost(() => this.#incoming.write(bytes));
  }

  /** For the host: takes what has been transmitted, and returns how many bytes. */
  collect(into: Uint8Array): number {
    return this.#asHost(() => {
      const wasFull = !this.#canTransmit;
      const count = this.#outgoing.read(into);
      if (wasFull && this.#canTransmit) this.#state.emptied = true;
      return count;
    });
  }

  /** For the host: drops all that is on the cable. */
  clearCable(): void {
    this.#asHost(() => {
      if (!this.#canTransmit) this.#state.emptied = true;
      this.#incoming.clear();
      this.#outgoing.clear();
    });
  }

  read(port: number): number {
    if (!this.#state.present) return FLOATING;
    const register = port - this.#base;
    const value = register === Register.DATA && !this.#latched
      ? this.#receive()
      : this.#peek(register);
    this.#clearByReading(register, value);
    this.#setIrq();
    return value;
  }

  write(port: number, value: number): void {
    if (!this.#state.present) return;
    this.#write(port - this.#base, value);
    this.#setIrq();
  }

  registerName(port: number, writing: boolean): string {
    const register = port - this.#base;
    if (this.#latched && register === Register.DATA) return "DIVISOR_LOW";
    if (this.#latched && register === Register.INTERRUPT_ENABLE) return "DIVISOR_HIGH";
    return writing && register === Register.INTERRUPT_IDENTITY
      ? "FIFO_CONTROL"
      : Register[register]!;
  }

  inspect(): RegisterView[] {
    if (!this.#state.present) return [];
    const registers = this.ports.map((port) => {
      const name = this.registerName(port, false);
      return view(name, this.#peek(port - this.#base), BITS[name]);
    });
    return [...registers, view("FIFO_CONTROL", this.#state.fifoControl, FifoControl)];
  }

  rules(): Rules {
    return new UartRules({
      isLatched: () => this.#latched,
      hasFifosOn: () => this.#fifosOn,
      interruptsWhenEmpty: () => (this.#state.enabled & Enable.TRANSMITTER_EMPTY) !== 0,
    });
  }

  #asHost<T>(step: () => T): T {
    return this.lock.hold(() => {
      const result = step();
      this.#setIrq();
      return result;
    });
  }

  /** What a read gives, without what it does. */
  #peek(register: Register): number {
    const state = this.#state;
    switch (register) {
      case Register.DATA:
        if (this.#latched) return state.divisorLow;
        if (this.#received === 0) return 0;
        return (this.#looped.length > 0 ? this.#looped : this.#incoming).first;
      case Register.INTERRUPT_ENABLE:
        return this.#latched ? state.divisorHigh : state.enabled;
      case Register.INTERRUPT_IDENTITY:
        return this.#cause | (this.#fifosOn ? Identity.FIFOS_ON : 0);
      case Register.LINE_CONTROL:
        return state.lineControl;
      case Register.MODEM_CONTROL:
        return state.modemControl;
      case Register.LINE_STATUS:
        return (state.overrun ? LineStatus.OVERRUN : 0) |
          (this.#received > 0 ? LineStatus.DATA_READY : 0) |
          (this.#canTransmit ? LineStatus.THRE | LineStatus.TEMT : 0);
      case Register.MODEM_STATUS:
        return this.#lines | state.changedLines;
      case Register.SCRATCH:
        return state.scratch;
    }
  }

  #clearByReading(register: Register, value: number): void {
    if (register === Register.LINE_STATUS) this.#state.overrun = false;
    else if (register === Register.MODEM_STATUS) this.#state.changedLines = 0;
    else if (register !== Register.INTERRUPT_IDENTITY) return;
    else if ((value & Identity.CAUSE) === Cause.TRANSMITTER_EMPTY) this.#state.emptied = false;
  }

  #write(register: Register, value: number): void {
    const state = this.#state;
    if (register === Register.DATA && this.#latched) state.divisorLow = value;
    else if (register === Register.DATA) this.#transmit(value);
    else if (register === Register.INTERRUPT_ENABLE && this.#latched) state.divisorHigh = value;
    else if (register === Register.INTERRUPT_ENABLE) this.#enable(value & ENABLE_BITS);
    else if (register === Register.INTERRUPT_IDENTITY) this.#controlFifos(value);
    else if (register === Register.LINE_CONTROL) state.lineControl = value;
    else if (register === Register.MODEM_CONTROL) this.#controlModem(value & MODEM_CONTROL_BITS);
    else if (register === Register.SCRATCH) state.scratch = value;
  }

  #receive(): number {
    if (this.#received === 0) return 0;
    if (this.#looped.length > 0) return this.#looped.shift();
    // A host that waits for room is woken once, when half of the cable is free.
    if (this.#incoming.length === CABLE_CAPACITY / 2) this.changes.announce();
    return this.#incoming.shift();
  }

  #transmit(byte: number): void {
    if (this.#loopsBack) {
      const full = this.#looped.length === (this.#fifosOn ? FIFO_SIZE : 1);
      if (full) this.#state.overrun = true;
      // With no FIFO the new byte takes the old one's place. With one, the new byte is lost.
      if (full && !this.#fifosOn) this.#looped.clear();
      if (this.#looped.room > 0) this.#looped.push(byte);
    } else if (this.#outgoing.room > 0) {
      this.#outgoing.push(byte);
      if (this.#outgoing.length === 1) this.changes.announce();
    }
    this.#state.emptied = this.#canTransmit;
  }

  #enable(enabled: number): void {
    const state = this.#state;
    if (enabled & ~state.enabled & Enable.TRANSMITTER_EMPTY) state.emptied = this.#canTransmit;
    state.enabled = enabled;
  }

  #controlFifos(value: number): void {
    const toggled = (value ^ this.#state.fifoControl) & FifoControl.ENABLE;
    if (toggled || value & FifoControl.CLEAR_RECEIVER) this.#looped.clear();
    if (toggled || value & FifoControl.CLEAR_TRANSMITTER) this.#state.emptied = this.#canTransmit;
    this.#state.fifoControl = value;
  }

  #controlModem(value: number): void {
    const state = this.#state;
    const before = this.#lines;
    if ((value ^ state.modemControl) & ModemControl.DTR) this.changes.announce();
    if (value & ModemControl.DTR) state.wasReady = true;
    state.modemControl = value;
    this.#noteChanges(before);
  }

  #noteChanges(before: number): void {
    const lines = this.#lines;
    // Only the end of a ring counts as a change.
    this.#state.changedLines |= ((lines ^ before) & ~(lines & Modem.RING)) >> CHANGED_SHIFT;
  }

  #setIrq(): void {
    const wired = this.#state.modemControl & (ModemControl.OUT2 | ModemControl.LOOPBACK);
    this.#irq.set(wired === ModemControl.OUT2 && this.#cause !== Cause.NONE);
  }

  /** The most urgent of the causes that are enabled. */
  get #cause(): Cause {
    const state = this.#state;
    const { enabled } = state;
    if (enabled & Enable.LINE_STATUS && state.overrun) return Cause.LINE_STATUS;
    if (enabled & Enable.RECEIVED && this.#received > 0) {
      const trigger = this.#fifosOn ? TRIGGER_LEVELS[state.fifoControl >> TRIGGER_SHIFT]! : 1;
      return this.#received >= trigger ? Cause.RECEIVED : Cause.TIMEOUT;
    }
    if (enabled & Enable.TRANSMITTER_EMPTY && state.emptied) return Cause.TRANSMITTER_EMPTY;
    return enabled & Enable.MODEM_STATUS && state.changedLines ? Cause.MODEM_STATUS : Cause.NONE;
  }

  get #lines(): number {
    const { modemControl, cableLines } = this.#state;
    if (!this.#loopsBack) return cableLines;
    return LOOPED_LINES.reduce((all, [from, to]) => modemControl & from ? all | to : all, 0);
  }

  get #received(): number {
    return this.#looped.length + (this.#loopsBack ? 0 : this.#incoming.length);
  }
  /** A driver that is told so may write a whole FIFO's worth without asking again. */
  get #canTransmit(): boolean {
    return this.#loopsBack || this.#outgoing.room >= FIFO_SIZE;
  }
  get #latched(): boolean {
    return (this.#state.lineControl & LineControl.DLAB) !== 0;
  }
  get #loopsBack(): boolean {
    return (this.#state.modemControl & ModemControl.LOOPBACK) !== 0;
  }
  get #fifosOn(): boolean {
    return (this.#state.fifoControl & FifoControl.ENABLE) !== 0;
  }
}
