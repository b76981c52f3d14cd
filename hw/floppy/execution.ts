/**
 * The floppy controller's execution phase: the commands that need the disk to turn.
 *
 * A read or write by DMA is one job for the host, straight to or from the RAM. All else goes through
 * a buffer, in steps: take bytes from the processor, do a job, give bytes to the processor. With no
 * disk turning, or its DMA channel masked, a command waits. The controller's lock guards it all.
 */
import type { Board } from "../board.ts";
import type { DmaController } from "../dma.ts";
import { type DriveBay, type Job, JobState, type Outcome, SECTOR_SIZE } from "../drive_bay.ts";
import type { State } from "../state.ts";
import type { FloppyDrive } from "./drive.ts";
import { Command, DMA_CHANNEL, MainStatus, Opcode, Select, Status1, Status2 } from "./registers.ts";
import type { Settings } from "./settings.ts";
import * as tracks from "./track.ts";
import * as transfers from "./transfer.ts";

/** Room for the largest track. */
const BUFFER_SIZE = 36 * SECTOR_SIZE;
/** Room for what the processor gives: a sector, or the IDs of 255. */
const TAKEN_SIZE = 2 * SECTOR_SIZE;

/** What the execution phase waits for, when it is not a job. */
enum Waiting {
  NOTHING,
  MOTOR,
  TO_TAKE,
  TO_GIVE,
}

const FIELDS = { job: Number, waiting: Number, cursor: Number, isCounted: Boolean };

/** What the execution phase needs of its controller. */
export interface Surroundings {
  /** The command's bytes. Its address moves on as sectors do. */
  bytes: Uint8Array;
  bay: DriveBay;
  dma: DmaController;
  settings: Settings;
  /** The drive that the command names, and whether its motor is on. */
  drive(): FloppyDrive;
  hasMotorOn(): boolean;
  rate(): number;
  /** Whether the DMA lines are connected to the bus. */
  isGateOpen(): boolean;
  setInterrupt(wanted: boolean): void;
  end(ending?: transfers.Ending, losesInterrupt?: boolean): void;
}

/** One thread's view of the execution phase. */
export class Execution {
  readonly #chip: Surroundings;
  readonly #command: transfers.Transfer;
  readonly #state: State<typeof FIELDS>;
  readonly #buffer: Uint8Array;
  readonly #taken: Uint8Array;

  constructor(board: Board, chip: Surroundings) {
    this.#chip = chip;
    this.#command = transfers.Transfer.at(chip.bytes);
    this.#state = board.state("floppy execution", FIELDS);
    this.#buffer = board.regions.bytes("floppy buffer", BUFFER_SIZE);
    this.#taken = board.regions.bytes("floppy bytes taken", TAKEN_SIZE);
  }

  /** Whether a reset has yet to see the end of a job. */
  get draining(): boolean {
    return this.#state.job === JobState.ABANDONED;
  }

