/**
 * A tap on the drives, for whoever watches a machine. Only a machine that is watched has one.
 *
 * The board worker alone has the images open, so all goes through it and through shared memory. It
 * notes which sectors each job moves, reads sectors for the watcher without a controller or a fault
 * knowing, and takes orders to spoil a sector or cut the power. It never waits for the watcher.
 */
import { type BlockDevice, checkRange } from "../../../kernel/abi/block_device.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import type { Board } from "../../board.ts";
import {
  DRIVE_NAMES,
  DriveBay,
  type DriveName,
  type Job,
  type Outcome,
  SECTOR_SIZE,
} from "../../drive_bay.ts";
import type { Medium } from "./medium.ts";

/** Neighbouring sectors that a drive has read or written. */
export interface Transfer {
  drive: DriveName;
  sector: number;
  sectors: number;
  writing: boolean;
}

/** A sector that can be neither read nor written. */
export interface BadSector {
  drive: DriveName;
  sector: number;
}

export const MAX_SPOILED = 64;
const TRANSFERS_KEPT = 4096;
const PEEK_SIZE = 256 * 1024;
/** A drive that has not answered by then has been switched off. */
const PEEK_PATIENCE_MS = 60_000;

enum Word {
  TRANSFERS,
  /** The size that the watcher wants to read, until the board worker has put the result. */
  PEEK,
  PEEK_RESULT,
  SPOILED,
  CUT,
  COUNT,
}

/** A transfer, a peek and a bad sector are each a row of these. */
enum Field {
  DRIVE,
  SECTOR,
  SECTORS,
  WRITING,
  COUNT,
}

const PEEK_ROW = TRANSFERS_KEPT;
const FIRST_SPOILED_ROW = PEEK_ROW + 1;

/** One thread's view of the tap. */
export class DiskTap {
  readonly #bay: DriveBay;
  readonly #words: Int32Array;
  readonly #rows: Float64Array;
  readonly #peeked: Uint8Array;
  #taken = 0;

  constructor(board: Board) {
    const { regions } = board;
    const count = (FIRST_SPOILED_ROW + MAX_SPOILED) * Field.COUNT;
    const rows = regions.bytes("tap rows", count * Float64Array.BYTES_PER_ELEMENT);
    this.#bay = new DriveBay(board);
    this.#words = regions.words("tap", Word.COUNT);
    this.#rows = new Float64Array(rows.buffer, rows.byteOffset, count);
    this.#peeked = regions.bytes("tap sectors", PEEK_SIZE);
  }

  /** The transfers since the last call, or the newest of them if there were very many. */
  takeTransfers(): Transfer[] {
    const end = Atomics.load(this.#words, Word.TRANSFERS);
    const length = Math.min(end - this.#taken | 0, TRANSFERS_KEPT);
    this.#taken = end;
    return Array.from({ length }, (_, n) => this.#get(end - length + n & TRANSFERS_KEPT - 1));
  }

  get spoiled(): BadSector[] {
    return Array.from({ length: Atomics.load(this.#words, Word.SPOILED) }, (_, n) => {
      const { drive, sector } = this.#get(FIRST_SPOILED_ROW + n);
      return { drive, sector };
    });
  }
  set spoiled(all: BadSector[]) {
    all.forEach(({ drive, sector }, n) => this.#put(FIRST_SPOILED_ROW + n, drive, sector));
    Atomics.store(this.#words, Word.SPOILED, all.length);
  }

  cutPower(): void {
    Atomics.store(this.#words, Word.CUT, 1);
    this.#bay.bell.ring();
  }

  /** The size of a drive's disk in sectors, or 0 if it has none. */
  sectorsOf(drive: DriveName): number {
    return this.#bay.diskIn(drive)?.sectors ?? 0;
  }

  /** A drive's disk as it is now, only to be read, and by one worker: its reads block. */
  open(drive: DriveName): BlockDevice {
    const disk: BlockDevice = {
      class: "block",
      references: 0,
      size: this.sectorsOf(drive) * SECTOR_SIZE,
      sectorSize: SECTOR_SIZE,
      readOnly: true,
      read: (position, into) =>
        checkRange(disk, position, into.length) || this.#peek(drive, position, into),
      write: () => -Errno.EROFS,
      sync: () => 0,
      flush: () => 0,
    };
    return disk;
  }

  /** For the board worker: has a medium do a job, and notes the part that was done. */
  perform(job: Job, medium: Medium): Outcome | undefined {
    const { drive, operation, sector } = job;
    medium.spoiled = this.spoiled.flatMap((bad) => bad.drive === drive ? bad.sector : []);
    const outcome = medium.perform(job);
    if (!outcome?.sectors) return outcome;
    const row = this.#words[Word.TRANSFERS]! & TRANSFERS_KEPT - 1;
    this.#put(row, drive, sector, outcome.sectors, operation === "write");
    Atomics.add(this.#words, Word.TRANSFERS, 1);
    return outcome;
  }

  /** For the board worker: does what the watcher has asked. Returns whether the power is still on. */
  serve(media: Map<DriveName, Medium>): boolean {
    const size = Atomics.load(this.#words, Word.PEEK);
    if (size > 0) {
      const { drive, sector } = this.#get(PEEK_ROW);
      const { image } = media.get(drive)!;
      const result = image.read(sector * SECTOR_SIZE, this.#peeked.subarray(0, size));
      Atomics.store(this.#words, Word.PEEK_RESULT, result);
      Atomics.store(this.#words, Word.PEEK, 0);
      Atomics.notify(this.#words, Word.PEEK);
    }
    return Atomics.exchange(this.#words, Word.CUT, 0) === 0;
  }

  #peek(drive: DriveName, position: number, into: Uint8Array): number {
    for (let done = 0; done < into.length; done += PEEK_SIZE) {
      const size = Math.min(into.length - done, PEEK_SIZE);
      this.#put(PEEK_ROW, drive, (position + done) / SECTOR_SIZE);
      Atomics.store(this.#words, Word.PEEK, size);
      this.#bay.bell.ring();
      // The notice of the last peek's end may come only now, and so wake this one early.
      while (Atomics.load(this.#words, Word.PEEK) !== 0) {
        if (Atomics.wait(this.#words, Word.PEEK, size, PEEK_PATIENCE_MS) === "timed-out") {
          return -Errno.EIO;
        }
      }
      const result = Atomics.load(this.#words, Word.PEEK_RESULT);
      if (result < 0) return result;
      into.set(this.#peeked.subarray(0, size), done);
    }
    return into.length;
  }

  #put(row: number, drive: DriveName, sector: number, sectors = 0, writing = false): void {
    this.#rows.set([DRIVE_NAMES.indexOf(drive), sector, sectors, +writing], row * Field.COUNT);
  }

  #get(row: number): Transfer {
    const field = (field: Field): number => this.#rows[row * Field.COUNT + field]!;
    return {
      drive: DRIVE_NAMES[field(Field.DRIVE)]!,
      sector: field(Field.SECTOR),
      sectors: field(Field.SECTORS),
      writing: field(Field.WRITING) !== 0,
    };
  }
}
