/**
 * One Intel 8259A: eight request lines, a mask, priorities and an output.
 *
 * Requests are edge-triggered, as on the ISA bus. `pic.ts` wires two of these together, and its lock
 * guards both.
 */
import type { Board } from "../board.ts";
import { type RegisterView, view } from "../chip.ts";
import type { State } from "../state.ts";

export const LINES = 8;
/** What `pending` and `acknowledge` give when no line is asking. */
export const NONE = -1;
/** The master's line that the slave's output drives. */
export const CASCADE = 2;

export enum Icw1 {
  NEEDS_ICW4 = 0x01,
  SINGLE = 0x02,
  SELECT = 0x10,
}

export enum Icw4 {
  MODE_8086 = 0x01,
  AUTO_EOI = 0x02,
  SPECIAL_FULLY_NESTED = 0x10,
}

export enum Ocw2 {
  LEVEL = 0x07,
  EOI = 0x20,
  SPECIFIC = 0x40,
  ROTATE = 0x80,
}

enum Ocw3 {
  READ_IN_SERVICE = 0x01,
  READ_REGISTER = 0x02,
  POLL = 0x04,
  SELECT = 0x08,
  SPECIAL_MASK = 0x20,
  SET_SPECIAL_MASK = 0x40,
}

/** What the next write to the data port is. */
enum Expecting {
  OCW1,
  ICW2,
  ICW3,
  ICW4,
}

const POLL_FOUND = 0x80;

const FIELDS = {
  /** The lines as last seen, from which edges are found. */
  levels: Number,
  requests: Number,
  inService: Number,
  mask: Number,
  /** The line with the highest priority. The others follow it in a circle. */
  first: Number,
  expecting: Number,
  icw1: Number,
  icw4: Number,
  readsInService: Boolean,
  polling: Boolean,
  specialMask: Boolean,
  rotatesOnAutoEoi: Boolean,
};

/** One interrupt controller. */
export class I8259 {
  readonly #state: State<typeof FIELDS>;
  readonly #isMaster: boolean;

  constructor(board: Board, role: "master" | "slave") {
    this.#state = board.state(`pic ${role}`, FIELDS);
    this.#isMaster = role === "master";
  }

  /** The line for which the output is high, or `NONE`. */
  get pending(): number {
    const state = this.#state;
    const asking = state.requests & ~state.mask;
    if (asking === 0) return NONE;
    let serving = state.inService;
    if (state.specialMask) serving &= ~state.mask;
    if (this.#isMaster && state.icw4 & Icw4.SPECIAL_FULLY_NESTED) serving &= ~(1 << CASCADE);
    const line = this.#mostUrgent(asking | serving);
    return serving & 1 << line ? NONE : line;
  }

  setLine(line: number, high: boolean): void {
    const state = this.#state;
    const bit = 1 << line;
    if (high) state.requests |= bit & ~state.levels;
    state.levels = high ? state.levels | bit : state.levels & ~bit;
  }

  unmask(line: number): void {
    this.#state.mask &= ~(1 << line);
  }

  /** The processor's acknowledge cycle, which puts the pending line in service and returns it. */
  acknowledge(): number {
    const state = this.#state;
    const line = this.pending;
    if (line === NONE) return NONE;
    state.requests &= ~(1 << line);
    if (!(state.icw4 & Icw4.AUTO_EOI)) state.inService |= 1 << line;
    else if (state.rotatesOnAutoEoi) this.#makeLast(line);
    return line;
  }

  read(dataPort: boolean): number {
    const state = this.#state;
    if (state.polling) {
      state.polling = false;
      const line = this.acknowledge();
      return line === NONE ? 0 : POLL_FOUND | line;
    }
    if (dataPort) return state.mask;
    return state.readsInService ? state.inService : state.requests;
  }

  writeCommand(value: number): void {
    if (value & Icw1.SELECT) this.#initialise(value);
    else if (value & Ocw3.SELECT) this.#chooseMode(value);
    else this.#endOrRotate(value);
  }

  /** The vector base and the cascade's wiring are taken and dropped: no processor here uses them. */
  writeData(value: number): void {
    const state = this.#state;
    const last = state.icw1 & Icw1.NEEDS_ICW4 ? Expecting.ICW4 : Expecting.OCW1;
    switch (state.expecting) {
      case Expecting.OCW1:
        state.mask = value;
        break;
      case Expecting.ICW2:
        state.expecting = state.icw1 & Icw1.SINGLE ? last : Expecting.ICW3;
        break;
      case Expecting.ICW3:
        state.expecting = last;
        break;
      case Expecting.ICW4:
        state.icw4 = value;
        state.expecting = Expecting.OCW1;
    }
  }

  registerName(dataPort: boolean, writing: boolean): string {
    const state = this.#state;
    if (writing) return dataPort ? Expecting[state.expecting]! : "COMMAND";
    if (state.polling) return "POLL";
    if (dataPort) return "IMR";
    return state.readsInService ? "ISR" : "IRR";
  }

  /** Each bit is named for its IRQ. */
  inspect(): RegisterView[] {
    const { requests, inService, mask } = this.#state;
    const [role, first] = this.#isMaster ? ["MASTER", 0] : ["SLAVE", LINES];
    const lines = Array.from({ length: LINES }, (_, line) => [`IRQ${first + line}`, 1 << line]);
    return Object.entries({ IRR: requests, ISR: inService, IMR: mask })
      .map(([name, value]) => view(`${role}_${name}`, value, Object.fromEntries(lines)));
  }

  /** A line that is high now must fall and rise again before it counts. */
  #initialise(icw1: number): void {
    const cleared = Object.fromEntries(Object.keys(FIELDS).map((name) => [name, 0]));
    const { levels } = this.#state;
    Object.assign(this.#state, cleared, { levels, icw1, expecting: Expecting.ICW2 });
  }

  #chooseMode(ocw3: number): void {
    const state = this.#state;
    if (ocw3 & Ocw3.POLL) state.polling = true;
    if (ocw3 & Ocw3.READ_REGISTER) state.readsInService = (ocw3 & Ocw3.READ_IN_SERVICE) !== 0;
    if (ocw3 & Ocw3.SET_SPECIAL_MASK) state.specialMask = (ocw3 & Ocw3.SPECIAL_MASK) !== 0;
  }

  #endOrRotate(ocw2: number): void {
    const state = this.#state;
    if (!(ocw2 & (Ocw2.EOI | Ocw2.SPECIFIC))) {
      state.rotatesOnAutoEoi = (ocw2 & Ocw2.ROTATE) !== 0;
      return;
    }
    const line = ocw2 & Ocw2.SPECIFIC ? ocw2 & Ocw2.LEVEL : this.#mostUrgent(state.inService);
    if (line === NONE) return;
    if (ocw2 & Ocw2.EOI) state.inService &= ~(1 << line);
    if (ocw2 & Ocw2.ROTATE) this.#makeLast(line);
  }

  #makeLast(line: number): void {
    this.#state.first = (line + 1) % LINES;
  }

  #mostUrgent(lines: number): number {
    const { first } = this.#state;
    for (let rank = 0; rank < LINES; rank++) {
      const line = (first + rank) % LINES;
      if (lines & 1 << line) return line;
    }
    return NONE;
  }
}
