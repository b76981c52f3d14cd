/** What the 16550's data sheet asks of a driver, for a strict board. */
import type { Access, Rules } from "../chip.ts";
import { Cause, FIFO_SIZE, Identity, LineStatus } from "./registers.ts";

/** How many reads of the line status it takes to send what has been written. */
const SENDING_POLLS = 2;
const EMPTY = LineStatus.THRE | LineStatus.TEMT;

/** What the rules can see of a UART. */
export interface Watched {
  isLatched(): boolean;
  hasFifosOn(): boolean;
  interruptsWhenEmpty(): boolean;
}

/** The rules of one UART. */
export class UartRules implements Rules {
  readonly #uart: Watched;
  /** The bytes written since the driver last knew that the transmitter was empty. */
  #written = 0;
  #sendingPolls = 0;
  /** The halves of the divisor that have been written since DLAB was set. */
  readonly #halves = new Set<string>();

  constructor(uart: Watched) {
    this.#uart = uart;
  }

  check({ register, writing }: Access): string | undefined {
    if (this.#uart.isLatched()) return this.#checkLatched(register, writing);
    this.#halves.clear();
    if (register !== "DATA" || !writing) return undefined;
    this.#sendingPolls = SENDING_POLLS;
    const hasFifo = this.#uart.hasFifosOn();
    if (++this.#written <= (hasFifo ? FIFO_SIZE : 1)) return undefined;
    return hasFifo
      ? `wrote DATA with the FIFO full: wait for THRE after ${FIFO_SIZE} bytes`
      : "wrote DATA while the last byte was still there: wait for THRE first";
  }

  follow({ register, writing, value }: Access): number | undefined {
    if (writing) return undefined;
    if (register === "INTERRUPT_IDENTITY") {
      if ((value & Identity.CAUSE) === Cause.TRANSMITTER_EMPTY) this.rest();
    } else if (register === "LINE_STATUS") {
      // The interrupt has come already, so a driver that is told to wait for it would wait for ever.
      if (!this.#uart.interruptsWhenEmpty() && this.#sendingPolls-- > 0) return value & ~EMPTY;
      if (value & LineStatus.THRE) this.rest();
    }
  }

  rest(): void {
    this.#written = this.#sendingPolls = 0;
  }

  #checkLatched(register: string, writing: boolean): string | undefined {
    const advice = "while DLAB was still set: clear it in LINE_CONTROL once the divisor is written";
    if (register === "LINE_CONTROL") this.#halves.clear();
    if (register === "LINE_STATUS" || register === "INTERRUPT_IDENTITY") {
      return `read ${register} ${advice}`;
    }
    if (!writing || !register.startsWith("DIVISOR")) return undefined;
    if (this.#halves.has(register)) return `wrote ${register} again, ${advice}`;
    this.#halves.add(register);
  }
}
