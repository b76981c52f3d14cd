/**
 * The 8042 controller, with a keyboard on its first port and a mouse on its second.
 *
 * The output buffer holds one byte. When that is read the next comes at once, with an interrupt of
 * its own: answers to commands first, then keys.
 */
import { ByteQueue } from "../../kernel/abi/data/byte_queue.ts";
import type { Board, IrqLine } from "../board.ts";
import { Changes } from "../changes.ts";
import { type Chip, type RegisterView, type Rules, view } from "../chip.ts";
import type { Lock } from "../lock.ts";
import type { State } from "../state.ts";
import { Keyboard } from "./keyboard.ts";
import { Mouse } from "./mouse.ts";
import { Answer, Command, Configuration, OutputPort, Port, RAM_SIZE, Status } from "./registers.ts";
import { Ps2Rules } from "./rules.ts";

const KEYBOARD_IRQ = 1;
const MOUSE_IRQ = 12;
const ANSWER_BUFFER_SIZE = 16;
/** As a BIOS leaves them. In the output port, the devices' clock and data lines are idle too. */
const FIRST_CONFIGURATION = Configuration.KEYBOARD_INTERRUPT | Configuration.MOUSE_INTERRUPT |
  Configuration.TRANSLATE;
const FIRST_OUTPUT_PORT = OutputPort.NOT_RESET | OutputPort.A20 | 0xcc;

/** Where the byte in the output buffer came from. */
enum Source {
  EMPTY,
  ANSWER,
  KEY,
  MOUSE,
}

const FIELDS = {
  poweredOn: Boolean,
  output: Number,
  source: Number,
  tested: Boolean,
  outputPort: Number,
  /** The command that is waiting for its data byte. */
  command: Number,
};

/** One thread's view of the controller. */
export class I8042 implements Chip {
  readonly ports = [Port.DATA, Port.CONTROL];
  readonly lock: Lock;
  /** Counts the times that the keyboard's buffer has run empty. */
  readonly changes: Changes;
  readonly #state: State<typeof FIELDS>;
  readonly #ram: Uint8Array;
  readonly #keyboard: Keyboard;
  readonly #mouse: Mouse;
  /** What waits for the output buffer: from the controller or the keyboard, and from the mouse. */
  readonly #answers: ByteQueue;
  readonly #mouseAnswers: ByteQueue;
  readonly #keyboardIrq: IrqLine;
  readonly #mouseIrq: IrqLine;

