/**
 * Folders: finding, adding and removing names.
 *
 * A folder is read once into an index of its names, so that a large one is not scanned again for
 * each. An entry is known by its address, which is its byte position on the volume.
 *
 * A name that is on the disk is not erased at once, but hidden until `eraseHidden`. That comes
 * after the batch's new names are written, so a file that moves always has at least one.
 */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { textSize } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import type { BlockMap } from "../files/indirect_map.ts";
import * as entries from "./entries.ts";
import type { Entry, Target } from "./entries.ts";
import { SECTOR_SIZE } from "../layout/records.ts";
import { Damage, Stage, type Store } from "../store/store.ts";

/** How many names one index may hold. A larger folder is scanned for the rest. */
const MOST_INDEXED = 1_000_000;
/** Once this many names have been indexed, the indexes that went unused meanwhile are dropped. */
const GENERATION = 100_000;
/** What an index costs apart from its names, counted in names. */
const INDEX_OVERHEAD = 8;

/** A name, as a scan finds it. */
export interface Found extends Target {
  name: string;
  address: number;
  /** How far into the folder it lies. */
  position: number;
}

/** Room for one more name. */
export interface Slot {
  folder: Inode;
  block: number;
  host: Entry;
}

interface Index {
  addresses: Map<string, number>;
  /** False if the folder has more names than `addresses` may hold. */
  complete: boolean;
  /** The blocks that may have room, and the offset from which to look. */
  roomy: Map<number, number> | undefined;
}

/** The folders of one volume. */
export class Folders {
  readonly #store: Store;
  readonly #map: BlockMap;
  #young = new Map<Inode, Index>();
  #old = new Map<Inode, Index>();
  /** How many names have been indexed in this generation. */
  #indexed = 0;
  /** The folder of each hidden entry, by address. */
  readonly #hidden = new Map<number, Inode>();
  readonly #hiddenNames = new Set<string>();
  /** The addresses of entries that have not reached the disk. */
  readonly #unwritten = new Set<number>();
  /** The blocks that this batch has divided into sectors. */
  readonly #divided = new Set<number>();

  constructor(store: Store, map: BlockMap) {
    this.#store = store;
    this.#map = map;
  }

  get hiddenCount(): number {
    return this.#hidden.size;
  }

  /** Whether the disk still has an entry of this name that was removed. */
  hides(folder: Inode, name: string): boolean {
    return this.#hidden.size > 0 && this.#hiddenNames.has(`${folder}/${name}`);
  }

