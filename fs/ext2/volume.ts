/**
 * A mounted volume. It passes each call on, and decides when writing has to stop.
 *
 * Nothing is written until the first change, and a volume that was cut off is recovered just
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
import type { DeviceNumber, Identity, Inode, MountOptions, Range, Volume } from "../volume.ts";
import type { Batch } from "./batch.ts";
import { HAS_ERRORS, recover } from "./check/check.ts";
import * as extended from "./files/attributes/extended.ts";
import * as contents from "./files/contents.ts";
import { hostClock, kindOf } from "./files/inode.ts";
import * as status from "./files/status.ts";
import * as names from "./folders/names.ts";
import { decodeUuid, setIdentity } from "./format/identity.ts";
import type { ExtType } from "./layout/features.ts";
import { refuse } from "./layout/geometry.ts";
import { ROOT_INODE } from "./layout/records.ts";
import { Opening } from "./opening.ts";
import { Damage } from "./store/metadata.ts";
import { fieldText } from "./store/state.ts";

/** With more blocks of descriptors than this, the superblock's totals are taken on trust. */
const QUICKLY_SUMMED = 8;

/** ext2, ext3 or ext4 behind the `Volume` interface. */
export class ExtVolume implements Volume {
  readonly type: ExtType;
  readonly root = ROOT_INODE;
  #batch: Batch;
  readonly #notify: MountOptions["notify"];
  /** There until the volume has been recovered, if it needs to be. */
  #unrecovered: Opening | undefined;

  constructor(device: BlockDevice, options: MountOptions) {
    const opening = new Opening(device, options.now ?? hostClock);
    const { store, store: { geometry } } = this.#batch = opening.batch;
    this.type = geometry.type;
    this.#notify = options.notify;
    if (opening.wasCutOff || opening.needsCheck) this.#unrecovered = opening;
    const root = store.inode(ROOT_INODE);
    if (kindOf(root) !== FileKind.DIRECTORY || root.links === 0) {
      refuse("its root is not a folder", Errno.EIO);
    }
    if (opening.hasErrors) this.#notify?.(HAS_ERRORS);
    if (store.presentBlocks < geometry.blockCount) {
      this.#stopWriting("the image is shorter than the volume in it");
    } else if (opening.journalProblem) {
      this.#stopWriting(`${opening.journalProblem}, so it needs e2fsck`);
    } else if (device.readOnly) this.#batch.readOnlyReason = "the disk is write-protected";
    else if (options.readOnly) this.#batch.readOnlyReason = "it was mounted read-only";
    else if (geometry.readOnlyReason) this.#stopWriting(geometry.readOnlyReason);
  }

  get label(): string {
    return fieldText(this.#batch.store.superblock.label);
  }

  get uuid(): string | undefined {
    return decodeUuid(this.#batch.store.superblock.uuid);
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
    return this.#look(() => status.stat(this.#batch, file));
  }

  setAttributes(file: Inode, attributes: Attributes): void {
    this.#change((batch) => status.setAttributes(batch, file, attributes));
  }

  extendedAttributes(file: Inode): Map<string, Uint8Array> {
    return this.#look(() => extended.readAll(this.#batch, file));
  }

  setExtendedAttribute(file: Inode, name: string, value: Uint8Array | undefined): void {
    this.#change((batch) => extended.set(batch, file, name, value));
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

  findData(file: Inode, position: number): Range | undefined {
    return this.#look(() => contents.findData(this.#batch, file, position));
  }

  replace(folder: Inode, draftName: string, file: Inode): void {
    this.#change((batch) => names.replace(batch, folder, draftName, file));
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

  mknod(folder: Inode, name: string, kind: FileKind, device?: DeviceNumber): Inode {
    return this.#change((batch) => names.mknod(batch, folder, name, kind, device));
  }

  link(folder: Inode, name: string, file: Inode): void {
    this.#change((batch) => names.link(batch, folder, name, file));
  }

  readlink(file: Inode): string {
    return this.#look(() => contents.readTarget(this.#batch, file));
  }

  deviceNumber(file: Inode): DeviceNumber {
    return this.#look(() => status.deviceNumber(this.#batch, file));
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
    this.#batch.removals.hold(file);
  }

  release(file: Inode): void {
    this.#batch.removals.release(file);
  }

  setIdentity(identity: Identity): void {
    this.#change((batch) => setIdentity(batch, identity));
  }

  space(): Space {
    return this.#look(() => {
      const batch = this.#batch;
      const { superblock, geometry, geometry: { blockSize, blockCount, inodeCount } } = batch.store;
      // What was removed is free only once its removal is on the disk.
      if (batch.removals.count > 0 && batch.readOnlyReason === undefined) batch.commit();
      const trusted = geometry.descriptorBlocks > QUICKLY_SUMMED && batch.begun === 0 &&
        !this.#unrecovered;
      const blocks = trusted
        ? superblock.freeBlocks
        : batch.blocks.free * geometry.blocksPerCluster;
      const free = Math.min(blocks, blockCount) * blockSize;
      const freeFiles = Math.min(trusted ? superblock.freeInodes : batch.inodes.free, inodeCount);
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
    const { begun } = this.#batch;
    try {
      if (this.#unrecovered && this.readOnlyReason === undefined) this.#recover(this.#unrecovered);
      return operation(this.#batch);
    } catch (error) {
      this.#noted(error);
      if (error instanceof SystemError && error.errno === Errno.EIO) {
        this.#stopWriting("the disk failed in the middle of a change");
        // A transaction is trusted, so one with half a change in it must never be written.
        const batch = this.#batch;
        if (batch.store.geometry.has.journal && batch.begun !== begun) batch.failure ??= error;
      }
      throw error;
    }
  }

  #recover(opening: Opening): void {
    const { wasCutOff } = opening;
    // Recovery unmounts its batch, so the files that are held go to the next one first.
    const next = this.#batch.successor();
    const damage = recover(opening);
    if (damage) return this.#stopWriting(`it is damaged: ${damage.description}`);
    [this.#batch, this.#unrecovered] = [next, undefined];
    if (wasCutOff) this.#notify?.("The volume was not unmounted cleanly, and has been recovered");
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
