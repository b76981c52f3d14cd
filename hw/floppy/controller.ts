/**
 * The Intel 82077AA floppy controller, in PC/AT mode.
 *
 * A command has three phases: the driver writes its bytes to the FIFO, the controller carries it
 * out, and the driver reads the result. The main status register says which phase it is. Heads move
 * and motors start at once. Only sectors take time: see `execution.ts`.
 */
import type { Board, IrqLine } from "../board.ts";
import { type Chip, portsOf, type RegisterView, type Rules, view } from "../chip.ts";
import { DmaController } from "../dma.ts";
import { type DiskController, DriveBay, type Job, type Outcome } from "../drive_bay.ts";
import type { Lock } from "../lock.ts";
import type { State } from "../state.ts";
import { type FloppyDrive, floppyDrives } from "./drive.ts";
import { Execution } from "./execution.ts";
import {
  Command,
  COMMAND_SIZES,
  CONFIGURATION_CONTROL,
  DATA_RATE_SELECT,
  ENHANCED_CONTROLLER,
  Input,
  IRQ,
  IS_LOCKED,
  MainStatus,
  Opcode,
  Output,
  Port,
  Rate,
  Select,
  Status0,
  Status3,
  TRANSFER_SIZE,
} from "./registers.ts";
import { FloppyRules } from "./rules.ts";
import { Settings } from "./settings.ts";
import * as transfers from "./transfer.ts";

const CYLINDER_MASK = 0xff;
const FIFO_SIZE = 16;

enum Phase {
  COMMAND,
  EXECUTION,
  RESULT,
}

const FIELDS = {
  poweredOn: Boolean,
  output: Number,
  tape: Number,
  rate: Number,
  phase: Number,
  /** The next byte of the FIFO, and where a result ends. */
  cursor: Number,
  resultSize: Number,
  wantsInterrupt: Boolean,
};

/** The controller, and the DMA controller that moves its data. */
export function floppyChips(board: Board): [FloppyController, DmaController] {
  const dma = new DmaController(board);
  return [new FloppyController(board, dma), dma];
}

/** One thread's view of the controller. */
export class FloppyController implements Chip, DiskController {
  readonly ports = portsOf(Port);
  readonly lock: Lock;
  readonly #dma: DmaController;
  readonly #settings: Settings;
  readonly #execution: Execution;
  readonly #line: IrqLine;
  readonly #drives: FloppyDrive[];
  readonly #state: State<typeof FIELDS>;
  readonly #fifo: Uint8Array;
  /** The FIFO, seen as the command that is in it. */
  readonly #command: transfers.Transfer;
  /** By drive: the status that SENSE INTERRUPT has yet to report, or 0. */
  readonly #unsensed: Uint8Array;

