/**
 * A mounted ext2 volume. It passes each call on, and decides when writing has to stop.
 *
 * Nothing is written until the first change, and a volume that was left dirty is recovered just
 * before it. Damage, or a disk that fails in the middle of a change, turns the volume read-only.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import {
  type Attributes,
  type DirectoryEntry,
  FileKind,
  type Space,
  type Stat,
} from "../../kernel/abi/stat.ts";
import type { Inode, MountOptions, Volume } from "../volume.ts";
import { Batch } from "./batch.ts";
import { recover } from "./check/check.ts";
import * as contents from "./files/contents.ts";
import { refuse } from "./layout/geometry.ts";
import { hostClock, kindOf, PERMISSION_BITS, setTime, toStat, toTime } from "./files/inode.ts";
import * as names from "./folders/names.ts";
import { ROOT_INODE } from "./layout/records.ts";
import { fieldText, isClean } from "./store/state.ts";
import { Damage, Store } from "./store/store.ts";

/** ext2 behind the `Volume` interface. */
export class Ext2Volume implements Volume {
  readonly type = "ext2";
  readonly root = ROOT_INODE;
  readonly label: string;
  readonly #store: Store;
  #batch: Batch;
  readonly #now: () => bigint;
  readonly #notify: MountOptions["notify"];
  #needsRecovery: boolean;

  constructor(device: BlockDevice, options: MountOptions) {
    const store = this.#store = new Store(device);
    this.#now = options.now ?? hostClock;
    this.#notify = options.notify;
    this.#batch = new Batch(store, this.#now);
    this.label = fieldText(store.superblock().label);
    this.#needsRecovery = !isClean(store);
    const root = store.inode(ROOT_INODE);
    if (kindOf(root) !== FileKind.DIRECTORY || root.links === 0) {
      refuse("its root is not a folder", Errno.EIO);
    }
    if (store.presentBlocks < store.geometry.blockCount) {
      this.#stopWriting("the image is shorter than the volume in it");
    } else if (device.readOnly) this.#batch.readOnlyReason = "the disk is write-protected";
    else if (options.readOnly) this.#batch.readOnlyReason = "it was mounted read-only";
    else if (store.geometry.readOnlyReason) this.#stopWriting(store.geometry.readOnlyReason);
  }

  get readOnlyReason(): string | undefined {
    return this.#batch.readOnlyReason;
  }

  get unsynced(): boolean {
    return this.#batch.unsynced;
  }

  lookup(folder: Inode, name: string): Inode | undefined {
    return this.#look(() => names.find(this.#batch, folder, name)?.inode);
  }

  *list(folder: Inode, cookie: number): Iterable<DirectoryEntry> {
    try {
      yield* names.list(this.#batch, folder, cookie);
    } catch (error) {
      throw this.#noted(error);
    }
  }

  stat(file: Inode): Stat {
    return this.#look(() => {
      const stat = toStat(this.#store.geometry, file, this.#batch.live(file));
      if (stat.kind === FileKind.FILE) stat.size = contents.fileSize(this.#batch, file);
      if (this.#batch.isOrphan(file)) stat.links = 0;
      return stat;
    });
  }

  setAttributes(file: Inode, { mode, accessed, modified }: Attributes): void {
    this.#change((batch) => {
      const { geometry } = this.#store;
      batch.live(file);
      batch.begin();
      const record = this.#store.editInode(file);
      if (mode !== undefined) record.mode = record.mode & ~PERMISSION_BITS | mode & PERMISSION_BITS;
      if (accessed !== undefined) setTime(geometry, record, "accessed", toTime(accessed));
      if (modified !== undefined) setTime(geometry, record, "modified", toTime(modified));
      setTime(geometry, record, "changed", batch.time);
    });
  }

  read(file: Inode, position: number, into: Uint8Array): number {
    return this.#look(() => contents.read(this.#batch, file, position, into));
  }

  write(file: Inode, position: number, bytes: Uint8Array): number {
    return this.#change((batch) => contents.write(batch, file, position, bytes));
  }

  truncate(file: Inode, size: number): void {
    this.#change((batch) => contents.truncate(batch, file, size));
  }

  create(folder: Inode, name: string): Inode {
    return this.#change((batch) => names.create(batch, folder, name));
  }

  mkdir(folder: Inode, name: string): Inode {
    return this.#change((batch) => names.mkdir(batch, folder, name));
  }

  symlink(folder: Inode, name: string, target: string): Inode {
    return this.#change((batch) => names.symlink(batch, folder, name, target));
  }

  link(folder: Inode, name: string, file: Inode): void {
    this.#change((batch) => names.link(batch, folder, name, file));
  }

  readlink(file: Inode): string {
    return this.#look(() => contents.readTarget(this.#batch, file));
  }

  unlink(folder: Inode, name: string): void {
    this.#change((batch) => names.remove(batch, folder, name, false));
  }

  rmdir(folder: Inode, name: string): void {
    this.#change((batch) => names.remove(batch, folder, name, true));
  }

  rename(folder: Inode, name: string, toFolder: Inode, toName: string): void {
    this.#change((batch) => names.rename(batch, folder, name, toFolder, toName));
  }

  hold(file: Inode): void {
    this.#batch.hold(file);
  }

  release(file: Inode): void {
    this.#batch.release(file);
  }

  space(): Space {
    return this.#look(() => {
      const batch = this.#batch;
      const { blockSize, blockCount, inodeCount } = this.#store.geometry;
      // What was removed is free only once its removal is on the disk.
      if (batch.owesSpace && batch.readOnlyReason === undefined) batch.commit();
      const free = Math.min(batch.blocks.free, blockCount) * blockSize;
      const freeFiles = Math.min(batch.inodes.free, inodeCount);
      return { blockSize, size: blockCount * blockSize, free, files: inodeCount, freeFiles };
    });
  }

  sync(): void {
    this.#look(() => this.#batch.sync());
  }

  unmount(): void {
    this.#look(() => this.#batch.finish());
  }

  #look<T>(operation: () => T): T {
    try {
      return operation();
    } catch (error) {
      throw this.#noted(error);
    }
  }

  #change<T>(operation: (batch: Batch) => T): T {
    try {
      if (this.#needsRecovery && this.readOnlyReason === undefined) this.#recover();
      return operation(this.#batch);
    } catch (error) {
      this.#noted(error);
      if (error instanceof SystemError && error.errno === Errno.EIO) {
        this.#stopWriting("the disk failed in the middle of a change");
      }
      throw error;
    }
  }

  #recover(): void {
    const problems = recover(this.#store, this.#now);
    const damage = problems.find((problem) => !problem.mendable);
    if (damage) return this.#stopWriting(`it is damaged: ${damage.description}`);
    this.#needsRecovery = false;
    this.#batch = this.#batch.successor();
    this.#notify?.("The volume was not unmounted cleanly, and has been recovered");
  }

  /** Stops writing if the error calls for that, and returns it. */
  #noted(error: unknown): unknown {
    const { failure } = this.#batch;
    if (error instanceof Damage) this.#stopWriting(`it is damaged: ${error.finding}`);
    else if (failure) this.#stopWriting(`changes could not be written: ${failure.message}`);
    return error;
  }

  #stopWriting(reason: string): void {
    if (this.readOnlyReason !== undefined) return;
    this.#batch.readOnlyReason = reason;
    this.#notify?.(`The volume is read-only: ${reason}`);
  }
}
