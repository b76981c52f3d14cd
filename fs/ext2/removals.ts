/**
 * What has been removed but is not yet free, and the files that are held open.
 *
 * Nothing here is handed out again before its removal is on the disk, so after a power cut no file
 * can show another's data.
 */
import { FileKind } from "../../kernel/abi/stat.ts";
import type { Inode } from "../volume.ts";
import { setUsers, usersOf } from "./files/attributes/table.ts";
import { bury, hasBlocks, kindOf, type Time } from "./files/inode.ts";
import type { Maps } from "./files/maps.ts";
import type { Folders } from "./folders/folders.ts";
import type { Allocator } from "./store/allocator.ts";
import { Stage } from "./store/metadata.ts";
import type { Store } from "./store/store.ts";

/** What freeing a file touches. */
interface Parts {
  store: Store;
  blocks: Allocator;
  inodes: Allocator;
  maps: Maps;
  folders: Folders;
}

/** The removals of one volume. */
export class Removals {
  /** How often each open file is held. */
  readonly holds = new Map<Inode, number>();
  readonly #parts: Parts;
  /** Files without a name that are not yet freed. */
  readonly #orphans = new Set<Inode>();
  /** The orphans that the next commit has to deal with. */
  readonly #dying = new Set<Inode>();
  /** Blocks of attributes, once for each file that has given one up. */
  readonly #attributes: number[] = [];

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** How many things the next commit has to free. */
  get count(): number {
    return this.#dying.size + this.#attributes.length + this.#parts.blocks.retired.length;
  }

  hold(file: Inode): void {
    this.holds.set(file, (this.holds.get(file) ?? 0) + 1);
  }

  release(file: Inode): void {
    const holds = (this.holds.get(file) ?? 0) - 1;
    if (holds > 0) return void this.holds.set(file, holds);
    this.holds.delete(file);
    if (this.#orphans.has(file)) this.#dying.add(file);
  }

  releaseAll(): void {
    this.holds.clear();
    for (const file of this.#orphans) this.#dying.add(file);
  }

  isOrphan(file: Inode): boolean {
    return this.#orphans.has(file);
  }

  /** Notes that a file has lost its last name. Without a journal, its inode outlasts that name. */
  orphan(file: Inode): void {
    const { store } = this.#parts;
    if (store.geometry.has.journal && store.inode(file).links > 0) store.editInode(file).links = 0;
    this.#orphans.add(file);
    this.#dying.add(file);
  }

  dropAttributes(block: number): void {
    this.#attributes.push(block);
  }

  /** Frees all that waits. `pause` is called wherever a commit would leave no worse than a leak. */
  free(time: Time, pause: () => void): void {
    const { store, blocks } = this.#parts;
    for (const file of this.#dying) {
      if (this.holds.has(file)) store.editInode(file, Stage.DEAD_INODES).links = 0;
      else this.#destroy(file, time);
      pause();
    }
    for (const block of this.#attributes) {
      const users = usersOf(store, block);
      if (users > 1) setUsers(store, block, users - 1);
      else blocks.retire(block, 1);
      pause();
    }
    for (const run of blocks.retired) {
      blocks.giveBack(run);
      pause();
    }
    this.forget();
  }

  /** Leaves all that waits marked as taken. */
  forget(): void {
    this.#dying.clear();
    this.#attributes.length = this.#parts.blocks.retired.length = 0;
  }

  /** Chains the files that are open without a name, so that a replay of the journal frees them. */
  chainOrphans(): void {
    const { store } = this.#parts;
    let next = 0;
    for (const file of this.#orphans) {
      if (store.inode(file).deleted !== next) store.editInode(file).deleted = next;
      next = file;
    }
    if (store.superblock.firstOrphan !== next) store.editSuperblock().firstOrphan = next;
  }

  #destroy(file: Inode, time: Time): void {
    const { store, blocks, inodes, maps, folders } = this.#parts;
    const record = store.editInode(file, Stage.DEAD_INODES);
    if (hasBlocks(store.geometry, record)) {
      maps.for(record).walk(file, ({ start, count }) => blocks.retire(start, count));
      maps.extents.forget(file);
    }
    if (record.attributeBlock !== 0) this.#attributes.push(record.attributeBlock);
    if (kindOf(record) === FileKind.DIRECTORY) {
      store.groups.edit(store.geometry.groupOfInode(file), Stage.FREE_SPACE).folders--;
      folders.linear.forget(file);
    }
    bury(store.geometry, record, time);
    inodes.giveBack({ start: file, count: 1 });
    this.#orphans.delete(file);
  }
}
