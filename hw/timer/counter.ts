/**
 * One counter of an Intel 8254.
 *
 * Nothing counts. It notes when it started, and works out its count and its output from the host's
 * clock when it is asked. The timer's lock guards it.
 */
import type { Board } from "../board.ts";
import type { State } from "../state.ts";

export const TICKS_PER_MS = 1193.182;

/** The low bits of a control word, and of the status. */
export enum Control {
  BCD = 0x01,
  MODE = 0x0e,
  LOW_BYTE = 0x10,
  HIGH_BYTE = 0x20,
  NULL_COUNT = 0x40,
  OUT = 0x80,
}

export const BOTH_BYTES = Control.LOW_BYTE | Control.HIGH_BYTE;

export enum Mode {
  TERMINAL_COUNT,
  ONE_SHOT,
  RATE,
  SQUARE_WAVE,
  SOFTWARE_STROBE,
  HARDWARE_STROBE,
}

/** Modes 6 and 7 are other names for 2 and 3. */
const MODE_ALIASES = 4;
const BYTE = 0x100;
const BINARY_RANGE = 0x10000;
const BCD_RANGE = 10000;

const FIELDS = {
  control: Number,
  /** What it counts down from, or 0 until it has been told. */
  initial: Number,
  gate: Boolean,
  /** Whether it has begun on that count. A mode that needs a trigger waits for its gate to rise. */
  started: Boolean,
  writesHigh: Boolean,
  writtenLow: Number,
  readsHigh: Boolean,
  latched: Boolean,
  latchedCount: Number,
  statusLatched: Boolean,
  latchedStatus: Number,
};

/** In ticks. While the gate holds the count, `STARTED` is the ticks that had passed instead. */
enum Time {
  STARTED,
  EDGES_TAKEN,
  COUNT,
}

/** One thread's view of a counter. */
export class Counter {
  readonly #state: State<typeof FIELDS>;
  readonly #times: Float64Array;

  constructor(board: Board, number: number) {
    const size = Time.COUNT * Float64Array.BYTES_PER_ELEMENT;
    const { buffer, byteOffset } = board.regions.bytes(`i8254 times ${number}`, size);
    this.#state = board.state(`i8254 counter ${number}`, FIELDS);
    this.#times = new Float64Array(buffer, byteOffset, Time.COUNT);
  }

  get gate(): boolean {
    return this.#state.gate;
  }

  /** A rising gate starts most modes afresh. A low one holds the count, unless it is a trigger. */
  set gate(high: boolean) {
    const state = this.#state;
    if (high === state.gate) return;
    const restarts = high && (this.#isPeriodic || this.#needsTrigger);
    const elapsed = this.#elapsed;
    state.gate = high;
    if (restarts) state.started = state.initial > 0;
    this.#elapsed = restarts ? 0 : elapsed;
  }

  get count(): number {
    const { initial, control } = this.#state;
    const range = control & Control.BCD ? BCD_RANGE : BINARY_RANGE;
    const steps = this.#elapsed * (this.#mode === Mode.SQUARE_WAVE ? 2 : 1);
    const count = (initial + range - steps % (this.#isPeriodic && initial || range)) % range;
    return control & Control.BCD ? parseInt(String(count), 16) : count;
  }

  get out(): boolean {
    const { initial, started, gate } = this.#state;
    const mode = this.#mode;
    const elapsed = this.#elapsed;
    if (!started) return mode !== Mode.TERMINAL_COUNT;
    if (mode === Mode.RATE) return !gate || elapsed % initial !== initial - 1;
    if (mode === Mode.SQUARE_WAVE) return !gate || elapsed % initial < initial / 2;
    return mode <= Mode.ONE_SHOT ? elapsed >= initial : elapsed !== initial;
  }

  get status(): number {
    const { control, started } = this.#state;
    return control | (this.out ? Control.OUT : 0) | (started ? 0 : Control.NULL_COUNT);
  }

  /** The ticks until the output next rises, after the last rise that was taken. */
  get untilEdge(): number {
    const { initial, started } = this.#state;
    const taken = this.#times[Time.EDGES_TAKEN]!;
    if (!started || taken > 0 && !this.#isPeriodic) return Infinity;
    return (taken + 1) * initial - this.#elapsed;
  }

  /** Whether the output has risen since this was last asked. */
  takeEdge(): boolean {
    if (this.untilEdge > 0) return false;
    this.#times[Time.EDGES_TAKEN] = Math.floor(this.#elapsed / this.#state.initial);
    return true;
  }

  /** A control word stops the counter until it has a new count. */
  program(control: number): void {
    Object.assign(this.#state, {
      control: control & (Control.BCD | Control.MODE | BOTH_BYTES),
      initial: 0,
      started: false,
      writesHigh: false,
      readsHigh: false,
      latched: false,
    });
  }

  /** A second latch is ignored until the first has been read. */
  latchCount(): void {
    if (!this.#state.latched) {
      Object.assign(this.#state, { latched: true, latchedCount: this.count });
    }
  }

  latchStatus(): void {
    if (this.#state.statusLatched) return;
    Object.assign(this.#state, { statusLatched: true, latchedStatus: this.status });
  }

  read(): number {
    const state = this.#state;
    if (state.statusLatched) {
      state.statusLatched = false;
      return state.latchedStatus;
    }
    const count = state.latched ? state.latchedCount : this.count;
    const bytes = state.control & BOTH_BYTES;
    const isHigh = bytes === Control.HIGH_BYTE || state.readsHigh;
    state.readsHigh = bytes === BOTH_BYTES && !isHigh;
    state.latched &&= state.readsHigh;
    return isHigh ? Math.floor(count / BYTE) : count % BYTE;
  }

  write(byte: number): void {
    const state = this.#state;
    const bytes = state.control & BOTH_BYTES;
    if (bytes !== BOTH_BYTES) return this.#load(bytes === Control.HIGH_BYTE ? byte * BYTE : byte);
    if (state.writesHigh) this.#load(byte * BYTE + state.writtenLow);
    state.writtenLow = byte;
    state.writesHigh = !state.writesHigh;
  }

  /** A count of zero is the largest. */
  #load(written: number): void {
    const state = this.#state;
    state.initial = state.control & Control.BCD
      ? parseInt(written.toString(16), 10) || BCD_RANGE
      : written || BINARY_RANGE;
    state.started = !this.#needsTrigger;
    this.#elapsed = this.#times[Time.EDGES_TAKEN] = 0;
  }

  get #mode(): Mode {
    const mode = (this.#state.control & Control.MODE) >> 1;
    return mode > Mode.HARDWARE_STROBE ? mode - MODE_ALIASES : mode;
  }

  get #isPeriodic(): boolean {
    return this.#mode === Mode.RATE || this.#mode === Mode.SQUARE_WAVE;
  }

  get #needsTrigger(): boolean {
    return this.#mode === Mode.ONE_SHOT || this.#mode === Mode.HARDWARE_STROBE;
  }

  get #isHeld(): boolean {
    return !this.#state.gate && !this.#needsTrigger;
  }

  /** The ticks that it has counted since it started. */
  get #elapsed(): number {
    if (!this.#state.started) return 0;
    const time = this.#times[Time.STARTED]!;
    return this.#isHeld ? time : Math.max(ticksNow() - time, 0);
  }

  set #elapsed(ticks: number) {
    this.#times[Time.STARTED] = this.#isHeld ? ticks : ticksNow() - ticks;
  }
}

/** The timer's input clock, which is the same in every thread. */
export function ticksNow(): number {
  return Math.floor((performance.timeOrigin + performance.now()) * TICKS_PER_MS);
}