  /** Its bits of the main status register. */
  get status(): number {
    const { NON_DMA, RQM, DIO } = MainStatus;
    if (this.#chip.settings.usesDma) return 0;
    if (this.#state.waiting === Waiting.TO_GIVE) return NON_DMA | RQM | DIO;
    return this.#state.waiting === Waiting.TO_TAKE ? NON_DMA | RQM : NON_DMA;
  }

  reset(): void {
    const state = this.#state;
    state.job = state.job >= JobState.RUNNING ? JobState.ABANDONED : JobState.NONE;
    state.waiting = Waiting.NOTHING;
  }

  /** Looks for the next sector, or the first. */
  proceed(): void {
    const chip = this.#chip;
    const drive = chip.drive();
    const { format } = drive;
    const code = this.#code;
    this.#state.waiting = Waiting.MOTOR;
    if (!format || !chip.hasMotorOn()) return;
    this.#state.waiting = Waiting.NOTHING;
    if (code === Command.READ_ID) tracks.noteId(this.#command, drive);
    const refusal = transfers.refusal(this.#command, drive, chip.rate());
    if (refusal || code === Command.READ_ID) return chip.end(refusal);
    if (this.#sizeToTake > 0 && !chip.settings.usesDma) this.#open(Waiting.TO_TAKE);
    else this.#post();
  }

  /** The motors have changed. */
  followMotors(): void {
    if (this.#state.waiting === Waiting.MOTOR) this.proceed();
  }

  /** Without DMA: a byte from the processor. */
  take(byte: number): void {
    this.#taken[this.#state.cursor] = byte;
    if (this.#step(this.#sizeToTake)) this.#post();
  }

  /** Without DMA: a byte for the processor. */
  give(): number {
    const byte = this.#buffer[this.#state.cursor]!;
    if (this.#step(SECTOR_SIZE)) this.#advance(1);
    return byte;
  }

  takeJob(): Job | undefined {
    if (this.#state.job !== JobState.POSTED) return undefined;
    const { dma, settings } = this.#chip;
    const needsDma = settings.usesDma && this.#code !== Command.VERIFY;
    if (needsDma && !dma.isEnabled(DMA_CHANNEL)) return undefined;
    this.#state.job = JobState.NONE;
    this.#state.isCounted = false;
    const job = this.#describeJob(needsDma);
    if (job) this.#state.job = JobState.RUNNING;
    return job;
  }

  /** Returns false if the job was one that a reset had abandoned. */
  finishJob({ operation, parts }: Job, { sectors, trouble, losesInterrupt }: Outcome): boolean {
    const state = this.#state;
    const abandoned = this.draining;
    state.job = JobState.NONE;
    if (abandoned) return false;
    const chip = this.#chip;
    const code = this.#code;
    if (this.#isDirect) {
      const size = Math.min(sectors * SECTOR_SIZE, sizeOf(parts));
      state.isCounted = chip.dma.advance(DMA_CHANNEL, size);
    }
    const problem = transfers.problemOf(trouble, operation === "write");
    if (code === Command.FORMAT_TRACK) chip.end(problem, losesInterrupt);
    else if (problem) {
      transfers.advance(this.#command, sectors);
      chip.end(problem, losesInterrupt);
    } else if (tracks.isScan(code)) this.#finishScan(losesInterrupt);
    else if (transfers.isRead(code) && !this.#isDirect) this.#open(Waiting.TO_GIVE);
    else this.#advance(sectors, losesInterrupt);
    return true;
  }

  get #code(): Command {
    return this.#command.opcode & Opcode.COMMAND;
  }

  get #isDirect(): boolean {
    const code = this.#code;
    return this.#chip.settings.usesDma && (transfers.isRead(code) || code === Command.WRITE_DATA);
  }

  /** How many bytes the command needs from the processor before each job. */
  get #sizeToTake(): number {
    const code = this.#code;
    if (code === Command.FORMAT_TRACK) return tracks.sizeOfIds(this.#chip.bytes);
    return code === Command.WRITE_DATA || tracks.isScan(code) ? SECTOR_SIZE : 0;
  }

  /** The next job. If there can be none, the command has ended. */
  #describeJob(needsDma: boolean): Job | undefined {
    const chip = this.#chip;
    const drive = chip.drive();
    const format = drive.format!;
    const code = this.#code;
    const size = this.#isDirect
      ? transfers.reach(this.#command, format) * SECTOR_SIZE
      : this.#sizeToTake;
    let parts = [code === Command.WRITE_DATA ? this.#taken : this.#buffer];
    let sectors = 1;
    if (needsDma) {
      const memory = chip.isGateOpen()
        ? chip.dma.request(DMA_CHANNEL, size, transfers.isRead(code))
        : [];
      if (memory.length === 0) return void chip.end({ status1: Status1.OVERRUN });
      if (this.#isDirect) [parts, sectors] = [memory, Math.ceil(sizeOf(memory) / SECTOR_SIZE)];
      else this.#takeByDma(memory);
    }
    const operation = transfers.isWrite(code) ? "write" : "read";
    if (code !== Command.FORMAT_TRACK) {
      const sector = transfers.blockOf(this.#command, format);
      return { drive: drive.name!, operation, sector, sectors, parts };
    }
    const sector = tracks.layOut(chip.bytes, this.#taken, drive, this.#buffer);
    if (sector === undefined) return void chip.end({ status1: Status1.NOT_WRITABLE });
    return { drive: drive.name!, operation, sector, sectors: format.sectorsPerTrack, parts };
  }

  #takeByDma(memory: Uint8Array[]): void {
    let size = 0;
    this.#taken.fill(0);
    for (const part of memory) {
      this.#taken.set(part, size);
      size += part.length;
    }
    this.#state.isCounted = this.#chip.dma.advance(DMA_CHANNEL, size);
  }

  #finishScan(losesInterrupt: boolean): void {
    const status2 = tracks.compare(this.#code, this.#buffer, this.#taken);
    const isLast = status2 !== Status2.SCAN_NOT_SATISFIED || this.#state.isCounted;
    if (isLast || transfers.advance(this.#command, this.#command.extra || 1)) {
      this.#chip.end({ status2 }, losesInterrupt);
    } else this.proceed();
  }

  /** Steps past sectors that have been moved, and goes on or ends. */
  #advance(sectors: number, losesInterrupt = false): void {
    const chip = this.#chip;
    const command = this.#command;
    const code = this.#code;
    // No sector of an image is marked as deleted, so the first is of the wrong kind.
    if (code === Command.READ_DELETED_DATA) {
      return chip.end({ status2: Status2.CONTROL_MARK }, losesInterrupt);
    }
    const hasLeftCylinder = transfers.advance(command, sectors);
    const counts = code === Command.VERIFY && command.select & Select.ENABLE_COUNT;
    if (counts) command.extra--;
    if (counts ? command.extra === 0 : this.#state.isCounted) chip.end(undefined, losesInterrupt);
    else if (!hasLeftCylinder) this.proceed();
    else if (counts || this.#isDirect) {
      chip.end({ status1: Status1.END_OF_CYLINDER }, losesInterrupt);
    } else chip.end(undefined, losesInterrupt);
  }

  #open(waiting: Waiting): void {
    Object.assign(this.#state, { waiting, cursor: 0 });
    this.#chip.setInterrupt(true);
  }

  /** Each byte has an interrupt of its own. Returns whether this was the last of `size`. */
  #step(size: number): boolean {
    const isLast = ++this.#state.cursor === size;
    this.#chip.setInterrupt(false);
    if (isLast) this.#state.waiting = Waiting.NOTHING;
    else this.#chip.setInterrupt(true);
    return isLast;
  }

  #post(): void {
    this.#state.job = JobState.POSTED;
    this.#chip.bay.bell.ring();
  }
}

function sizeOf(parts: Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}
