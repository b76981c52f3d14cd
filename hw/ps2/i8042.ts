/**
 * The 8042 keyboard controller, and the keyboard behind it.
 *
 * The output buffer holds one byte. When that is read the next comes at once, with an interrupt of
 * its own: answers to commands first, then keys. A key is never dropped. When the keyboard's buffer
 * is full, the host has to wait.
 */
import { ByteQueue } from "../../kernel/abi/data/byte_queue.ts";
import type { Board, IrqLine } from "../board.ts";
import { Changes } from "../changes.ts";
import type { Chip } from "../chip.ts";
import type { Lock } from "../lock.ts";

const IRQ = 1;
const KEY_BUFFER_SIZE = 4096;
const ANSWER_BUFFER_SIZE = 16;

enum Port {
  DATA = 0x60,
  CONTROL = 0x64,
}

enum Status {
  OUTPUT_FULL = 0x01,
  SYSTEM = 0x04,
  LAST_WAS_COMMAND = 0x08,
  UNLOCKED = 0x10,
}

enum Configuration {
  KEYBOARD_INTERRUPT = 0x01,
  MOUSE_INTERRUPT = 0x02,
  KEYBOARD_DISABLED = 0x10,
  MOUSE_DISABLED = 0x20,
  TRANSLATE = 0x40,
  AT_POWER_ON = KEYBOARD_INTERRUPT | MOUSE_INTERRUPT,
}

/** The controller's commands. */
enum Command {
  NONE = 0x00,
  READ_CONFIGURATION = 0x20,
  WRITE_CONFIGURATION = 0x60,
  DISABLE_MOUSE = 0xa7,
  ENABLE_MOUSE = 0xa8,
  SELF_TEST = 0xaa,
  TEST_KEYBOARD_PORT = 0xab,
  DISABLE_KEYBOARD = 0xad,
  ENABLE_KEYBOARD = 0xae,
  WRITE_OUTPUT_BUFFER = 0xd2,
}

/** The keyboard's own commands, which the controller passes on. */
enum KeyboardCommand {
  NONE = 0x00,
  SET_LEDS = 0xed,
  ECHO = 0xee,
  IDENTIFY = 0xf2,
  SET_REPEAT_RATE = 0xf3,
  START_SCANNING = 0xf4,
  STOP_SCANNING = 0xf5,
  SET_DEFAULTS = 0xf6,
  RESET = 0xff,
}

enum Answer {
  PORT_SOUND = 0x00,
  TRANSLATED_MODEL = 0x41,
  CONTROLLER_SOUND = 0x55,
  MODEL = 0x83,
  KEYBOARD_SOUND = 0xaa,
  FAMILY = 0xab,
  ACKNOWLEDGE = 0xfa,
  RESEND = 0xfe,
}

/** One thread's view of the controller. */
export class I8042 implements Chip {
  readonly ports = [Port.DATA, Port.CONTROL];
  readonly lock: Lock;
  /** Counts the times that the keyboard's buffer has run empty. */
  readonly changes: Changes;
  readonly #state;
  readonly #keys: ByteQueue;
  readonly #answers: ByteQueue;
  readonly #irq: IrqLine;