  constructor(board: Board) {
    const queue = (name: string): ByteQueue =>
      new ByteQueue(ANSWER_BUFFER_SIZE, (size) => board.regions.bytes(name, size));
    this.lock = board.lock("i8042");
    this.changes = new Changes(board.regions.words("i8042 changes", 1));
    this.#state = board.state("i8042", FIELDS);
    this.#ram = board.regions.bytes("i8042 ram", RAM_SIZE);
    this.#keyboard = new Keyboard(board);
    this.#mouse = new Mouse(board);
    this.#answers = queue("i8042 answers");
    this.#mouseAnswers = queue("i8042 mouse answers");
    this.#keyboardIrq = board.line(KEYBOARD_IRQ);
    this.#mouseIrq = board.line(MOUSE_IRQ);
    this.lock.hold(() => {
      if (this.#state.poweredOn) return;
      Object.assign(this.#state, { poweredOn: true, outputPort: FIRST_OUTPUT_PORT });
      this.#ram[0] = FIRST_CONFIGURATION;
      this.#mouse.reset();
    });
  }

  /** For the host: gives the keyboard as many scancodes as it has room for, and returns how many. */
  press(scancodes: Uint8Array): number {
    return this.lock.hold(() => {
      const count = this.#keyboard.keys.write(scancodes);
      this.#refill();
      return count;
    });
  }

  read(port: number): number {
    if (port === Port.CONTROL) return this.#status;
    const { output } = this.#state;
    this.#state.source = Source.EMPTY;
    this.#setIrqs();
    this.#refill();
    return output;
  }

  write(port: number, value: number): void {
    const { command } = this.#state;
    this.#state.command = Command.NONE;
    if (port === Port.CONTROL) this.#obey(value);
    else this.#takeData(command, value);
    this.#refill();
  }

  registerName(port: number, writing: boolean): string {
    return port === Port.DATA ? "DATA" : writing ? "COMMAND" : "STATUS";
  }

  inspect(): RegisterView[] {
    return [
      view("STATUS", this.#status, Status),
      view("DATA", this.#state.output),
      view("CONFIGURATION", this.#ram[0]!, Configuration),
      view("OUTPUT_PORT", this.#outputPort, OutputPort),
      ...this.#keyboard.inspect(),
    ];
  }

  rules(): Rules {
    return new Ps2Rules(() => [Source.ANSWER, Source.MOUSE].includes(this.#state.source));
  }

  get #status(): number {
    const { tested, source } = this.#state;
    const full = Status.OUTPUT_FULL | (source === Source.MOUSE ? Status.FROM_MOUSE : 0);
    return Status.UNLOCKED | Status.LAST_WAS_COMMAND | (tested ? Status.SYSTEM : 0) |
      (source === Source.EMPTY ? 0 : full);
  }

  get #outputPort(): number {
    const { outputPort, source } = this.#state;
    const { KEYBOARD_FULL, MOUSE_FULL } = OutputPort;
    const full = source === Source.MOUSE ? MOUSE_FULL : KEYBOARD_FULL;
    return outputPort & ~(KEYBOARD_FULL | MOUSE_FULL) | (source === Source.EMPTY ? 0 : full);
  }

  #has(bit: Configuration): boolean {
    return (this.#ram[0]! & bit) !== 0;
  }

  #configure(bit: Configuration, on: boolean): void {
    this.#ram[0] = on ? this.#ram[0]! | bit : this.#ram[0]! & ~bit;
  }

  #obey(command: Command): void {
    const state = this.#state;
    switch (withoutAddress(command)) {
      case Command.READ_RAM:
        return this.#answer(this.#ram[command % RAM_SIZE]!);
      case Command.WRITE_RAM:
      case Command.WRITE_OUTPUT_PORT:
      case Command.WRITE_AS_KEYBOARD:
      case Command.WRITE_AS_MOUSE:
      case Command.WRITE_TO_MOUSE:
        return void (state.command = command);
      case Command.DISABLE_MOUSE:
      case Command.ENABLE_MOUSE:
        return this.#configure(Configuration.MOUSE_DISABLED, command === Command.DISABLE_MOUSE);
      case Command.DISABLE_KEYBOARD:
        return this.#configure(Configuration.KEYBOARD_DISABLED, true);
      case Command.ENABLE_KEYBOARD:
        return this.#configure(Configuration.KEYBOARD_DISABLED, false);
      case Command.SELF_TEST:
        state.tested = true;
        return this.#answer(Answer.CONTROLLER_SOUND);
      case Command.TEST_KEYBOARD_PORT:
      case Command.TEST_MOUSE_PORT:
        return this.#answer(Answer.PORT_SOUND);
      case Command.READ_INPUT_PORT:
        return this.#answer(Answer.INPUT_PORT);
      case Command.READ_OUTPUT_PORT:
        return this.#answer(this.#outputPort);
      case Command.DISABLE_A20:
        return void (state.outputPort &= ~OutputPort.A20);
      case Command.ENABLE_A20:
        return void (state.outputPort |= OutputPort.A20);
    }
  }

  /** In order to send to a device, the controller lets go of its clock, which enables it. */
  #takeData(command: Command, byte: number): void {
    switch (withoutAddress(command)) {
      case Command.WRITE_RAM:
        return void (this.#ram[command % RAM_SIZE] = byte);
      case Command.WRITE_OUTPUT_PORT:
        return void (this.#state.outputPort = byte);
      case Command.WRITE_AS_KEYBOARD:
        return this.#answer(byte);
      case Command.WRITE_AS_MOUSE:
        return void this.#mouseAnswers.write(Uint8Array.of(byte));
      case Command.WRITE_TO_MOUSE:
        this.#configure(Configuration.MOUSE_DISABLED, false);
        return void this.#mouseAnswers.write(Uint8Array.from(this.#mouse.obey(byte)));
      default:
        this.#configure(Configuration.KEYBOARD_DISABLED, false);
        return this.#answer(...this.#keyboard.obey(byte, this.#has(Configuration.TRANSLATE)));
    }
  }

  #answer(...bytes: number[]): void {
    this.#answers.write(Uint8Array.from(bytes));
  }

  /** Moves the next byte into the output buffer if that is empty, and sets the interrupt lines. */
  #refill(): void {
    const keyboard = this.#keyboard;
    if (this.#state.source !== Source.EMPTY) return this.#setIrqs();
    if (this.#answers.length > 0) this.#fill(this.#answers.shift(), Source.ANSWER);
    else if (this.#mouseAnswers.length > 0) this.#fill(this.#mouseAnswers.shift(), Source.MOUSE);
    else if (keyboard.hasKey && !this.#has(Configuration.KEYBOARD_DISABLED)) {
      const [first, second] = keyboard.takeKey(this.#has(Configuration.TRANSLATE));
      if (second !== undefined) this.#answers.push(second);
      if (keyboard.keys.length === 0) this.changes.announce();
      this.#fill(first!, Source.KEY);
    }
  }

  #fill(byte: number, source: Source): void {
    this.#state.output = byte;
    this.#state.source = source;
    this.#setIrqs();
  }

  #setIrqs(): void {
    const { source } = this.#state;
    const isKeyboard = (source === Source.ANSWER || source === Source.KEY) &&
      !this.#has(Configuration.KEYBOARD_DISABLED);
    this.#keyboardIrq.set(isKeyboard && this.#has(Configuration.KEYBOARD_INTERRUPT));
    this.#mouseIrq.set(source === Source.MOUSE && this.#has(Configuration.MOUSE_INTERRUPT));
  }
}

function withoutAddress(command: Command): Command {
  const base = command - command % RAM_SIZE;
  return base === Command.READ_RAM || base === Command.WRITE_RAM ? base : command;
}
