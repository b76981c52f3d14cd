/**
 * Folders that are plain lists of names.
 *
 * Such a folder is read once into a table in memory, so that a large one is not scanned again for
 * each name. An entry is known by its address, which is its byte position on the volume.
 *
 * Without a journal, a name that is on the disk is not erased at once, but hidden until
 * `eraseHidden`. That comes after the batch's new names are written, so a file that moves always
 * has at least one.
 */
import { textSize } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import { InodeFlag } from "../layout/records.ts";
import { Damage, Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import type { FolderBlocks } from "./blocks.ts";
import * as entries from "./entries.ts";
import type { Found, Slot, Target } from "./entries.ts";

/** How many names one table may hold. A larger folder is scanned for the rest. */
const MOST_IN_TABLE = 1_000_000;
/** Once this many names have been put in tables, those that went unused meanwhile are dropped. */
const GENERATION = 100_000;
/** What a table costs apart from its names, counted in names. */
const TABLE_OVERHEAD = 8;

interface Table {
  addresses: Map<string, number>;
  /** False if the folder has more names than `addresses` may hold. */
  complete: boolean;
  /** The blocks that may have room, and the offset from which to look. */
  roomy: Map<number, number> | undefined;
}

/** The linear folders of one volume. One with an index can be read as if it had none. */
export class LinearFolders {
  readonly #store: Store;
  readonly #blocks: FolderBlocks;
  readonly #ordered: boolean;
  #young = new Map<Inode, Table>();
  #old = new Map<Inode, Table>();
  /** How many names have been put in tables in this generation. */
  #entered = 0;
  /** The folder of each hidden entry, by address. */
  readonly #hidden = new Map<number, Inode>();
  readonly #hiddenNames = new Set<string>();
  /** The addresses of entries that have not reached the disk. */
  readonly #unwritten = new Set<number>();
  /** The blocks that this batch has divided into sectors. */
  readonly #divided = new Set<number>();

  constructor(store: Store, blocks: FolderBlocks) {
    this.#store = store;
    this.#blocks = blocks;
    this.#ordered = !store.geometry.has.journal;
  }

  get hiddenCount(): number {
    return this.#hidden.size;
  }

  /** Whether the disk still has an entry of this name that was removed. */
  hides(folder: Inode, name: string): boolean {
    return this.#hidden.size > 0 && this.#hiddenNames.has(`${folder}/${name}`);
  }

  /** A folder's names, `.` and `..` among them. A position is how far into the folder one lies. */
  *list(folder: Inode, from: number): Generator<Found & { address: number }> {
    const { blockSize } = this.#store.geometry;
    let index = Math.floor(from / blockSize);
    for (const block of this.#blocks.all(folder, index)) {
      const bytes = this.#blocks.read(folder, block);
      for (const entry of entries.entriesOf(bytes)) {
        const { inode, kind, offset } = entry;
        const address = block * blockSize + offset;
        const position = index * blockSize + offset;
        if (inode === 0 || position < from || this.#hidden.has(address)) continue;
        yield { name: entries.nameOf(bytes, entry), inode, kind, address, position };
      }
      index++;
    }
  }

  find(folder: Inode, name: string): Inode | undefined {
    const address = this.#addressOf(folder, name);
    if (address === undefined) return undefined;
    const { blockSize } = this.#store.geometry;
    const bytes = this.#store.cache.read(Math.floor(address / blockSize));
    return entries.entryAt(bytes, address % blockSize).inode;
  }

  /** Finds room for a name in the blocks that the folder has. */
  findRoom(folder: Inode, name: string): Slot | undefined {
    const table = this.#table(folder);
    const roomy = table.roomy ??= new Map(this.#blocks.all(folder).map((block) => [block, 0]));
    const [size, { unit }] = [textSize(name), this.#blocks];
    for (const [block, from] of roomy) {
      // An undivided block may have room that only shows once it is divided.
      const host = entries.findRoom(this.#blocks.read(folder, block), from, size, unit) ??
        (this.#isWhole(folder, block) &&
          entries.findRoom(this.#edit(folder, block), 0, size, unit));
      if (!host) {
        roomy.delete(block);
        continue;
      }
      roomy.set(block, host.offset);
      return (target) => {
        const bytes = this.#edit(folder, block);
        const offset = entries.insert(bytes, entries.entryAt(bytes, host.offset), name, target);
        const address = block * this.#store.geometry.blockSize + offset;
        if (this.#ordered) this.#unwritten.add(address);
        this.#remember(table, name, address);
      };
    }
  }

  /** Lengthens a folder by a block. */
  grow(folder: Inode): void {
    const { block } = this.#blocks.grow(folder);
    this.#known(folder)?.roomy?.set(block, 0);
  }

  retarget(folder: Inode, name: string, target: Target): void {
    const { blockSize } = this.#store.geometry;
    // `..` is always in the first block, so a large folder need not be read to find it.
    const found = name === ".." ? this.list(folder, 0).find((it) => it.name === name) : undefined;
    const address = found?.address ?? this.#addressOf(folder, name)!;
    entries.retarget(
      this.#edit(folder, Math.floor(address / blockSize)),
      address % blockSize,
      target,
    );
  }

  remove(folder: Inode, name: string): void {
    const address = this.#addressOf(folder, name)!;
    this.#known(folder)?.addresses.delete(name);
    if (!this.#ordered || this.#unwritten.delete(address)) return this.#erase(folder, address);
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

  /** Drops a folder's table. */
  forget(folder: Inode): void {
    this.#young.delete(folder);
    this.#old.delete(folder);
  }

  #addressOf(folder: Inode, name: string): number | undefined {
    const { addresses, complete } = this.#table(folder);
    const address = addresses.get(name);
    if (address !== undefined || complete) return address;
    return this.list(folder, 0).find((found) => found.name === name)?.address;
  }

  #erase(folder: Inode, address: number): void {
    const { blockSize } = this.#store.geometry;
    const block = Math.floor(address / blockSize);
    entries.erase(this.#blocks.edit(folder, block), address % blockSize, this.#blocks.unit);
    this.#known(folder)?.roomy?.set(block, 0);
  }

  #edit(folder: Inode, block: number): Uint8Array {
    const edit = (stage?: Stage) => this.#blocks.edit(folder, block, stage);
    if (this.#isWhole(folder, block)) entries.divide(edit(Stage.DATA), edit);
    return edit();
  }

  /** Whether a block still has to be divided into sectors before it is changed. */
  #isWhole(folder: Inode, block: number): boolean {
    if (!this.#ordered || this.#divided.has(block)) return false;
    // Dividing would write over an index. Such a folder gets no new names, so it can do without.
    if (this.#store.inode(folder).flags & InodeFlag.INDEXED) return false;
    if (entries.needsDividing(this.#blocks.read(folder, block))) return true;
    this.#divided.add(block);
    return false;
  }

  #known(folder: Inode): Table | undefined {
    return this.#young.get(folder) ?? this.#old.get(folder);
  }

  #table(folder: Inode): Table {
    let table = this.#young.get(folder);
    if (!table) {
      table = this.#old.get(folder) ?? this.#build(folder);
      this.#young.set(folder, table);
    }
    return table;
  }

  #build(folder: Inode): Table {
    if (this.#entered >= GENERATION) {
      [this.#old, this.#young, this.#entered] = [this.#young, new Map(), 0];
    }
    this.#entered += TABLE_OVERHEAD;
    const table: Table = { addresses: new Map(), complete: true, roomy: undefined };
    for (const { name, address } of this.list(folder, 0)) {
      if (table.addresses.has(name)) throw new Damage(`folder ${folder} has a name twice`);
      this.#remember(table, name, address);
    }
    return table;
  }

  #remember(table: Table, name: string, address: number): void {
    if (table.addresses.size >= MOST_IN_TABLE) table.complete = false;
    else table.addresses.set(name, address);
    this.#entered++;
  }
}
