/**
 * The two drives on an ATA cable, as they carry out commands.
 *
 * A cable runs one command at a time. While it does, the selected drive shows BUSY or DATA_REQUEST
 * and the channel takes no register writes, so the selected drive is always the one at work.
 * Whatever needs the disk itself is a job for the host: see `drive_bay.ts`.
 */
import { getU16, setU16 } from "../../kernel/abi/data/layout.ts";
import type { Board } from "../board.ts";
import {
  DriveBay,
  type DriveName,
  type Job,
  JobState,
  type Outcome,
  SECTOR_SIZE,
  Trouble,
} from "../drive_bay.ts";
import type { State } from "../state.ts";
import type { BusMaster } from "./bus_master.ts";
import { identify } from "./identify.ts";
import {
  Command,
  ErrorBit,
  SENSE_OUT_OF_SPACE,
  Status,
  type Transfer,
  TRANSFERS,
} from "./registers.ts";
import { TaskFile } from "./task_file.ts";

const WORD = 2;

const FIELDS = {
  slaveSelected: Boolean,
  command: Number,
  job: Number,
  /** How much of the sector buffer has passed through the data register. */
  cursor: Number,
  /** Why the last command failed, for REQUEST SENSE DATA. */
  sense: Number,
};

/** What the drives share with their channel. */
export interface Cable {
  names: readonly [master: DriveName, slave: DriveName];
  busMaster: BusMaster;
  /** Asks for an interrupt. */
  interrupt(): void;
}

/** A master and a slave, either of which may be absent. The channel's lock guards them. */
export class AtaDrives {
  readonly both: readonly TaskFile[];
  readonly #cable: Cable;
  readonly #bay: DriveBay;
  readonly #state: State<typeof FIELDS>;
  readonly #buffer: Uint8Array;