  constructor(board: Board, dma: DmaController) {
    const bay = new DriveBay(board);
    this.lock = board.lock("floppy");
    this.#dma = dma;
    this.#settings = new Settings(board);
    this.#line = board.line(IRQ);
    this.#drives = floppyDrives(board, bay);
    this.#state = board.state("floppy", FIELDS);
    this.#fifo = board.regions.bytes("floppy fifo", FIFO_SIZE);
    this.#command = transfers.Transfer.at(this.#fifo);
    this.#unsensed = board.regions.bytes("floppy interrupts", this.#drives.length);
    this.#execution = new Execution(board, {
      bytes: this.#fifo,
      bay,
      dma,
      settings: this.#settings,
      drive: () => this.#drive,
      hasMotorOn: () => (this.#state.output & Output.MOTOR_0 << this.#driveNumber) !== 0,
      rate: () => this.#state.rate,
      isGateOpen: () => (this.#state.output & Output.GATE) !== 0,
      setInterrupt: (wanted) => this.#setInterrupt(wanted),
      end: (ending, losesInterrupt) => this.#end(ending, losesInterrupt),
    });
    this.lock.hold(() => {
      if (this.#state.poweredOn) return;
      // As a BIOS leaves it: out of reset, with its interrupts sensed and its motors off.
      Object.assign(this.#state, { poweredOn: true, output: Output.NOT_RESET | Output.GATE });
      this.#settings.reset();
    });
  }

  read(port: Port): number {
    const state = this.#state;
    switch (port) {
      case Port.DIGITAL_OUTPUT:
        return state.output;
      case Port.TAPE_DRIVE:
        return state.tape;
      case Port.MAIN_STATUS:
        return this.#mainStatus;
      case Port.FIFO:
        if (!(this.#mainStatus & MainStatus.DIO)) return 0;
        return state.phase === Phase.RESULT ? this.#readResult() : this.#execution.give();
      case Port.DIGITAL_INPUT:
        return this.#drives[state.output & Output.DRIVE]!.diskChanged ? Input.DISK_CHANGED : 0;
    }
  }

  write(port: Port, value: number): void {
    const state = this.#state;
    if (port === Port.FIFO) {
      if ((this.#mainStatus & (MainStatus.RQM | MainStatus.DIO)) !== MainStatus.RQM) return;
      if (state.phase === Phase.COMMAND) this.#writeCommand(value);
      else this.#execution.take(value);
    } else if (port === Port.DIGITAL_OUTPUT) {
      const changesReset = (state.output ^ value) & Output.NOT_RESET;
      state.output = value;
      if (changesReset) this.#reset();
      else this.#setInterrupt(state.wantsInterrupt);
      this.#execution.followMotors();
    } else if (port === Port.TAPE_DRIVE) {
      state.tape = value & Select.DRIVE;
    } else {
      state.rate = value & Rate.BITS;
      if (port === DATA_RATE_SELECT && value & Rate.SOFTWARE_RESET) this.#reset();
    }
  }

  registerName(port: Port, writing: boolean): string {
    if (writing && port === DATA_RATE_SELECT) return "DATA_RATE_SELECT";
    return writing && port === CONFIGURATION_CONTROL ? "CONFIGURATION_CONTROL" : Port[port];
  }

  inspect(): RegisterView[] {
    const show = (port: Port, bits?: object): RegisterView =>
      view(Port[port], this.read(port), bits);
    return [
      show(Port.MAIN_STATUS, MainStatus),
      show(Port.DIGITAL_OUTPUT, Output),
      show(Port.DIGITAL_INPUT, Input),
      view("CONFIGURATION_CONTROL", this.#state.rate),
      view("FIFO", this.#mainStatus & MainStatus.DIO ? this.#fifo[this.#state.cursor]! : 0),
      ...this.#settings.inspect(),
      ...this.#drives.flatMap(({ name, cylinder }, number) =>
        name ? view(`CYLINDER_${number}`, cylinder) : []
      ),
    ];
  }

  rules(): Rules {
    return new FloppyRules({
      status: () => this.#mainStatus,
      output: () => this.#state.output,
      written: () => this.#fifo.subarray(0, this.#state.cursor),
      unsensed: this.#unsensed,
      settings: this.#settings,
      dma: this.#dma,
    });
  }

  takeJob(): Job | undefined {
    return this.#execution.takeJob();
  }

  finishJob(job: Job, outcome: Outcome): void {
    if (!this.#execution.finishJob(job, outcome)) this.#reset();
  }

  get #inReset(): boolean {
    return !(this.#state.output & Output.NOT_RESET) || this.#execution.draining;
  }

  get #mainStatus(): number {
    const { phase, cursor } = this.#state;
    const { RQM, DIO, COMMAND_BUSY } = MainStatus;
    if (this.#inReset) return 0;
    if (phase === Phase.EXECUTION) return COMMAND_BUSY | this.#execution.status;
    if (phase === Phase.RESULT) return RQM | DIO | COMMAND_BUSY;
    return RQM | (cursor > 0 ? COMMAND_BUSY : 0);
  }

  /** The drive that the command names. */
  get #driveNumber(): number {
    return this.#command.select & Select.DRIVE;
  }

  get #drive(): FloppyDrive {
    return this.#drives[this.#driveNumber]!;
  }

  /** As it comes out of reset the controller polls its drives, and has news of each. */
  #reset(): void {
    this.#execution.reset();
    this.#settings.reset();
    Object.assign(this.#state, { phase: Phase.COMMAND, cursor: 0 });
    this.#unsensed.set(this.#drives.map((_, number) => Status0.POLLED | number));
    this.#setInterrupt(false);
    this.#setInterrupt(!this.#inReset);
  }

  #writeCommand(byte: number): void {
    const state = this.#state;
    this.#fifo[state.cursor++] = byte;
    const code = this.#command.opcode & Opcode.COMMAND;
    if (state.cursor < (COMMAND_SIZES[code] ?? 1)) return;
    state.cursor = 0;
    if (transfers.needsTrack(code)) this.#startExecution(code);
    else this.#execute(code);
  }

  #execute(code: Command): void {
    const [opcode = 0, first = 0, second = 0, third = 0] = this.#fifo;
    const { values } = this.#settings;
    switch (code) {
      case Command.SEEK: {
        const steps = opcode & Opcode.INWARDS ? second : -second;
        return this.#seek(opcode & Opcode.RELATIVE ? this.#drive.cylinder + steps : second);
      }
      case Command.RECALIBRATE:
        return this.#seek(0);
      case Command.SENSE_INTERRUPT:
        return this.#senseInterrupt();
      case Command.SENSE_DRIVE_STATUS:
        return this.#senseDriveStatus();
      case Command.SPECIFY:
        return void Object.assign(values, { stepTiming: first, headTiming: second });
      case Command.CONFIGURE:
        Object.assign(values, { configuration: second, precompensation: third });
        if (!this.#settings.pollsDrives) this.#forgetPolls();
        return;
      case Command.PERPENDICULAR_MODE:
        return this.#settings.setPerpendicular(first);
      case Command.LOCK:
        values.locked = (opcode & Opcode.LOCKS) !== 0;
        return this.#answer([values.locked ? IS_LOCKED : 0]);
      case Command.DUMPREG:
        return this.#answer([...this.#drives.map((it) => it.cylinder), ...this.#settings.dump()]);
      case Command.VERSION:
        return this.#answer([ENHANCED_CONTROLLER]);
      default:
        return this.#answer([Status0.INVALID]);
    }
  }

  #startExecution(code: Command): void {
    const command = this.#command;
    if (COMMAND_SIZES[code] === TRANSFER_SIZE) {
      this.#settings.values.endOfTrack = command.endOfTrack;
      if (this.#settings.seeksByItself) this.#drive.seek(command.cylinder);
    }
    // A track is read from its start, whichever sector the command names.
    if (code === Command.READ_TRACK) command.sector = 1;
    this.#forgetPolls();
    this.#state.phase = Phase.EXECUTION;
    this.#execution.proceed();
  }

  /** Heads that are told to step out past cylinder 0 stop there. */
  #seek(cylinder: number): void {
    const number = this.#driveNumber;
    const failure = cylinder < 0 ? Status0.ABNORMAL | Status0.EQUIPMENT_CHECK : 0;
    this.#drive.seek(Math.max(cylinder, 0) & CYLINDER_MASK);
    this.#forgetPolls();
    this.#unsensed[number] = Status0.SEEK_END | failure | number;
    this.#setInterrupt(true);
  }

  /** Drops what is left of a reset's news, for a driver that has gone on without it. */
  #forgetPolls(): void {
    this.#unsensed.set(this.#unsensed.map((status) => status & Status0.SEEK_END ? status : 0));
  }

  #senseInterrupt(): void {
    const number = this.#unsensed.findIndex((status) => status !== 0);
    if (number < 0) return this.#answer([Status0.INVALID]);
    this.#answer([this.#unsensed[number]!, this.#drives[number]!.cylinder]);
    this.#unsensed[number] = 0;
    this.#setInterrupt(false);
  }

  #senseDriveStatus(): void {
    const { cylinder, disk } = this.#drive;
    this.#answer([
      Status3.ALWAYS_SET | this.#command.select & (Select.DRIVE | Select.HEAD) |
      (cylinder === 0 ? Status3.TRACK_0 : 0) | (disk?.writeProtected ? Status3.WRITE_PROTECTED : 0),
    ]);
  }

  #end(ending?: transfers.Ending, losesInterrupt = false): void {
    this.#answer(transfers.resultOf(this.#command, ending));
    if (!losesInterrupt) this.#setInterrupt(true);
  }

  #answer(result: number[]): void {
    this.#fifo.set(result);
    this.#state.resultSize = result.length;
    this.#state.phase = Phase.RESULT;
  }

  #readResult(): number {
    const state = this.#state;
    const byte = this.#fifo[state.cursor++]!;
    if (state.resultSize === transfers.RESULT_SIZE) this.#setInterrupt(false);
    if (state.cursor === state.resultSize) {
      Object.assign(state, { phase: Phase.COMMAND, cursor: 0 });
    }
    return byte;
  }

  #setInterrupt(wanted: boolean): void {
    this.#state.wantsInterrupt = wanted;
    this.#line.set(wanted && (this.#state.output & Output.GATE) !== 0);
  }
}
