/**
 * The Intel 8254 timer, and port 0x61, which holds the gate and the output of its counter 2.
 *
 * Every driver can reach it. It follows the host's clock and does no work between accesses. Only
 * once a driver has enabled IRQ 0 does the board worker wake for each rise of counter 0.
 */
import type { Doorbell } from "../../kernel/abi/ipc/doorbell.ts";
import type { Board, IrqLine } from "../board.ts";
import { type Chip, FLOATING, portsOf, type RegisterView, view } from "../chip.ts";
import { DriveBay } from "../drive_bay.ts";
import type { Lock } from "../lock.ts";
import type { State } from "../state.ts";
import { BOTH_BYTES, Control, Counter, Mode, TICKS_PER_MS, ticksNow } from "./counter.ts";

export const TIMER_IRQ = 0;

enum Port {
  COUNTER_0 = 0x40,
  COUNTER_1 = 0x41,
  COUNTER_2 = 0x42,
  TIMER_CONTROL = 0x43,
  SYSTEM_CONTROL = 0x61,
}

/** A control word whose top two bits name no counter latches several. A clear bit asks. */
enum ReadBack {
  COUNTER_0 = 0x02,
  NOT_STATUS = 0x10,
  NOT_COUNT = 0x20,
}

enum SystemControl {
  GATE_2 = 0x01,
  SPEAKER = 0x02,
  REFRESH = 0x10,
  OUT_2 = 0x20,
}

const COUNTER_SHIFT = 6;
/** The memory's refresh bit flips every 15 µs. */
const REFRESH_TICKS = 18;
/** Rises that come closer together than this share an interrupt. */
const SHORTEST_SLEEP_MS = 0.25;

const FIELDS = { poweredOn: Boolean, speaker: Boolean, interrupts: Boolean };

/** One thread's view of the timer. */
export class I8254 implements Chip {
  readonly ports = portsOf(Port);
  readonly lock: Lock;
  readonly #state: State<typeof FIELDS>;
  readonly #counters: [Counter, Counter, Counter];
  readonly #line: IrqLine;
  readonly #bell: Doorbell;

  constructor(board: Board) {
    this.lock = board.lock("i8254");
    this.#state = board.state("i8254 timer", FIELDS);
    this.#counters = [new Counter(board, 0), new Counter(board, 1), new Counter(board, 2)];
    this.#line = board.line(TIMER_IRQ);
    this.#bell = new DriveBay(board).bell;
    this.lock.hold(() => {
      if (!this.#state.poweredOn) this.#powerOn();
    });
  }

  /** A driver has enabled IRQ 0. */
  startInterrupts(): void {
    this.lock.hold(() => this.#state.interrupts = true);
    this.#bell.ring();
  }

  /** For the board worker: interrupts if that is due. Returns the milliseconds that it may sleep. */
  tick(): number {
    if (!this.#state.interrupts) return Infinity;
    return this.lock.hold(() => {
      const [counter] = this.#counters;
      if (counter.takeEdge()) {
        this.#line.set(true);
        this.#line.set(false);
      }
      return Math.max(counter.untilEdge / TICKS_PER_MS, SHORTEST_SLEEP_MS);
    });
  }

  read(port: Port): number {
    if (port === Port.SYSTEM_CONTROL) return this.#systemControl;
    return this.#counters[port - Port.COUNTER_0]?.read() ?? FLOATING;
  }

  write(port: Port, value: number): void {
    if (port === Port.SYSTEM_CONTROL) {
      this.#counters[2].gate = (value & SystemControl.GATE_2) !== 0;
      this.#state.speaker = (value & SystemControl.SPEAKER) !== 0;
    } else if (port === Port.TIMER_CONTROL) {
      this.#control(value);
    } else {
      this.#counters[port - Port.COUNTER_0]!.write(value);
      if (port === Port.COUNTER_0 && this.#state.interrupts) this.#bell.ring();
    }
  }

  registerName(port: Port): string {
    return Port[port];
  }

  inspect(): RegisterView[] {
    return [
      ...this.#counters.flatMap(({ count, status }, number) => [
        view(`COUNTER_${number}`, count),
        view(`STATUS_${number}`, status, Control),
      ]),
      view("SYSTEM_CONTROL", this.#systemControl, SystemControl),
    ];
  }

  get #systemControl(): number {
    const { gate, out } = this.#counters[2];
    const { GATE_2, SPEAKER, REFRESH, OUT_2 } = SystemControl;
    const refreshes = Math.floor(ticksNow() / REFRESH_TICKS);
    return (gate ? GATE_2 : 0) | (this.#state.speaker ? SPEAKER : 0) | (out ? OUT_2 : 0) |
      refreshes % 2 * REFRESH;
  }

  /** As a BIOS leaves counter 0: a square wave of 18.2 Hz. Only counter 2's gate is ever low. */
  #powerOn(): void {
    this.#state.poweredOn = true;
    for (const counter of this.#counters) {
      counter.gate = counter !== this.#counters[2];
      counter.program(BOTH_BYTES | Mode.SQUARE_WAVE << 1);
      counter.write(0);
      counter.write(0);
    }
  }

  #control(word: number): void {
    const counter = this.#counters[word >> COUNTER_SHIFT];
    if (counter) return word & BOTH_BYTES ? counter.program(word) : counter.latchCount();
    for (const [number, each] of this.#counters.entries()) {
      if (!(word & ReadBack.COUNTER_0 << number)) continue;
      if (!(word & ReadBack.NOT_COUNT)) each.latchCount();
      if (!(word & ReadBack.NOT_STATUS)) each.latchStatus();
    }
  }
}