  constructor(board: Board) {
    this.lock = board.lock("i8042");
    this.changes = new Changes(board.regions.words("i8042 changes", 1));
    this.#irq = board.line(IRQ);
    this.#keys = new ByteQueue(KEY_BUFFER_SIZE, (size) => board.regions.bytes("i8042 keys", size));
    this.#answers = new ByteQueue(
      ANSWER_BUFFER_SIZE,
      (size) => board.regions.bytes("i8042 answers", size),
    );
    this.#state = board.state("i8042", {
      output: Number,
      outputFull: Boolean,
      tested: Boolean,
      /** The bits of the configuration that differ from those at power-on. */
      configured: Number,
      /** The command of each that is waiting for its data byte. */
      command: Number,
      keyboardCommand: Number,
      stopped: Boolean,
    });
  }

  /** For the host: gives the keyboard as many scancodes as it has room for, and returns how many. */
  press(scancodes: Uint8Array): number {
    return this.lock.hold(() => {
      const count = this.#keys.write(scancodes);
      this.#refill();
      return count;
    });
  }

  read(port: number): number {
    const state = this.#state;
    if (port === Port.CONTROL) {
      return Status.UNLOCKED | Status.LAST_WAS_COMMAND | (state.tested ? Status.SYSTEM : 0) |
        (state.outputFull ? Status.OUTPUT_FULL : 0);
    }
    const { output } = state;
    state.outputFull = false;
    this.#irq.set(false);
    this.#refill();
    return output;
  }

  write(port: number, value: number): void {
    const { command } = this.#state;
    this.#state.command = Command.NONE;
    if (port === Port.CONTROL) this.#obey(value);
    else if (command === Command.WRITE_CONFIGURATION) this.#configuration = value;
    else if (command === Command.WRITE_OUTPUT_BUFFER) this.#answer(value);
    else this.#tellKeyboard(value);
    this.#refill();
  }

  registerName(port: number, writing: boolean): string {
    return port === Port.DATA ? "DATA" : writing ? "COMMAND" : "STATUS";
  }

  get #configuration(): number {
    return this.#state.configured ^ Configuration.AT_POWER_ON;
  }
  set #configuration(value: number) {
    this.#state.configured = value ^ Configuration.AT_POWER_ON;
  }

  #obey(command: Command): void {
    switch (command) {
      case Command.READ_CONFIGURATION:
        return this.#answer(this.#configuration);
      case Command.WRITE_CONFIGURATION:
      case Command.WRITE_OUTPUT_BUFFER:
        this.#state.command = command;
        return;
      case Command.DISABLE_MOUSE:
      case Command.ENABLE_MOUSE:
        return this.#configure(Configuration.MOUSE_DISABLED, command === Command.DISABLE_MOUSE);
      case Command.DISABLE_KEYBOARD:
      case Command.ENABLE_KEYBOARD:
        return this.#configure(
          Configuration.KEYBOARD_DISABLED,
          command === Command.DISABLE_KEYBOARD,
        );
      case Command.SELF_TEST:
        this.#state.tested = true;
        return this.#answer(Answer.CONTROLLER_SOUND);
      case Command.TEST_KEYBOARD_PORT:
        return this.#answer(Answer.PORT_SOUND);
    }
  }

  #configure(bit: Configuration, on: boolean): void {
    this.#configuration = on ? this.#configuration | bit : this.#configuration & ~bit;
  }

  #tellKeyboard(byte: KeyboardCommand): void {
    const state = this.#state;
    // The controller lets go of the keyboard's clock in order to send to it.
    this.#configure(Configuration.KEYBOARD_DISABLED, false);
    if (state.keyboardCommand !== KeyboardCommand.NONE) {
      state.keyboardCommand = KeyboardCommand.NONE;
      return this.#answer(Answer.ACKNOWLEDGE);
    }
    switch (byte) {
      case KeyboardCommand.ECHO:
        return this.#answer(byte);
      case KeyboardCommand.IDENTIFY: {
        const translated = this.#configuration & Configuration.TRANSLATE;
        const model = translated ? Answer.TRANSLATED_MODEL : Answer.MODEL;
        return this.#answer(Answer.ACKNOWLEDGE, Answer.FAMILY, model);
      }
      case KeyboardCommand.SET_LEDS:
      case KeyboardCommand.SET_REPEAT_RATE:
        state.keyboardCommand = byte;
        return this.#answer(Answer.ACKNOWLEDGE);
      case KeyboardCommand.START_SCANNING:
      case KeyboardCommand.STOP_SCANNING:
      case KeyboardCommand.SET_DEFAULTS:
        state.stopped = byte === KeyboardCommand.STOP_SCANNING;
        return this.#answer(Answer.ACKNOWLEDGE);
      case KeyboardCommand.RESET:
        state.stopped = false;
        return this.#answer(Answer.ACKNOWLEDGE, Answer.KEYBOARD_SOUND);
      default:
        return this.#answer(Answer.RESEND);
    }
  }

  #answer(...bytes: number[]): void {
    this.#answers.write(Uint8Array.from(bytes));
  }

  /** Moves the next byte into the output buffer if that is empty, and sets the interrupt line. */
  #refill(): void {
    const state = this.#state;
    const scanning = !state.stopped && !(this.#configuration & Configuration.KEYBOARD_DISABLED);
    const source = this.#answers.length > 0 || !scanning ? this.#answers : this.#keys;
    if (!state.outputFull && source.length > 0) {
      state.output = source.shift();
      state.outputFull = true;
      if (source === this.#keys && source.length === 0) this.changes.announce();
    }
    const enabled = (this.#configuration & Configuration.KEYBOARD_INTERRUPT) !== 0;
    this.#irq.set(state.outputFull && enabled);
  }
}
