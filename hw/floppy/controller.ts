/**
 * The Intel 82077AA floppy controller, in PC/AT mode.
 *
 * A command has three phases: the driver writes its bytes to the FIFO, the controller carries it
 * out, and the driver reads the result. The main status register says which phase it is. Heads move
 * and motors start at once. Only sectors take time, as jobs for the host: see `drive_bay.ts`.
 */
import type { Board, IrqLine } from "../board.ts";
import type { Chip } from "../chip.ts";
import { DmaController } from "../dma.ts";
import {
  type DiskController,
  DriveBay,
  type Job,
  JobState,
  type Outcome,
  SECTOR_SIZE,
} from "../drive_bay.ts";
import type { Lock } from "../lock.ts";
import type { State } from "../state.ts";
import { type FloppyDrive, floppyDrives } from "./drive.ts";
import {
  Command,
  COMMAND_SIZES,
  CONFIGURATION_CONTROL,
  DATA_RATE_SELECT,
  DISK_CHANGED,
  ENHANCED_CONTROLLER,
  IMPLIED_SEEK,
  MainStatus,
  NON_DMA,
  Opcode,
  Output,
  Port,
  Rate,
  Select,
  SIZE_CODE,
  Status0,
  Status1,
  Status3,
} from "./registers.ts";
import * as transfers from "./transfer.ts";

const IRQ = 6;
const DMA_CHANNEL = 2;
const FIFO_SIZE = 16;

enum Phase {
  COMMAND,
  EXECUTION,
  RESULT,
}

const FIELDS = {
  output: Number,
  rate: Number,
  nonDma: Boolean,
  impliedSeek: Boolean,
  phase: Number,
  /** The next byte of the FIFO, and where a result ends. */
  cursor: Number,
  resultSize: Number,
  job: Number,
  wantsInterrupt: Boolean,
};

/** The controller, and the DMA controller that moves its data. */
export function floppyChips(board: Board): [FloppyController, DmaController] {
  const dma = new DmaController(board);
  return [new FloppyController(board, dma), dma];
}

/** One thread's view of the controller. */
export class FloppyController implements Chip, DiskController {
  readonly ports = [Port.DIGITAL_OUTPUT, Port.MAIN_STATUS, Port.FIFO, Port.DIGITAL_INPUT];
  readonly lock: Lock;
  readonly #dma: DmaController;
  readonly #bay: DriveBay;
  readonly #line: IrqLine;
  readonly #drives: FloppyDrive[];
  readonly #state: State<typeof FIELDS>;
  readonly #fifo: Uint8Array;
  /** The FIFO, seen as the command that is in it. */
  readonly #command: transfers.Transfer;
  /** By drive: the status that SENSE INTERRUPT has yet to report, or 0. */
  readonly #unsensed: Uint8Array;

  constructor(board: Board, dma: DmaController) {
    this.lock = board.lock("floppy");
    this.#dma = dma;
    this.#bay = new DriveBay(board);
    this.#line = board.line(IRQ);
    this.#drives = floppyDrives(board, this.#bay);
    this.#state = board.state("floppy", FIELDS);
    this.#fifo = board.regions.bytes("floppy fifo", FIFO_SIZE);
    this.#command = transfers.Transfer.at(this.#fifo);
    this.#unsensed = board.regions.bytes("floppy interrupts", this.#drives.length);
  }

  read(port: Port): number {
    const { output } = this.#state;
    switch (port) {
      case Port.DIGITAL_OUTPUT:
        return output;
      case Port.MAIN_STATUS:
        return this.#mainStatus;
      case Port.FIFO:
        return this.#mainStatus & MainStatus.TO_PROCESSOR ? this.#readResult() : 0;
      case Port.DIGITAL_INPUT:
        return this.#drives[output & Output.DRIVE]!.diskChanged ? DISK_CHANGED : 0;
    }
  }

