/**
 * Gathers changes and commits them in the safe order.
 *
 * A commit has two halves. The first writes what was made: data, pointers, inodes and names. The
 * second writes what was removed, in reverse: names, inodes, and last the bits that free their
 * space. Until then nothing that was removed is handed out again, so after a power cut no file can
 * show another's data. The volume is marked dirty on the disk before any of this.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import type { Inode } from "../volume.ts";
import { Allocator } from "./store/allocator.ts";
import { BlockMap } from "./files/indirect_map.ts";
import { Folders } from "./folders/linear.ts";
import { bury, hasBlocks, kindOf, type Time, toTime } from "./files/inode.ts";
import { ATTRIBUTE_MAGIC, AttributeHeader, type InodeRecord } from "./layout/records.ts";
import { markClean, markDirty } from "./store/state.ts";
import { Damage, type Run, Stage, type Store } from "./store/store.ts";

/** How many removals may wait for a commit. */
const MOST_WAITING = 16384;
/** The most blocks that an operation needs beside its data: a folder's, and indirect ones. */
const SPARE_BLOCKS = 8;

/** The changes that are under way on one volume, and the parts that make them. */
export class Batch {
  readonly blocks: Allocator;
  readonly inodes: Allocator;
  readonly map: BlockMap;
  readonly folders: Folders;
  readOnlyReason: string | undefined;
  /** When the operation in hand began. */
  time: Time = { seconds: 0, nanoseconds: 0 };
  readonly #now: () => bigint;
  #dirty = false;
  /** The failure that ended a commit. What it lost is reported by every later one. */
  #failure: SystemError | undefined;
  readonly #holds = new Map<Inode, number>();
  /** Files without a name that are not yet freed. */
  readonly #orphans = new Set<Inode>();
  /** The orphans that the next commit has to deal with. */
  readonly #dying = new Set<Inode>();
  #cutOff: Run[] = [];

  constructor(readonly store: Store, now: () => bigint) {
    this.#now = now;
    this.blocks = new Allocator(store, "block");
    this.inodes = new Allocator(store, "inode");
    this.map = new BlockMap(store, this.blocks);
    this.folders = new Folders(store, this.map);
  }

  get unsynced(): boolean {
    return this.store.cache.unsynced || this.#waiting > 0;
  }

  /** Whether the next commit will free something. */
  get owesSpace(): boolean {
    return this.#dying.size + this.#cutOff.length > 0;
  }

  get failure(): SystemError | undefined {
    return this.#failure;
  }

  /** Comes before an operation's first change. `size` is how many bytes of data it will write. */
  begin(size = 0): void {
    if (this.readOnlyReason !== undefined) {
      throw new SystemError(Errno.EROFS, `The volume is read-only: ${this.readOnlyReason}`);
    }
    this.time = toTime(this.#now());
    if (!this.#dirty) this.#writing(() => markDirty(this.store, this.time));
    this.#dirty = true;
    const wanted = 2 * size / this.store.geometry.blockSize + SPARE_BLOCKS;
    const short = this.#waiting > 0 && (this.blocks.free < wanted || this.inodes.free === 0);
    const full = this.#writing(() => this.store.cache.spill()) || this.#waiting >= MOST_WAITING;
    if (short || full) this.commit();
  }

  /** Returns once everything so far would survive a power cut. */
  commit(): void {
    this.#writing(() => {
      this.store.cache.flush();
      this.map.settle();
      this.folders.eraseHidden();
      // On a damaged volume the space may be another file's, so it is safer leaked.
      if (this.readOnlyReason === undefined) this.#freeRemoved();
      this.#dying.clear();
      this.#cutOff = [];
      this.store.cache.flush();
    });
  }

  /** Commits if there is anything to commit, and throws if anything was ever lost. */
  sync(): void {
    if (this.unsynced || this.#failure) this.commit();
  }

  /** Frees the files that were held without a name, commits, and marks a sound volume clean. */
  finish(): void {
    this.#holds.clear();
    for (const file of this.#orphans) this.#dying.add(file);
    this.sync();
    if (!this.#dirty || this.readOnlyReason !== undefined) return;
    this.#writing(() => markClean(this.store, this.blocks.free, this.inodes.free));
    this.#dirty = false;
  }

  /** A batch that has the same files held, and has forgotten what it knew of the volume. */
  successor(): Batch {
    const next = new Batch(this.store, this.#now);
    for (const [file, holds] of this.#holds) next.#holds.set(file, holds);
    return next;
  }

  /** The record of a file that exists. */
  live(file: Inode): InodeRecord {
    const record = this.store.inode(file);
    const gone = this.#orphans.has(file) ? !this.#holds.has(file) : record.links === 0;
    if (gone) throw new SystemError(Errno.ENOENT);
    return record;
  }

  hold(file: Inode): void {
    this.#holds.set(file, (this.#holds.get(file) ?? 0) + 1);
  }

  release(file: Inode): void {
    const holds = (this.#holds.get(file) ?? 0) - 1;
    if (holds > 0) return void this.#holds.set(file, holds);
    this.#holds.delete(file);
    if (this.#orphans.has(file)) this.#dying.add(file);
  }

  isOrphan(file: Inode): boolean {
    return this.#orphans.has(file);
  }

  /** Notes that a file has lost its last name. Its inode stays as it is until the name is gone. */
  orphan(file: Inode): void {
    this.#orphans.add(file);
    this.#dying.add(file);
  }

  /** Takes away a file's blocks from `index` on. */
  cut(file: Inode, index: number): void {
    for (const run of this.map.cut(file, index)) this.#cutOff.push(run);
  }

  get #waiting(): number {
    return this.#dying.size + this.#cutOff.length + this.folders.hiddenCount;
  }

  #freeRemoved(): void {
    for (const run of this.#cutOff) this.blocks.giveBack(run);
    for (const file of this.#dying) {
      if (this.#holds.has(file)) this.store.editInode(file, Stage.DEAD_INODES).links = 0;
      else this.#destroy(file);
    }
  }

  #destroy(file: Inode): void {
    const { store, store: { geometry } } = this;
    const record = store.editInode(file, Stage.DEAD_INODES);
    if (hasBlocks(geometry, record)) {
      this.map.walk(file, ({ block }) => this.blocks.giveBack({ start: block, count: 1 }));
    }
    if (record.attributeBlock !== 0) this.#dropAttributes(record.attributeBlock);
    if (kindOf(record) === FileKind.DIRECTORY) {
      store.editDescriptor(geometry.groupOfInode(file), Stage.FREE_SPACE).folders--;
      this.folders.forget(file);
    }
    bury(geometry, record, this.time);
    this.inodes.giveBack({ start: file, count: 1 });
    this.#orphans.delete(file);
  }

  #dropAttributes(block: number): void {
    const { cache } = this.store;
    this.store.checkBlocks(block, 1);
    const { magic, references } = AttributeHeader.at(cache.read(block));
    if (magic !== ATTRIBUTE_MAGIC) throw new Damage(`block ${block} holds no attributes`);
    if (references > 1) AttributeHeader.at(cache.modify(block, Stage.FREE_SPACE)).references--;
    else this.blocks.giveBack({ start: block, count: 1 });
  }

  /** Runs a step that writes to the device. Once one has failed, the order can't be kept. */
  #writing<T>(step: () => T): T {
    if (this.#failure) throw this.#failure;
    try {
      return step();
    } catch (error) {
      if (error instanceof SystemError) this.#failure = error;
      throw error;
    }
  }
}
