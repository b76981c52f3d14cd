/**
 * Opens a volume, to mount, check or grow it, and finds out what it needs before it is written.
 *
 * Opening writes nothing. A journal that waits is replayed in memory, until `replay` does it on the
 * disk.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { Batch } from "./batch.ts";
import { type Log, readLog } from "./journal/log.ts";
import { hasOrphans } from "./journal/orphans.ts";
import { ReplayedDevice } from "./journal/replayed_device.ts";
import { superblockChecksum } from "./layout/checksums.ts";
import { refuse } from "./layout/geometry.ts";
import { Incompatible, State } from "./layout/records.ts";
import { Damage } from "./store/metadata.ts";
import { isDirty, wasInterrupted } from "./store/state.ts";
import { Store } from "./store/store.ts";

/** A volume that has just been opened. */
export class Opening {
  readonly batch: Batch;
  /** Whether it was left with its journal in use. */
  readonly journalWaits: boolean;
  /** What is wrong with its journal, if only e2fsck can mend that. */
  journalProblem: string | undefined;
  /** Whether Linux has noted errors in it. */
  hasErrors: boolean;
  readonly #replay: { device: ReplayedDevice; log: Log } | undefined;

  /** Throws, with the reason, if the volume cannot be read. */
  constructor(device: BlockDevice, now: () => bigint) {
    let store = new Store(device);
    this.journalWaits = (store.superblock.incompatible & Incompatible.NEEDS_RECOVERY) !== 0;
    const log = this.journalWaits ? this.#readLog(new Batch(store, now)) : undefined;
    if (log) {
      this.#replay = {
        device: new ReplayedDevice(device, store.geometry.blockSize, log.copies),
        log,
      };
      store = new Store(this.#replay.device);
    }
    const { geometry, superblock, superblockBytes } = store;
    if (geometry.has.checksums && superblock.checksum !== superblockChecksum(superblockBytes)) {
      refuse("the checksum of its superblock is wrong, which e2fsck can mend", Errno.EIO);
    }
    if (wasInterrupted(store)) store.metadata.stale = [];
    this.batch = new Batch(store, now);
    const journal = this.#tolerating(() => this.batch.journal);
    if (journal && !this.journalWaits && journal.superblock.start !== 0) {
      this.journalProblem = "its journal is not empty, though its superblock says so";
    }
    this.hasErrors = (superblock.state & State.ERRORS) !== 0 || !!journal?.superblock.errno;
  }

  /** Whether only a look at all of it can show that it is safe to write. */
  get needsCheck(): boolean {
    return isDirty(this.batch.store) || this.hasErrors;
  }

  /** Whether it was left in the middle of something. */
  get wasCutOff(): boolean {
    return isDirty(this.batch.store) || this.journalWaits || hasOrphans(this.batch.store);
  }

  /** Replays the journal on the disk, if it waits. It comes before any other write. */
  replay(): void {
    if (!this.#replay) return;
    this.#replay.device.settle();
    this.batch.journal?.empty(this.#replay.log.nextSequence);
  }

  #readLog(batch: Batch): Log | undefined {
    const { geometry, metadata, cache } = batch.store;
    if (!geometry.has.journal) refuse("its journal needs replay, and is on another device");
    // Until the replay, a record may be half old and half new.
    metadata.stale = [];
    const log = this.#tolerating(() => readLog(batch.journal!, cache.blockCount));
    this.journalProblem ??= log?.obstacle;
    return log;
  }

  /** The files can be read without the journal. */
  #tolerating<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.journalProblem ??= error instanceof Damage
        ? error.finding
        : "its journal cannot be read";
    }
  }
}
