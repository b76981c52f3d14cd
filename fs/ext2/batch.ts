/**
 * Gathers changes, and commits them so that a power cut cannot spoil the volume.
 *
 * Under a journal a commit is one transaction. Without one it has two halves. The first writes what
 * was made: data, pointers, inodes and names. The second writes what was removed, in reverse:
 * names, inodes, and last the bits that free their space.
 *
 * Before any of this the superblock says on the disk that the volume is in use.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Inode } from "../volume.ts";
import { type Time, toTime } from "./files/inode.ts";
import { Maps } from "./files/maps.ts";
import { Folders } from "./folders/folders.ts";
import { Journal } from "./journal/journal.ts";
import type { InodeRecord } from "./layout/records.ts";
import { Removals } from "./removals.ts";
import { Allocator } from "./store/allocator.ts";
import { isDirty, setClean, setDirty, setJournalOpen } from "./store/state.ts";
import type { Store } from "./store/store.ts";

/** How many removals may wait for a commit. */
const MOST_WAITING = 16384;
/** The most blocks that an operation needs beside its data: a folder's, and those of maps. */
const SPARE_BLOCKS = 16;
/** A commit is due when changes fill this much of the journal, and is split when they fill this. */
const [JOURNAL_DUE, JOURNAL_FULL] = [1 / 2, 3 / 4];

/** The changes that are under way on one volume, and the parts that make them. */
export class Batch {
  readonly blocks: Allocator;
  readonly inodes: Allocator;
  readonly maps: Maps;
  readonly folders: Folders;
  readonly removals: Removals;
  /** The files that have been made since the last commit, and that no name on the disk leads to. */
  readonly born = new Set<Inode>();
  /** The true link counts of the folders whose inodes cannot hold them. */
  readonly uncounted = new Map<Inode, number>();
  readOnlyReason: string | undefined;
  /** When the operation in hand began. */
  time: Time = { seconds: 0, nanoseconds: 0 };
  /** How many operations have begun. */
  begun = 0;
  /** The failure that ended a commit. What it lost is reported by every later one. */
  failure: SystemError | undefined;
  readonly #now: () => bigint;
  #lastNow: bigint | undefined;
  #journal: Journal | undefined;
  #isOpen = false;

  constructor(readonly store: Store, now: () => bigint) {
    this.#now = now;
    this.blocks = new Allocator(store, "block");
    this.inodes = new Allocator(store, "inode");
    this.maps = new Maps(store, this.blocks);
    this.folders = new Folders(store, this.maps);
    this.removals = new Removals(this);
  }

  get journal(): Journal | undefined {
    if (this.store.geometry.has.journal) this.#journal ??= new Journal(this.store, this.maps);
    return this.#journal;
  }

  get unsynced(): boolean {
    return this.store.unsynced || this.#waiting > 0;
  }

  /** Comes before an operation's first change. `size` is how many bytes of data it will write. */
  begin(size = 0): void {
    if (this.readOnlyReason !== undefined) {
      throw new SystemError(Errno.EROFS, `The volume is read-only: ${this.readOnlyReason}`);
    }
    const now = this.#now();
    if (now !== this.#lastNow) this.time = toTime(this.#lastNow = now);
    if (!this.#isOpen) this.#open();
    const wanted = 2 * size / this.store.geometry.blockSize + SPARE_BLOCKS;
    const short = this.#waiting > 0 && (this.blocks.free < wanted || this.inodes.free === 0);
    const full = this.#writing(() => this.store.cache.spill()) || this.#waiting >= MOST_WAITING;
    if (short || full || this.#fills(JOURNAL_DUE)) this.commit();
    this.begun++;
  }

  /** Sees that what came before reaches the disk no later than what comes after. */
  barrier(): void {
    if (!this.journal) this.commit();
  }

  /** Returns once everything so far would survive a power cut. */
  commit(): void {
    this.#writing(() => {
      this.maps.extents.writeOut();
      if (this.journal) this.#commitThrough(this.journal);
      else this.#commitInOrder();
      this.maps.indirect.settle();
      this.born.clear();
    });
  }

  /** Commits if there is anything to commit, and throws if anything was ever lost. */
  sync(): void {
    if (this.unsynced || this.failure) this.commit();
  }

  /** Frees the files that were held without a name, commits, and marks a sound volume clean. */
  finish(): void {
    this.removals.releaseAll();
    this.sync();
    if (!this.#isOpen || this.readOnlyReason !== undefined) return;
    this.#writing(() => {
      this.#noteTotals();
      setClean(this.store);
      setJournalOpen(this.store, false);
      this.store.flush();
    });
    this.#isOpen = false;
  }

  /** A batch that has the same files held, and has forgotten what it knew of the volume. */
  successor(): Batch {
    const next = new Batch(this.store, this.#now);
    for (const [file, holds] of this.removals.holds) next.removals.holds.set(file, holds);
    return next;
  }

  /** The record of a file that exists. */
  live(file: Inode): InodeRecord {
    const { removals } = this;
    const record = this.store.inode(file);
    const gone = removals.isOrphan(file) ? !removals.holds.has(file) : record.links === 0;
    if (gone) throw new SystemError(Errno.ENOENT);
    return record;
  }

  get #waiting(): number {
    return this.removals.count + this.folders.linear.hiddenCount;
  }

  #open(): void {
    const { store } = this;
    store.groups.surveyAll();
    this.#writing(() => {
      if (this.journal) setJournalOpen(store, true);
      else if (!isDirty(store)) setDirty(store, true);
      store.editSuperblock().writeTime = Math.max(0, this.time.seconds);
      store.flush();
    });
    this.#isOpen = true;
  }

  #commitInOrder(): void {
    this.store.flush();
    this.folders.linear.eraseHidden();
    this.#free(() => {});
    this.store.flush();
  }

  #commitThrough(journal: Journal): void {
    const { store } = this;
    const seconds = Math.max(0, this.time.seconds);
    const wasDirty = isDirty(store);
    // Freeing may touch more bitmaps than the journal holds. Between the parts, a check is needed.
    this.#free(() => {
      if (!this.#fills(JOURNAL_FULL)) return;
      if (!wasDirty) setDirty(store, false);
      store.editSuperblock().firstOrphan = 0;
      journal.commit(seconds);
    });
    if (!wasDirty && isDirty(store)) setClean(store);
    this.removals.chainOrphans();
    if (store.cache.staged > 0) this.#noteTotals();
    journal.commit(seconds);
  }

  #free(pause: () => void): void {
    // On a damaged volume the space may be another file's, so it is safer leaked.
    if (this.readOnlyReason === undefined) this.removals.free(this.time, pause);
    else this.removals.forget();
  }

  #fills(share: number): boolean {
    return this.journal !== undefined && this.store.cache.staged >= this.journal.room * share;
  }

  #noteTotals(): void {
    const totals = { freeBlocks: this.blocks.free, freeInodes: this.inodes.free };
    Object.assign(this.store.editSuperblock(), totals);
  }

  /** Runs a step that writes to the device. Once one has failed, the order can't be kept. */
  #writing<T>(step: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return step();
    } catch (error) {
      if (error instanceof SystemError) this.failure = error;
      throw error;
    }
  }
}
