/** What SPECIFY, CONFIGURE, PERPENDICULAR MODE and LOCK have told the floppy controller. */
import type { Board } from "../board.ts";
import { type RegisterView, view } from "../chip.ts";
import type { State } from "../state.ts";

/** The last byte of SPECIFY. */
enum Timing {
  NON_DMA = 0x01,
  HEAD_LOAD = 0xfe,
}

/** The third byte of CONFIGURE. */
enum Configuration {
  FIFO_THRESHOLD = 0x0f,
  NO_POLLING = 0x10,
  NO_FIFO = 0x20,
  IMPLIED_SEEK = 0x40,
}

/** The second byte of PERPENDICULAR MODE. The drives' bits change only with `OVERWRITE`. */
enum Perpendicular {
  MODE = 0x03,
  DRIVES = 0x3c,
  OVERWRITE = 0x80,
}

/** Where the lock shows in the result of DUMPREG. */
const LOCKED = 0x80;

const FIELDS = {
  stepTiming: Number,
  headTiming: Number,
  configuration: Number,
  precompensation: Number,
  perpendicular: Number,
  locked: Boolean,
  /** As the last command that moves sectors gave it. */
  endOfTrack: Number,
};

/** The settings. Most only wait to be read back, because nothing here takes time. */
export class Settings {
  readonly values: State<typeof FIELDS>;

  constructor(board: Board) {
    this.values = board.state("floppy settings", FIELDS);
  }

  get usesDma(): boolean {
    return !(this.values.headTiming & Timing.NON_DMA);
  }

  get seeksByItself(): boolean {
    return (this.values.configuration & Configuration.IMPLIED_SEEK) !== 0;
  }

  get pollsDrives(): boolean {
    return !(this.values.configuration & Configuration.NO_POLLING);
  }

  /** A reset keeps what SPECIFY said. LOCK keeps the FIFO's settings and the precompensation too. */
  reset(): void {
    const { values } = this;
    values.configuration &= Configuration.NO_FIFO | Configuration.FIFO_THRESHOLD;
    values.perpendicular &= Perpendicular.DRIVES;
    if (values.locked) return;
    values.configuration = Configuration.NO_FIFO;
    values.precompensation = 0;
  }

  setPerpendicular(byte: number): void {
    const drives = byte & Perpendicular.OVERWRITE ? byte : this.values.perpendicular;
    this.values.perpendicular = drives & Perpendicular.DRIVES | byte & Perpendicular.MODE;
  }

  /** The result of DUMPREG, after the four drives' cylinders. */
  dump(): number[] {
    const { values } = this;
    return [
      values.stepTiming,
      values.headTiming,
      values.endOfTrack,
      values.perpendicular | (values.locked ? LOCKED : 0),
      values.configuration,
      values.precompensation,
    ];
  }

  inspect(): RegisterView[] {
    const { headTiming, configuration } = this.values;
    return [view("SPECIFY", headTiming, Timing), view("CONFIGURE", configuration, Configuration)];
  }
}
