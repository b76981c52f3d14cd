/**
 * A mounted FAT volume: the `Volume` interface over the parts in this folder.
 *
 * Every call passes through `#read` or `#change`, which keep memory bounded, ready the volume for
 * its first write, and turn it read-only when it is found damaged. Mounting reads one sector.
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
import { printable } from "../../kernel/abi/text.ts";
import type { DosFlags, FileSystemType, Identity, Inode, MountOptions, Volume } from "../volume.ts";
import { Allocator } from "./allocator.ts";
import { Batch } from "./batch.ts";
import { Damage, Disk } from "./disk.ts";
import { Files } from "./files.ts";
import type { Folder } from "./folder.ts";
import { bootLabel, parseSerial, serialOf, spellLabel, storeIdentity } from "./identity.ts";
import { readListing } from "./listing.ts";
import { deviceIn } from "./names.ts";
import { Nodes } from "./nodes.ts";
import { ROOT } from "./numbers.ts";
import { prepareToWrite } from "./recovery.ts";
import { setDirty, storeFreeCount } from "./state.ts";
import { Table } from "./table.ts";
import { Clock } from "./time.ts";
import { Tree } from "./tree.ts";

/** A notice is one line. `image check` lists everything. */
const FINDINGS_TOLD = 3;

/** FAT12, FAT16 or FAT32. */
export class FatVolume implements Volume {
  readonly type: FileSystemType;
  readonly root = ROOT;
  readOnlyReason: string | undefined;
  readonly #disk: Disk;
  readonly #clock: Clock;
  readonly #table: Table;
  readonly #allocator: Allocator;
  readonly #batch: Batch;
  readonly #nodes: Nodes;
  readonly #files: Files;
  readonly #tree: Tree;
  readonly #notify: ((message: string) => void) | undefined;
  /** The devices whose names a notice has been given for. */
  readonly #devicesNamed = new Set<string>();
  #label: string | undefined;
  #damaged = false;
  /** Whether we have flagged the volume dirty. */
  #writing = false;

  constructor(device: BlockDevice, options: MountOptions) {
    const { readOnly, notify, codePage } = options;
    const disk = this.#disk = new Disk(device, codePage);
    const clock = this.#clock = new Clock(options);
    this.type = `fat${disk.geometry.width}`;
    this.#table = new Table(disk);
    this.#allocator = new Allocator(disk, this.#table);
    this.#batch = new Batch(disk, this.#table, this.#allocator);
    this.#nodes = new Nodes(disk, this.#table);
    this.#files = new Files(disk, this.#nodes, this.#batch, clock);
    this.#tree = new Tree(disk, this.#nodes, this.#batch, clock);
    this.#notify = notify;
    if (disk.shortfall) this.#turnReadOnly(disk.shortfall);
    else if (device.readOnly) this.readOnlyReason = "the disk is write-protected";
    else if (readOnly) this.readOnlyReason = "it was mounted read-only";
  }

  get label(): string {
    try {
      return this.#label ??= this.#read(() => {
        const { label } = readListing(this.#disk, this.#nodes.region(this.#nodes.root));
        return label?.text ?? bootLabel(this.#disk);
      });
    } catch (error) {
      // A root folder that cannot be read fails every other call. Its volume still has a name.
      if (!(error instanceof SystemError)) throw error;
      return bootLabel(this.#disk);
    }
  }

  get uuid(): string | undefined {
    return serialOf(this.#disk);
  }

  get unsynced(): boolean {
    return this.#batch.unsynced;
  }

  lookup(folder: Inode, name: string): Inode | undefined {
    const found = this.#read(() => this.#tree.lookup(this.#nodes.get(folder), name));
    return found && this.#nodes.numbers.at(found.position);
  }

  list(folder: Inode, cookie: number): Iterable<DirectoryEntry> {
    return this.#entries(this.#read(() => this.#nodes.folder(this.#nodes.get(folder))), cookie);
  }

  stat(file: Inode): Stat {
    return this.#read(() => {
      const node = this.#nodes.get(file);
      const allocated = node.isFolder
        ? this.#nodes.region(node).size
        : this.#disk.clustersFor(node.entry.size) * this.#disk.geometry.clusterSize;
      return node.stat(allocated, this.#clock);
    });
  }

  setAttributes(file: Inode, attributes: Attributes): void {
    this.#change(() => {
      const node = this.#nodes.get(file);
      node.setAttributes(attributes, this.#clock);
      this.#batch.change(node);
    });
    if (attributes.uid || attributes.gid) throw unable("has no owners");
  }

  dosFlags(file: Inode): DosFlags {
    return this.#read(() => this.#nodes.get(file).flags);
  }