  write(port: Port, value: number): void {
    const state = this.#state;
    if (port === Port.FIFO) {
      if (!this.#inReset && state.phase === Phase.COMMAND) this.#writeCommand(value);
    } else if (port === Port.DIGITAL_OUTPUT) {
      const changesReset = (state.output ^ value) & Output.NOT_RESET;
      state.output = value;
      if (changesReset) this.#reset();
      else this.#setInterrupt(state.wantsInterrupt);
    } else {
      state.rate = value & Rate.BITS;
      if (port === DATA_RATE_SELECT && value & Rate.SOFTWARE_RESET) this.#reset();
    }
  }

  registerName(port: Port, writing: boolean): string {
    if (writing && port === DATA_RATE_SELECT) return "DATA_RATE_SELECT";
    return writing && port === CONFIGURATION_CONTROL ? "CONFIGURATION_CONTROL" : Port[port];
  }

  takeJob(): Job | undefined {
    const state = this.#state;
    if (state.job !== JobState.POSTED) return undefined;
    const command = this.#command;
    const writing = transfers.isWrite(command);
    const size = transfers.reach(command) * SECTOR_SIZE;
    const usesDma = state.output & Output.GATE && !state.nonDma;
    const parts = usesDma ? this.#dma.request(DMA_CHANNEL, size, !writing) : [];
    if (parts.length === 0) return void this.#end({ status1: Status1.OVERRUN });
    state.job = JobState.RUNNING;
    return {
      drive: this.#drive.name!,
      operation: writing ? "write" : "read",
      sector: transfers.blockOf(command),
      sectors: Math.ceil(sizeOf(parts) / SECTOR_SIZE),
      parts,
    };
  }

  finishJob({ operation, parts }: Job, { sectors, trouble, losesInterrupt }: Outcome): void {
    const abandoned = this.#state.job === JobState.ABANDONED;
    this.#state.job = JobState.NONE;
    if (abandoned) return this.#reset();
    const size = Math.min(sectors * SECTOR_SIZE, sizeOf(parts));
    const isCounted = this.#dma.advance(DMA_CHANNEL, size);
    const hasLeftCylinder = transfers.advance(this.#command, sectors);
    const problem = transfers.problemOf(trouble, operation === "write");
    if (problem || isCounted) this.#end(problem, losesInterrupt);
    else if (hasLeftCylinder) this.#end({ status1: Status1.END_OF_CYLINDER }, losesInterrupt);
    else this.#startTransfer();
  }

  get #inReset(): boolean {
    return !(this.#state.output & Output.NOT_RESET) || this.#state.job === JobState.ABANDONED;
  }

  get #mainStatus(): number {
    const { phase, cursor } = this.#state;
    const { REQUEST_FOR_MASTER, TO_PROCESSOR, COMMAND_BUSY } = MainStatus;
    if (this.#inReset) return 0;
    if (phase === Phase.EXECUTION) return COMMAND_BUSY;
    if (phase === Phase.RESULT) return REQUEST_FOR_MASTER | TO_PROCESSOR | COMMAND_BUSY;
    return REQUEST_FOR_MASTER | (cursor > 0 ? COMMAND_BUSY : 0);
  }

  /** The drive that the command names. */
  get #drive(): FloppyDrive {
    return this.#drives[this.#command.select & Select.DRIVE]!;
  }

  /** As it comes out of reset the controller polls its drives, and has news of each. */
  #reset(): void {
    const state = this.#state;
    state.job = state.job >= JobState.RUNNING ? JobState.ABANDONED : JobState.NONE;
    Object.assign(state, { phase: Phase.COMMAND, cursor: 0, impliedSeek: false });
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
    this.#execute(code, this.#fifo[2]!);
  }

  #execute(code: Command, argument: number): void {
    switch (code) {
      case Command.READ_DATA:
      case Command.WRITE_DATA:
        if (this.#state.impliedSeek) this.#drive.seek(this.#command.cylinder);
        return this.#startTransfer();
      case Command.READ_ID:
        return this.#readId();
      case Command.SEEK:
        return this.#seek(argument);
      case Command.RECALIBRATE:
        return this.#seek(0);
      case Command.SENSE_INTERRUPT:
        return this.#senseInterrupt();
      case Command.SENSE_DRIVE_STATUS:
        return this.#senseDriveStatus();
      case Command.SPECIFY:
        return void (this.#state.nonDma = (argument & NON_DMA) !== 0);
      case Command.CONFIGURE:
        return void (this.#state.impliedSeek = (argument & IMPLIED_SEEK) !== 0);
      case Command.VERSION:
        return this.#answer([ENHANCED_CONTROLLER]);
      default:
        return this.#answer([Status0.INVALID]);
    }
  }

  #seek(cylinder: number): void {
    const number = this.#command.select & Select.DRIVE;
    this.#drive.seek(cylinder);
    this.#unsensed[number] = Status0.SEEK_END | number;
    this.#setInterrupt(true);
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

  /** The disk does not really turn, so the first ID to pass the head is always that of sector 1. */
  #readId(): void {
    const head = this.#command.select & Select.HEAD ? 1 : 0;
    const { cylinder } = this.#drive;
    Object.assign(this.#command, { cylinder, head, sector: 1, sizeCode: SIZE_CODE });
    if (this.#findTrack()) this.#end(undefined);
  }

  #startTransfer(): void {
    if (!this.#findTrack()) return;
    const problem = transfers.refusal(this.#command, this.#drive);
    if (problem) return this.#end(problem);
    this.#state.job = JobState.POSTED;
    this.#bay.bell.ring();
  }

  /** Starts the execution phase. With no disk turning it never ends, as on the real chip. */
  #findTrack(): boolean {
    const { output, rate } = this.#state;
    this.#state.phase = Phase.EXECUTION;
    const motor = Output.MOTOR_0 << (this.#command.select & Select.DRIVE);
    if (!this.#drive.disk || !(output & motor)) return false;
    const problem = transfers.unreadable(this.#command, this.#drive, rate === Rate.KBPS_500);
    if (problem) this.#end(problem);
    return !problem;
  }

  #end(problem: transfers.Problem | undefined, losesInterrupt = false): void {
    this.#state.job = JobState.NONE;
    this.#answer(transfers.resultOf(this.#command, problem));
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

function sizeOf(parts: Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}
