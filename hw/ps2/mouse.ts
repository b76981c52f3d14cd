/** The PS/2 mouse on the 8042's second port. It answers every command, and nobody ever moves it. */
import type { Board } from "../board.ts";
import type { State } from "../state.ts";
import { Reply } from "./registers.ts";

enum Command {
  NONE = 0x00,
  SCALE_EVENLY = 0xe6,
  SCALE_DOUBLY = 0xe7,
  SET_RESOLUTION = 0xe8,
  GET_STATUS = 0xe9,
  STREAM_MODE = 0xea,
  READ_DATA = 0xeb,
  STOP_ECHO = 0xec,
  START_ECHO = 0xee,
  REMOTE_MODE = 0xf0,
  IDENTIFY = 0xf2,
  SET_SAMPLE_RATE = 0xf3,
  ENABLE = 0xf4,
  DISABLE = 0xf5,
  SET_DEFAULTS = 0xf6,
  RESET = 0xff,
}

enum Status {
  DOUBLED = 0x10,
  ENABLED = 0x20,
  REMOTE = 0x40,
}

/** The commands that only set or clear a bit of the status. */
const SWITCHES: Partial<Record<number, [bit: Status, on: boolean]>> = {
  [Command.SCALE_EVENLY]: [Status.DOUBLED, false],
  [Command.SCALE_DOUBLY]: [Status.DOUBLED, true],
  [Command.STREAM_MODE]: [Status.REMOTE, false],
  [Command.REMOTE_MODE]: [Status.REMOTE, true],
  [Command.DISABLE]: [Status.ENABLED, false],
  [Command.ENABLE]: [Status.ENABLED, true],
};

const PLAIN_MOUSE = 0x00;
const NO_MOVEMENT = [0x08, 0, 0];
const DEFAULTS = { status: 0, resolution: 2, rate: 100, echoes: false };

const FIELDS = {
  /** The command that is waiting for its data byte. */
  command: Number,
  status: Number,
  resolution: Number,
  rate: Number,
  echoes: Boolean,
};

/** One thread's view of the mouse. The controller's lock guards it. */
export class Mouse {
  readonly #state: State<typeof FIELDS>;

  constructor(board: Board) {
    this.#state = board.state("mouse", FIELDS);
  }

  reset(): void {
    Object.assign(this.#state, DEFAULTS);
  }

  /** Takes a byte from the processor, and returns the replies. */
  obey(byte: Command): number[] {
    const state = this.#state;
    const { command } = state;
    state.command = Command.NONE;
    if (state.echoes && byte !== Command.STOP_ECHO && byte !== Command.RESET) return [byte];
    if (command === Command.SET_RESOLUTION) state.resolution = byte;
    else if (command === Command.SET_SAMPLE_RATE) state.rate = byte;
    else if (byte === Command.NONE || !(byte in Command)) return [Reply.RESEND];
    else return [Reply.ACKNOWLEDGE, ...this.#carryOut(byte)];
    return [Reply.ACKNOWLEDGE];
  }

  #carryOut(command: Command): number[] {
    const state = this.#state;
    const [bit = 0, on] = SWITCHES[command] ?? [];
    state.status = on ? state.status | bit : state.status & ~bit;
    state.echoes = command === Command.START_ECHO;
    switch (command) {
      case Command.SET_RESOLUTION:
      case Command.SET_SAMPLE_RATE:
        state.command = command;
        return [];
      case Command.GET_STATUS:
        return [state.status, state.resolution, state.rate];
      case Command.READ_DATA:
        return NO_MOVEMENT;
      case Command.IDENTIFY:
        return [PLAIN_MOUSE];
      case Command.SET_DEFAULTS:
      case Command.RESET:
        this.reset();
        return command === Command.RESET ? [Reply.SOUND, PLAIN_MOUSE] : [];
      default:
        return [];
    }
  }
}