  setDosFlags(file: Inode, flags: Partial<DosFlags>): void {
    if (file === ROOT) throw unable("has no flags for its root folder");
    this.#change(() => {
      const node = this.#nodes.get(file);
      node.setFlags(flags);
      this.#batch.change(node);
    });
  }

  read(file: Inode, position: number, into: Uint8Array): number {
    return this.#read(() => this.#files.read(this.#nodes.get(file), position, into));
  }

  write(file: Inode, position: number, bytes: Uint8Array): number {
    return this.#change(() => this.#files.write(this.#nodes.get(file), position, bytes));
  }

  truncate(file: Inode, size: number): void {
    this.#change(() => this.#files.truncate(this.#nodes.get(file), size));
  }

  replace(folder: Inode, draftName: string, file: Inode): void {
    this.#change(() =>
      this.#tree.replace(this.#nodes.get(folder), draftName, this.#nodes.get(file))
    );
  }

  create(folder: Inode, name: string): Inode {
    return this.#create(folder, name, false);
  }

  mkdir(folder: Inode, name: string): Inode {
    return this.#create(folder, name, true);
  }

  symlink(folder: Inode, name: string): never {
    this.#refuseLink(folder, name, "symbolic");
  }

  link(folder: Inode, name: string): never {
    this.#refuseLink(folder, name, "hard");
  }

  readlink(): never {
    throw new SystemError(Errno.EINVAL);
  }

  unlink(folder: Inode, name: string): void {
    this.#change(() => this.#tree.remove(this.#nodes.get(folder), name, false));
  }

  rmdir(folder: Inode, name: string): void {
    this.#change(() => this.#tree.remove(this.#nodes.get(folder), name, true));
  }

  rename(folder: Inode, name: string, toFolder: Inode, toName: string): void {
    this.#change(() => {
      this.#tree.rename(this.#nodes.get(folder), name, this.#nodes.get(toFolder), toName);
    });
    this.#noteName(toName);
  }

  hold(file: Inode): void {
    this.#read(() => this.#nodes.get(file).holds++);
  }

  release(file: Inode): void {
    const node = this.#nodes.get(file);
    if (node.holds > 0) node.holds--;
    this.#tree.collect(node);
  }

  setIdentity({ label, uuid }: Identity): void {
    const spelt = label === undefined ? undefined : spellLabel(label, this.#disk.codePage);
    const serial = uuid === undefined ? undefined : parseSerial(uuid);
    if (serial !== undefined && this.uuid === undefined) {
      throw new SystemError(Errno.EINVAL, "The boot sector is too old to hold a serial number");
    }
    this.#change(() => {
      if (spelt) this.#tree.relabel(label ? spelt : undefined);
      storeIdentity(this.#disk, spelt, serial);
      this.#label = undefined;
    });
  }

  space(): Space {
    const { clusterSize: blockSize, clusters } = this.#disk.geometry;
    const free = this.#read(() => this.#batch.free) * blockSize;
    return { blockSize, size: clusters * blockSize, free, files: 0, freeFiles: 0 };
  }

  sync(): void {
    this.#guard(() => this.#batch.commit());
  }

  unmount(): void {
    for (const node of this.#nodes.held()) {
      node.holds = 0;
      this.#tree.collect(node);
    }
    if (!this.#writing) return;
    if (!this.readOnlyReason) storeFreeCount(this.#disk, this.#batch.free);
    this.sync();
    if (!this.readOnlyReason) setDirty(this.#disk, this.#table, false);
    this.#writing = false;
  }

  *#entries(folder: Folder, cookie: number): Generator<DirectoryEntry> {
    for (const { name, position, isFolder, slot } of folder.from(cookie)) {
      const kind = isFolder ? FileKind.DIRECTORY : FileKind.FILE;
      yield { name, inode: this.#nodes.numbers.at(position), kind, next: slot + 1 };
    }
  }

  #refuseLink(folder: Inode, name: string, kind: string): never {
    if (this.lookup(folder, name) !== undefined) throw new SystemError(Errno.EEXIST);
    throw unable(`has no ${kind} links`);
  }

  #create(folder: Inode, name: string, isFolder: boolean): Inode {
    const node = this.#change(() => this.#tree.create(this.#nodes.get(folder), name, isFolder));
    this.#noteName(name);
    return node.inode;
  }

  #noteName(name: string): void {
    const device = deviceIn(name);
    if (!device || this.#devicesNamed.has(device)) return;
    this.#devicesNamed.add(device);
    this.#notify?.(`DOS and Windows cannot open "${printable(name)}": ${device} is a device there`);
  }

  #read<T>(call: () => T): T {
    if (this.#nodes.heavy && !this.#batch.abandoned) {
      this.sync();
      this.#nodes.trim();
    }
    return this.#guard(call);
  }

  #change<T>(call: () => T): T {
    if (this.readOnlyReason) {
      throw new SystemError(Errno.EROFS, `The volume is read-only: ${this.readOnlyReason}`);
    }
    if (!this.#writing) this.#guard(() => this.#startWriting());
    if (this.#batch.stalled) this.sync();
    this.#disk.cache.spill();
    this.#nodes.weighChange();
    return this.#read(call);
  }

  #startWriting(): void {
    const mended = prepareToWrite(this.#disk, this.#table);
    this.#allocator.recount();
    this.#nodes.trust();
    this.#writing = true;
    if (mended.length === 0) return;
    const more = mended.length - FINDINGS_TOLD;
    const told = mended.slice(0, FINDINGS_TOLD).join("; ") + (more > 0 ? `; and ${more} more` : "");
    this.#notify?.(`The volume has been recovered (${told})`);
  }

  #guard<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      const reason = error instanceof Damage ? error.reason : this.#batch.abandoned;
      if (reason) this.#turnReadOnly(reason);
      throw error;
    }
  }

  #turnReadOnly(reason: string): void {
    if (this.#damaged) return;
    this.#damaged = true;
    this.readOnlyReason = reason;
    this.#notify?.(`The volume is read-only: ${reason}`);
  }
}

function unable(why: string): SystemError {
  return new SystemError(Errno.EPERM, `Operation not permitted: FAT ${why}`);
}
