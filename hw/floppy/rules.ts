/** What the 82077AA's data sheet asks of a driver, for a strict board. */
import type { Access, Rules } from "../chip.ts";
import type { DmaController } from "../dma.ts";
import {
  Command,
  COMMAND_SIZES,
  DMA_CHANNEL,
  MainStatus,
  Opcode,
  Output,
  Port,
  Rate,
  Select,
  Status0,
} from "./registers.ts";
import type { Settings } from "./settings.ts";
import { isRead, needsTrack } from "./transfer.ts";

/** How many reads of the main status it takes to digest a byte, to leave reset, and to seek. */
const BYTE_POLLS = 1;
const RESET_POLLS = 3;
const SEEK_POLLS = 6;

/** What the rules can see of the controller. */
export interface Watched {
  status(): number;
  output(): number;
  /** The bytes of a command that is not yet whole. */
  written(): Uint8Array;
  /** By drive: the status that SENSE INTERRUPT has yet to report, or 0. */
  unsensed: Uint8Array;
  settings: Settings;
  dma: DmaController;
}

/** The rules of the floppy controller. */
export class FloppyRules implements Rules {
  readonly #chip: Watched;
  /** How many more reads of the main status show RQM clear, and the `seeking` drives as busy. */
  #busyPolls = 0;
  #seekPolls = 0;
  #seeking = 0;

  constructor(chip: Watched) {
    this.#chip = chip;
  }

  check({ register, port, writing, value }: Access): string | undefined {
    const resets = register === "DATA_RATE_SELECT" && value & Rate.SOFTWARE_RESET ||
      register === "DIGITAL_OUTPUT" && writing && !(this.#chip.output() & Output.NOT_RESET);
    if (resets) {
      this.rest();
      this.#busyPolls = RESET_POLLS;
    }
    if (port !== Port.FIFO) return undefined;
    const status = this.#status;
    const verb = writing ? "wrote" : "read";
    // The FIFO lets data come in bursts.
    this.#busyPolls = status & MainStatus.NON_DMA ? 0 : BYTE_POLLS;
    if (!(this.#chip.output() & Output.NOT_RESET)) {
      return `${verb} FIFO during a reset: set NOT_RESET in DIGITAL_OUTPUT first`;
    }
    if (!(status & MainStatus.RQM)) {
      return `${verb} FIFO while RQM was clear: poll MAIN_STATUS before each byte`;
    }
    if (status & MainStatus.DIO) {
      return writing
        ? "wrote FIFO while DIO was set: read all of the last result first"
        : undefined;
    }
    if (!writing) return "read FIFO while DIO was clear: the controller has no byte to give";
    if (status & MainStatus.NON_DMA) return undefined;
    const [opcode = 0, select = 0] = [...this.#chip.written(), value];
    const code = opcode & Opcode.COMMAND;
    if (this.#chip.written().length + 1 < (COMMAND_SIZES[code] ?? 1)) return undefined;
    const mistake = this.#checkCommand(code, select & Select.DRIVE);
    return mistake && `sent ${Command[code]} ${mistake}`;
  }

  follow({ register }: Access): number | undefined {
    if (register !== "MAIN_STATUS") return undefined;
    const status = this.#status;
    if (this.#busyPolls > 0) this.#busyPolls--;
    if (--this.#seekPolls <= 0) this.#seeking = 0;
    return status;
  }

  rest(): void {
    this.#busyPolls = this.#seeking = 0;
  }

  get #status(): number {
    const hidden = this.#busyPolls > 0 ? MainStatus.RQM | MainStatus.DIO : 0;
    return this.#chip.status() & ~hidden | this.#seeking;
  }

  #checkCommand(code: Command, drive: number): string | undefined {
    const { unsensed, settings, dma } = this.#chip;
    if (code === Command.SENSE_INTERRUPT && this.#seeking) {
      this.#seeking = 0;
      return "while the heads were moving: wait for IRQ 6 first";
    }
    const seeks = code === Command.SEEK || code === Command.RECALIBRATE;
    if (!seeks && !needsTrack(code)) return undefined;
    if (seeks) {
      this.#seeking |= 1 << drive;
      this.#seekPolls = SEEK_POLLS;
    }
    if (unsensed.some((status) => (status & Status0.POLLED) === Status0.POLLED)) {
      return "too soon after a reset: send SENSE_INTERRUPT four times first";
    }
    // Seeks on different drives may overlap.
    if (seeks ? unsensed[drive] : unsensed.some(Boolean)) {
      return "with a seek's interrupt unanswered: send SENSE_INTERRUPT after each seek";
    }
    const output = this.#chip.output();
    if (!(output & Output.MOTOR_0 << drive)) {
      return `while drive ${drive}'s motor was off: set MOTOR_${drive} in DIGITAL_OUTPUT first`;
    }
    if ((output & Output.DRIVE) !== drive) {
      return `to drive ${drive}, but DIGITAL_OUTPUT selects drive ${output & Output.DRIVE}`;
    }
    if (seeks || code === Command.READ_ID || code === Command.VERIFY) return undefined;
    if (!settings.usesDma) return undefined;
    if (!(output & Output.GATE)) return "with DMA cut off: set GATE in DIGITAL_OUTPUT";
    return dma.mistakeIn(DMA_CHANNEL, isRead(code));
  }
}