  constructor(board: Board, cable: Cable) {
    this.#cable = cable;
    this.#bay = new DriveBay(board);
    this.both = cable.names.map((name) => new TaskFile(board, name, this.#bay.diskIn(name)));
    this.#state = board.state(`${cable.names[0]} cable`, FIELDS);
    this.#buffer = board.regions.bytes(`${cable.names[0]} sector buffer`, SECTOR_SIZE);
  }

  get selected(): TaskFile {
    return this.both[Number(this.#state.slaveSelected)]!;
  }

  /** Whether a reset has yet to see the end of a job. */
  get draining(): boolean {
    return this.#state.job === JobState.ABANDONED;
  }

  select(slave: boolean): void {
    this.#state.slaveSelected = slave;
  }

  reset(): void {
    const state = this.#state;
    state.job = state.job >= JobState.RUNNING ? JobState.ABANDONED : JobState.NONE;
    state.slaveSelected = false;
    state.sense = 0;
    for (const drive of this.both) drive.reset();
  }

  execute(command: number): void {
    const drive = this.selected;
    const { disk } = drive;
    if (!disk) return;
    const state = this.#state;
    const { sense } = state;
    state.command = command;
    state.sense = 0;
    switch (command) {
      case Command.IDENTIFY_DEVICE:
        identify(this.#buffer, drive.name, disk.sectors);
        this.#openBuffer();
        return this.#cable.interrupt();
      case Command.FLUSH_CACHE:
      case Command.FLUSH_CACHE_EXT:
        return this.#post();
      case Command.GET_MEDIA_STATUS:
        return this.#end(disk.writeProtected ? ErrorBit.WRITE_PROTECTED : 0);
      case Command.REQUEST_SENSE_DATA_EXT:
        drive.setAddress(sense, 0);
        return this.#end();
    }
    const transfer = this.#transfer;
    if (!transfer) return this.#end(ErrorBit.ABORTED);
    if (transfer.writes && disk.writeProtected) {
      return this.#end(ErrorBit.WRITE_PROTECTED | ErrorBit.ABORTED);
    }
    const first = drive.sector(transfer.extended);
    if (first < 0 || first + drive.count(transfer.extended) > disk.sectors) {
      return this.#end(ErrorBit.ID_NOT_FOUND);
    }
    if (!transfer.byDma && !transfer.writes) return this.#post();
    this.#openBuffer();
    this.followBusMaster();
  }

  /** A DMA command and the bus master's start may come in either order. It runs when both have. */
  followBusMaster(): void {
    if (!this.#transfer?.byDma) return;
    if (this.#cable.busMaster.active) {
      if (this.selected.status & Status.DATA_REQUEST) this.#post();
    } else if (this.#state.job === JobState.POSTED) {
      this.#state.job = JobState.NONE;
      this.selected.report(Status.DATA_REQUEST);
    }
  }

  readData(): number {
    if (!this.#isBufferOpen(false)) return 0;
    const state = this.#state;
    const word = getU16(this.#buffer, state.cursor);
    state.cursor += WORD;
    if (state.cursor < SECTOR_SIZE) return word;
    if (this.#transfer && this.#advance(this.#transfer, 1)) this.#post();
    else this.selected.report();
    return word;
  }

  writeData(word: number): void {
    if (!this.#isBufferOpen(true)) return;
    const state = this.#state;
    setU16(this.#buffer, state.cursor, word);
    state.cursor += WORD;
    if (state.cursor === SECTOR_SIZE) this.#post();
  }

  takeJob(): Job | undefined {
    if (this.#state.job !== JobState.POSTED) return undefined;
    const job = this.#describeJob();
    this.#state.job = job ? JobState.RUNNING : JobState.NONE;
    if (!job) this.#end(ErrorBit.ABORTED);
    return job;
  }

  finishJob(job: Job, { sectors, trouble, losesInterrupt }: Outcome): void {
    const abandoned = this.draining;
    this.#state.job = JobState.NONE;
    if (abandoned) return;
    const transfer = this.#transfer;
    if (transfer?.byDma) this.#cable.busMaster.finish(trouble === Trouble.NONE);
    // A sector that is read by PIO counts as moved only once the driver has taken it.
    const isForDriver = transfer && !transfer.byDma && !transfer.writes;
    const hasMore = transfer && (isForDriver || this.#advance(transfer, sectors));
    if (trouble !== Trouble.NONE) this.#reportTrouble(trouble, job.operation === "read");
    else if (hasMore) this.#openBuffer();
    else this.selected.report();
    if (!losesInterrupt) this.#cable.interrupt();
  }

  get #transfer(): Transfer | undefined {
    return TRANSFERS[this.#state.command];
  }

  #describeJob(): Job | undefined {
    const drive = this.selected;
    const transfer = this.#transfer;
    if (!transfer) {
      return { drive: drive.name, operation: "flush", sector: 0, sectors: 0, parts: [] };
    }
    const { writes, byDma, extended } = transfer;
    const sectors = byDma ? drive.count(extended) : 1;
    const parts = byDma
      ? this.#cable.busMaster.gather(sectors * SECTOR_SIZE, !writes)
      : [this.#buffer];
    const operation = writes ? "write" : "read";
    return parts &&
      { drive: drive.name, operation, sector: drive.sector(extended), sectors, parts };
  }

  /** Returns whether the command has more sectors to move. */
  #advance({ extended }: Transfer, sectors: number): boolean {
    const hasMore = sectors < this.selected.count(extended);
    this.selected.advance(sectors, extended);
    return hasMore;
  }

  #reportTrouble(trouble: Trouble, reading: boolean): void {
    const drive = this.selected;
    if (trouble === Trouble.NOISE) drive.report(0, ErrorBit.INTERFACE_CRC | ErrorBit.ABORTED);
    else if (reading) drive.report(0, ErrorBit.UNCORRECTABLE);
    else if (trouble === Trouble.BAD_SECTOR) drive.report(0, ErrorBit.ID_NOT_FOUND);
    else if (trouble === Trouble.HOST_FAILED) drive.report(Status.DEVICE_FAULT, ErrorBit.ABORTED);
    else {
      this.#state.sense = SENSE_OUT_OF_SPACE;
      drive.report(Status.SENSE_DATA, ErrorBit.ABORTED);
    }
  }

  #isBufferOpen(writing: boolean): boolean {
    if (!(this.selected.status & Status.DATA_REQUEST)) return false;
    const transfer = this.#transfer;
    return transfer ? !transfer.byDma && transfer.writes === writing : !writing;
  }

  #openBuffer(): void {
    this.#state.cursor = 0;
    this.selected.report(Status.DATA_REQUEST);
  }

  #post(): void {
    this.selected.report(Status.BUSY);
    this.#state.job = JobState.POSTED;
    this.#bay.bell.ring();
  }

  #end(error = 0): void {
    this.selected.report(0, error);
    this.#cable.interrupt();
  }
}