  /** A folder's names from `position` on, `.` and `..` among them. */
  *scan(folder: Inode, position = 0): Generator<Found> {
    const { blockSize } = this.#store.geometry;
    let index = Math.floor(position / blockSize);
    for (const block of this.#blocks(folder, index)) {
      const bytes = this.#store.cache.read(block);
      for (const entry of entries.entriesOf(bytes)) {
        const { inode, kind, offset } = entry;
        const address = block * blockSize + offset;
        const at = index * blockSize + offset;
        if (inode === 0 || at < position || this.#hidden.has(address)) continue;
        yield { name: entries.nameOf(bytes, entry), inode, kind, address, position: at };
      }
      index++;
    }
  }

  /** The address of a name's entry. */
  find(folder: Inode, name: string): number | undefined {
    const { addresses, complete } = this.#index(folder);
    const address = addresses.get(name);
    if (address !== undefined || complete) return address;
    return this.scan(folder).find((found) => found.name === name)?.address;
  }

  /** Where `..` leads. It is always the second entry, after `.`. */
  parentOf(folder: Inode): Inode {
    const [block] = this.#blocks(folder, 0);
    const bytes = this.#store.cache.read(block!);
    const self = entries.entryAt(bytes, 0);
    if (self.inode === folder && self.end < bytes.length && entries.nameOf(bytes, self) === ".") {
      const parent = entries.entryAt(bytes, self.end);
      if (entries.nameOf(bytes, parent) === "..") return parent.inode;
    }
    throw new Damage(`folder ${folder} does not start with "." and ".."`);
  }

  inodeAt(address: number): Inode {
    const { blockSize } = this.#store.geometry;
    const bytes = this.#store.cache.read(Math.floor(address / blockSize));
    return entries.entryAt(bytes, address % blockSize).inode;
  }

  /** Finds room for a name, and lengthens the folder if there is none. */
  makeRoom(folder: Inode, name: string): Slot {
    const roomy = this.#index(folder).roomy ??= new Map(this.#blocks(folder, 0).map((b) => [b, 0]));
    const size = textSize(name);
    for (;;) {
      for (const [block, offset] of roomy) {
        // An undivided block may have room that only shows once it is divided.
        const host = entries.findRoom(this.#store.cache.read(block), offset, size) ??
          (this.#isWhole(block) ? entries.findRoom(this.#edit(block), 0, size) : undefined);
        if (!host) roomy.delete(block);
        else {
          roomy.set(block, host.offset);
          return { folder, block, host: entries.entryAt(this.#edit(block), host.offset) };
        }
      }
      roomy.set(this.grow(folder), 0);
    }
  }

  /** Adds a block of empty entries to a folder, and returns it. */
  grow(folder: Inode): number {
    const { cache, geometry: { blockSize } } = this.#store;
    const index = this.#store.inode(folder).sizeLow / blockSize;
    if (this.#map.extent(folder, index, 1).start !== 0) {
      throw new Damage(`folder ${folder} has blocks past its end`);
    }
    const { start } = this.#map.allocate(folder, index, 1, (run) => {
      entries.clearBlock(cache.create(run.start, Stage.DATA));
    });
    this.#store.editInode(folder).sizeLow += blockSize;
    return start;
  }

  /** Gives a new folder its first block. */
  start(folder: Inode, parent: Inode): void {
    const bytes = this.#store.cache.modify(this.grow(folder), Stage.DATA);
    entries.startFolder(bytes, folder, parent, this.#typed(FileKind.DIRECTORY));
  }

  add({ folder, block, host }: Slot, name: string, inode: Inode, kind: FileKind): void {
    const index = this.#index(folder);
    const target = { inode, kind: this.#typed(kind) };
    const offset = entries.insert(this.#edit(block), host, name, target);
    const address = block * this.#store.geometry.blockSize + offset;
    this.#unwritten.add(address);
    this.#remember(index, name, address);
  }

  /** Points an entry at another file. */
  retarget(address: number, inode: Inode, kind: FileKind): void {
    const { blockSize } = this.#store.geometry;
    const bytes = this.#edit(Math.floor(address / blockSize));
    entries.retarget(bytes, address % blockSize, { inode, kind: this.#typed(kind) });
  }

  remove(folder: Inode, name: string, address: number): void {
    this.#known(folder)?.addresses.delete(name);
    if (this.#unwritten.delete(address)) return this.#erase(folder, address);
    this.#hidden.set(address, folder);
    this.#hiddenNames.add(`${folder}/${name}`);
  }

  /** Call it once every new name has reached the disk, and flush before the next change. */
  eraseHidden(): void {
    for (const [address, folder] of this.#hidden) this.#erase(folder, address);
    for (const set of [this.#hidden, this.#hiddenNames, this.#unwritten, this.#divided]) {
      set.clear();
    }
  }

  /** Drops a folder's index. */
  forget(folder: Inode): void {
    this.#young.delete(folder);
    this.#old.delete(folder);
  }

  #erase(folder: Inode, address: number): void {
    const { cache, geometry: { blockSize } } = this.#store;
    const block = Math.floor(address / blockSize);
    entries.erase(cache.modify(block, Stage.NAMES), address % blockSize);
    this.#known(folder)?.roomy?.set(block, 0);
  }

  #edit(block: number): Uint8Array {
    const { cache } = this.#store;
    if (this.#isWhole(block)) {
      entries.divide(cache.modify(block, Stage.DATA), () => cache.modify(block, Stage.NAMES));
    }
    return cache.modify(block, Stage.NAMES);
  }

  /** Whether a block still has to be divided into sectors before it is changed. */
  #isWhole(block: number): boolean {
    if (this.#divided.has(block)) return false;
    if (entries.needsDividing(this.#store.cache.read(block))) return true;
    this.#divided.add(block);
    return false;
  }

  *#blocks(folder: Inode, from: number): Generator<number> {
    const { geometry: { blockSize }, presentBlocks } = this.#store;
    const { sizeLow: size, sectors } = this.#store.inode(folder);
    const total = size / blockSize;
    if (size === 0 || size % blockSize || total > presentBlocks || size > sectors * SECTOR_SIZE) {
      throw new Damage(`folder ${folder} has an impossible size`);
    }
    for (let index = from; index < total;) {
      const { start, count } = this.#map.extent(folder, index, total - index);
      if (start === 0) throw new Damage(`folder ${folder} has a hole`);
      for (let i = 0; i < count; i++, index++) yield start + i;
    }
  }

  #known(folder: Inode): Index | undefined {
    return this.#young.get(folder) ?? this.#old.get(folder);
  }

  #index(folder: Inode): Index {
    let index = this.#young.get(folder);
    if (!index) {
      index = this.#old.get(folder) ?? this.#build(folder);
      this.#young.set(folder, index);
    }
    return index;
  }

  #build(folder: Inode): Index {
    if (this.#indexed >= GENERATION) {
      [this.#old, this.#young, this.#indexed] = [this.#young, new Map(), 0];
    }
    this.#indexed += INDEX_OVERHEAD;
    const index: Index = { addresses: new Map(), complete: true, roomy: undefined };
    for (const { name, address } of this.scan(folder)) {
      if (index.addresses.has(name)) throw new Damage(`folder ${folder} has a name twice`);
      this.#remember(index, name, address);
    }
    return index;
  }

  #remember(index: Index, name: string, address: number): void {
    if (index.addresses.size >= MOST_INDEXED) index.complete = false;
    else index.addresses.set(name, address);
    this.#indexed++;
  }

  #typed(kind: FileKind): FileKind {
    return this.#store.geometry.typedEntries ? kind : FileKind.UNKNOWN;
  }
}
