/**
 * The two drives on an ATA cable, as they carry out commands.
 *
 * A cable runs one command at a time. While it does, the selected drive shows BSY or DRQ
 * and the channel takes no register writes, so the selected drive is always the one at work.
 * Whatever needs the disk itself is a job for the host: see `drive_bay.ts`.
 */
import { getU16, setU16 } from "../../kernel/abi/data/layout.ts";
import type { Board } from "../board.ts";
import {
  type DiskInDrive,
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
  Device,
  ErrorBit,
  LARGEST_BLOCK,
  MAX_SECTOR_28,
  OLD_CODES,
  Register,
  SENSE_OUT_OF_SPACE,
  Status,
  type Transfer,
  TRANSFERS,
} from "./registers.ts";
import { TaskFile } from "./task_file.ts";

const WORD = 2;
/** What CHECK POWER MODE answers. The disk never stops. */
const SPINNING = 0xff;

const FIELDS = {
  slaveSelected: Boolean,
  command: Number,
  job: Number,
  /** How much of the buffer has passed through the data register, and how much is to. */
  cursor: Number,
  blockSize: Number,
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
    this.#buffer = board.regions.bytes(`${cable.names[0]} buffer`, LARGEST_BLOCK * SECTOR_SIZE);
  }

  get selected(): TaskFile {
    return this.both[Number(this.#state.slaveSelected)]!;
  }

  /** The command that is running, or the last that did. */
  get command(): number {
    return this.#state.command;
  }

  /** Whether a reset has yet to see the end of a job. */
  get draining(): boolean {
    return this.#state.job === JobState.ABANDONED;
  }

  /** Which way the data register is open, if it is. */
  get dataDirection(): "read" | "write" | undefined {
    const transfer = this.#transfer;
    if (!(this.selected.status & Status.DRQ) || transfer?.by === "dma") return undefined;
    return transfer?.writes ? "write" : "read";
  }

  select(slave: boolean): void {
    this.#state.slaveSelected = slave;
  }

  reset(): void {
    const state = this.#state;
    state.job = state.job >= JobState.RUNNING ? JobState.ABANDONED : JobState.NONE;
    state.slaveSelected = false;
    state.sense = 0;
    for (const drive of this.both) {
      drive.reset();
      drive.settings.reset();
    }
  }

  /** `features` is what was last written to that register. */
  execute(code: number, features: number): void {
    const drive = this.selected;
    const { disk, settings } = drive;
    if (!disk) return;
    const state = this.#state;
    const { sense } = state;
    const command = state.command = OLD_CODES[code] ?? code;
    state.sense = 0;
    const transfer = this.#transfer;
    if (transfer) return this.#start(transfer, disk);
    const count = drive.read(Register.SECTOR_COUNT, false);
    switch (command) {
      case Command.IDENTIFY_DEVICE:
        identify(this.#buffer, drive.name, disk.sectors, settings);
        this.#openBuffer();
        return this.#cable.interrupt();
      case Command.FLUSH_CACHE:
      case Command.FLUSH_CACHE_EXT:
        return this.#post();
      case Command.SET_FEATURES: {
        const cached = settings.values.cachesWrites;
        if (!settings.setFeature(features, count)) return this.#end(ErrorBit.ABORTED);
        return cached && !settings.values.cachesWrites ? this.#post() : this.#end();
      }
      case Command.SET_MULTIPLE_MODE:
        return this.#end(settings.setBlock(count) ? 0 : ErrorBit.ABORTED);
      case Command.INITIALIZE_DEVICE_PARAMETERS: {
        const heads = (drive.read(Register.DEVICE, false) & Device.HEAD) + 1;
        return this.#end(settings.setGeometry(heads, count) ? 0 : ErrorBit.ABORTED);
      }
      case Command.EXECUTE_DEVICE_DIAGNOSTIC:
        for (const each of this.both) each.reset();
        this.select(false);
        return this.#cable.interrupt();
      case Command.GET_MEDIA_STATUS:
        return this.#end(disk.writeProtected ? ErrorBit.WRITE_PROTECTED : 0);
      case Command.REQUEST_SENSE_DATA_EXT:
        drive.setAddress(sense, 0);
        return this.#end();
      case Command.READ_NATIVE_MAX_ADDRESS:
        drive.setSector(Math.min(disk.sectors - 1, MAX_SECTOR_28), false);
        return this.#end();
      case Command.READ_NATIVE_MAX_ADDRESS_EXT:
        drive.setSector(disk.sectors - 1, true);
        return this.#end();
      case Command.CHECK_POWER_MODE:
        drive.write(Register.SECTOR_COUNT, SPINNING);
        return this.#end();
      case Command.RECALIBRATE:
      case Command.SEEK:
      case Command.STANDBY_IMMEDIATE:
      case Command.IDLE_IMMEDIATE:
      case Command.STANDBY:
      case Command.IDLE:
      case Command.SLEEP:
        return this.#end();
      default:
        return this.#end(ErrorBit.ABORTED);
    }
  }

  /** A DMA command and the bus master's start may come in either order. It runs when both have. */
  followBusMaster(): void {
    if (this.#transfer?.by !== "dma") return;
    if (this.#cable.busMaster.active) {
      if (this.selected.status & Status.DRQ) this.#post();
    } else if (this.#state.job === JobState.POSTED) {
      this.#state.job = JobState.NONE;
      this.selected.report(Status.DRQ);
    }
  }

  readData(): number {
    if (this.dataDirection !== "read") return 0;
    const state = this.#state;
    const word = getU16(this.#buffer, state.cursor);
    state.cursor += WORD;
    if (state.cursor < state.blockSize) return word;
    const transfer = this.#transfer;
    if (transfer && this.#advance(transfer, state.blockSize / SECTOR_SIZE)) this.#post();
    else this.selected.report();
    return word;
  }

  writeData(word: number): void {
    if (this.dataDirection !== "write") return;
    const state = this.#state;
    setU16(this.#buffer, state.cursor, word);
    state.cursor += WORD;
    if (state.cursor === state.blockSize) this.#post();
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
    const failed = trouble !== Trouble.NONE;
    if (transfer?.by === "dma") this.#cable.busMaster.finish(!failed);
    // Sectors that are read by PIO count as moved only once the driver has taken them.
    const isForDriver = transfer?.writes === false && transfer.by !== "dma" &&
      transfer.by !== "verify" && !failed;
    const hasMore = transfer && (isForDriver || this.#advance(transfer, sectors));
    if (failed) this.#reportTrouble(trouble, job.operation === "read");
    else if (hasMore && transfer.by === "verify") return this.#post();
    else if (hasMore) this.#openBuffer();
    else if (transfer?.writes && !this.selected.settings.values.cachesWrites) return this.#flush();
    else this.selected.report();
    if (!losesInterrupt) this.#cable.interrupt();
  }

  get #transfer(): Transfer | undefined {
    return TRANSFERS[this.#state.command];
  }

  #start(transfer: Transfer, disk: DiskInDrive): void {
    const drive = this.selected;
    if (transfer.by === "block" && drive.settings.values.block === 0) {
      return this.#end(ErrorBit.ABORTED);
    }
    if (transfer.writes && disk.writeProtected) {
      return this.#end(ErrorBit.WRITE_PROTECTED | ErrorBit.ABORTED);
    }
    const first = drive.sector(transfer.extended);
    if (first < 0 || first + drive.count(transfer.extended) > disk.sectors) {
      return this.#end(ErrorBit.ID_NOT_FOUND);
    }
    if (transfer.by !== "dma" && !transfer.writes) return this.#post();
    this.#openBuffer();
    this.followBusMaster();
  }

  /** How many sectors the transfer moves next, in one job. */
  #nextSectors({ by, extended }: Transfer): number {
    if (by === "sector") return 1;
    const left = this.selected.count(extended);
    if (by === "dma") return left;
    return Math.min(left, by === "block" ? this.selected.settings.values.block : LARGEST_BLOCK);
  }

  #describeJob(): Job | undefined {
    const drive = this.selected;
    const transfer = this.#transfer;
    if (!transfer) {
      return { drive: drive.name, operation: "flush", sector: 0, sectors: 0, parts: [] };
    }
    const { writes, by, extended } = transfer;
    const sectors = this.#nextSectors(transfer);
    const parts = by === "dma"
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
    else if (trouble === Trouble.HOST_FAILED) drive.report(Status.DF, ErrorBit.ABORTED);
    else {
      this.#state.sense = SENSE_OUT_OF_SPACE;
      drive.report(Status.SENSE_DATA, ErrorBit.ABORTED);
    }
  }

  #openBuffer(): void {
    const transfer = this.#transfer;
    this.#state.cursor = 0;
    this.#state.blockSize = (transfer ? this.#nextSectors(transfer) : 1) * SECTOR_SIZE;
    this.selected.report(Status.DRQ);
  }

  /** With the cache off, a write goes on as a flush and ends when that does. */
  #flush(): void {
    this.#state.command = Command.FLUSH_CACHE;
    this.#post();
  }

  #post(): void {
    this.selected.report(Status.BSY);
    this.#state.job = JobState.POSTED;
    this.#bay.bell.ring();
  }

  #end(error = 0): void {
    this.selected.report(0, error);
    this.#cable.interrupt();
  }
}
