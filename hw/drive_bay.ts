/**
 * The drives, and the line between a disk controller and the host.
 *
 * A controller does no host I/O. It posts a job and rings the bay's bell. The board worker takes the
 * job under the controller's lock, does it with the lock free, and finishes it under the lock again.
 * A reset drops a job that is only posted and waits for one that is running, so once a controller
 * is out of reset no earlier transfer can touch the RAM or a disk.
 */
import type { Doorbell } from "../kernel/abi/ipc/doorbell.ts";
import type { Board } from "./board.ts";
import type { Lock } from "./lock.ts";

export const SECTOR_SIZE = 512;
export const DRIVE_NAMES = ["hdd0", "hdd1", "hdd2", "hdd3", "fdd0", "fdd1"] as const;
export type DriveName = typeof DRIVE_NAMES[number];

/** Where a controller's one job is. */
export enum JobState {
  NONE,
  POSTED,
  RUNNING,
  /** Still running, but the controller has been reset and waits only for it to end. */
  ABANDONED,
}

/** Work for the host. */
export interface Job {
  drive: DriveName;
  operation: "read" | "write" | "flush";
  sector: number;
  sectors: number;
  /** Where the data is or goes, in order. If they end early, a write is filled up with zeros. */
  parts: Uint8Array[];
}

/** Why a job stopped. Each controller has its own error bits for these. */
export enum Trouble {
  NONE,
  BAD_SECTOR,
  /** Noise on the cable, which a second try may not meet. */
  NOISE,
  HOST_FULL,
  HOST_FAILED,
}

/** How a job went. */
export interface Outcome {
  /** The sectors that were moved before any trouble. */
  sectors: number;
  trouble: Trouble;
  losesInterrupt: boolean;
}

/** The host's side of a disk controller. The caller holds `lock` during each call. */
export interface DiskController {
  readonly lock: Lock;
  /** The job that is posted, if any, which is running from now on. */
  takeJob(): Job | undefined;
  finishJob(job: Job, outcome: Outcome): void;
}

/** What is in a drive. It never changes while the machine runs. */
export interface DiskInDrive {
  sectors: number;
  writeProtected: boolean;
}

enum Fact {
  SECTORS,
  WRITE_PROTECTED,
  COUNT,
}

/** One thread's view of all the drives. */
export class DriveBay {
  /** Wakes the board worker. */
  readonly bell: Doorbell;
  readonly #facts: Float64Array;

  constructor(board: Board) {
    const count = DRIVE_NAMES.length * Fact.COUNT;
    const bytes = board.regions.bytes("drives", count * Float64Array.BYTES_PER_ELEMENT);
    this.#facts = new Float64Array(bytes.buffer, bytes.byteOffset, count);
    this.bell = board.doorbell("drives");
  }

  /** Puts a disk in a drive. This comes before any controller is made. */
  insert(drive: DriveName, disk: DiskInDrive): void {
    const base = DRIVE_NAMES.indexOf(drive) * Fact.COUNT;
    this.#facts[base + Fact.SECTORS] = disk.sectors;
    this.#facts[base + Fact.WRITE_PROTECTED] = Number(disk.writeProtected);
  }

  diskIn(drive: DriveName): DiskInDrive | undefined {
    const base = DRIVE_NAMES.indexOf(drive) * Fact.COUNT;
    const sectors = this.#facts[base + Fact.SECTORS];
    if (!sectors) return undefined;
    return { sectors, writeProtected: this.#facts[base + Fact.WRITE_PROTECTED] !== 0 };
  }
}
