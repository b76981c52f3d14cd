/** What the 8042 asks of a driver, for a strict board. */
import type { Access, Rules } from "../chip.ts";
import { Port, Status } from "./registers.ts";

/** How many reads of the status it takes the controller to take a byte. */
const BUSY_POLLS = 2;

/** The rules of the keyboard controller. */
export class Ps2Rules implements Rules {
  readonly #hasAnswer: () => boolean;
  #busyPolls = 0;

  constructor(hasAnswer: () => boolean) {
    this.#hasAnswer = hasAnswer;
  }

  check({ register, port, writing }: Access): string | undefined {
    const polls = this.#busyPolls;
    if (writing) {
      this.#busyPolls = BUSY_POLLS;
      return polls > 0
        ? `wrote ${register} while INPUT_FULL was set: poll STATUS first`
        : undefined;
    }
    if (port !== Port.DATA) return undefined;
    // A driver that has its answer knows that the command was taken.
    this.rest();
    if (polls < BUSY_POLLS || !this.#hasAnswer()) return undefined;
    return "read DATA before the answer had come: poll STATUS until OUTPUT_FULL is set";
  }

  follow({ register, value }: Access): number | undefined {
    if (register !== "STATUS" || this.#busyPolls === 0) return undefined;
    this.#busyPolls--;
    return value | Status.INPUT_FULL;
  }

  rest(): void {
    this.#busyPolls = 0;
  }
}
