/**
 * Folders of all three forms behind one face: inline, linear and hashed.
 *
 * A folder moves on from one form to the next as it grows. An index is used and kept true only
 * under a journal. Without one, a folder is read as a plain list, and loses its index when it gains
 * a name.
 */
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { Inode } from "../../volume.ts";
import { dropInline } from "../files/inline.ts";
import { isInline } from "../files/inode.ts";
import type { Maps } from "../files/maps.ts";
import { InodeFlag } from "../layout/records.ts";
import { Damage, Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import { FolderBlocks } from "./blocks.ts";
import * as entries from "./entries.ts";
import type { Found, Slot, Target } from "./entries.ts";
import { HashVersion } from "./hash.ts";
import { HashedFolders } from "./hashed.ts";
import { InlineFolders } from "./inline.ts";
import { LinearFolders } from "./linear.ts";

const DOT = ".".charCodeAt(0);

/** The folders of one volume. */
export class Folders {
  readonly blocks: FolderBlocks;
  readonly linear: LinearFolders;
  readonly #hashed: HashedFolders;
  readonly #inline: InlineFolders;
  readonly #store: Store;
  readonly #maps: Maps;
  readonly #keepsIndexes: boolean;

  constructor(store: Store, maps: Maps) {
    const { has } = store.geometry;
    this.#store = store;
    this.#maps = maps;
    this.blocks = new FolderBlocks(store, maps);
    this.linear = new LinearFolders(store, this.blocks);
    this.#hashed = new HashedFolders(store, this.blocks);
    this.#inline = new InlineFolders(store);
    this.#keepsIndexes = has.journal && has.hashIndexes && !has.foldedNames &&
      store.superblock.hashVersion <= HashVersion.TEA;
  }

  /** The inode that a name leads to. */
  find(folder: Inode, name: string): Inode | undefined {
    return this.#form(folder).find(folder, name);
  }

  /** A folder's names from a position on. A name keeps its position while others come and go. */
  list(folder: Inode, from: number): Iterable<Found> {
    const form = this.#form(folder);
    if (form === this.#hashed) return this.#hashed.list(folder, from);
    if (this.#keepsIndexes && (form === this.#inline || this.blocks.count(folder) === 1)) {
      return this.#hashed.listSmall(this.#firstBlock(folder), from);
    }
    return this.scan(folder, from);
  }

  /** A folder's names as they lie, with `.` and `..`, and with no use of an index. */
  scan(folder: Inode, from = 0): Iterable<Found> {
    if (this.#form(folder) !== this.#inline) return this.linear.list(folder, from);
    const block = this.#inline.asBlock(folder);
    return entries.entriesOf(block).filter(({ inode, offset }) => inode !== 0 && offset >= from)
      .map((entry) => ({ ...entry, name: entries.nameOf(block, entry), position: entry.offset }));
  }

  /** Where `..` leads. It is always the second entry, after `.`. */
  parentOf(folder: Inode): Inode {
    const block = this.#firstBlock(folder);
    const self = entries.entryAt(block, 0);
    if (self.inode === folder && self.end < block.length && isDotted(block, self, 1)) {
      const parent = entries.entryAt(block, self.end);
      if (isDotted(block, parent, 2)) return parent.inode;
    }
    throw new Damage(`folder ${folder} does not start with "." and ".."`);
  }

  /** Whether a folder has an index that a new name would make untrue. */
  hasIdleIndex(folder: Inode): boolean {
    return !this.#keepsIndexes && (this.#store.inode(folder).flags & InodeFlag.INDEXED) !== 0;
  }

  /** Finds room for a name, and lengthens the folder if there is none. */
  makeRoom(folder: Inode, name: string): Slot {
    let slot = this.#form(folder) === this.#hashed
      ? this.#hashed.makeRoom(folder, name)
      : this.linear.findRoom(folder, name);
    while (!slot) {
      if (this.#keepsIndexes && this.blocks.count(folder) === 1) {
        this.parentOf(folder);
        this.#hashed.adopt(folder);
        this.linear.forget(folder);
        return this.makeRoom(folder, name);
      }
      this.linear.grow(folder);
      slot = this.linear.findRoom(folder, name);
    }
    return (target) => slot(this.#typed(target));
  }

  /** Gives a new folder its first block. */
  start(folder: Inode, parent: Inode): void {
    this.#maps.start(folder);
    const bytes = this.blocks.edit(folder, this.blocks.grow(folder).block, Stage.DATA);
    const { kind } = this.#typed({ inode: folder, kind: FileKind.DIRECTORY });
    entries.startFolder(bytes, folder, parent, kind);
  }

  /** Moves an inline folder into a block, which must be free. */
  moveOutOfInode(folder: Inode): void {
    const old = this.#inline.asBlock(folder);
    const last = entries.entriesOf(old).at(-1)!;
    dropInline(this.#store, this.#maps, folder);
    this.#store.editInode(folder).size = 0;
    const bytes = this.blocks.edit(folder, this.blocks.grow(folder).block, Stage.DATA);
    bytes.set(old);
    entries.setEnd(bytes, last.offset, bytes.length);
  }

  /** Points a name, which may be `..`, at another file. */
  retarget(folder: Inode, name: string, target: Target): void {
    const form = this.#form(folder);
    const outsideIndex = form === this.#hashed && name === "..";
    (outsideIndex ? this.linear : form).retarget(folder, name, this.#typed(target));
  }

  remove(folder: Inode, name: string): void {
    this.#form(folder).remove(folder, name);
  }

  #form(folder: Inode): InlineFolders | LinearFolders | HashedFolders {
    const record = this.#store.inode(folder);
    if (isInline(record)) return this.#inline;
    return this.#keepsIndexes && record.flags & InodeFlag.INDEXED ? this.#hashed : this.linear;
  }

  #firstBlock(folder: Inode): Uint8Array {
    if (this.#form(folder) === this.#inline) return this.#inline.asBlock(folder);
    return this.blocks.read(folder, this.blocks.locate(folder, 0));
  }

  #typed(target: Target): Target {
    return this.#store.geometry.has.typedEntries ? target : { ...target, kind: FileKind.UNKNOWN };
  }
}

/** Whether an entry's name is so many dots. */
function isDotted(block: Uint8Array, { offset, nameEnd }: entries.Entry, dots: number): boolean {
  const start = offset + entries.EntryHeader.size;
  return nameEnd === start + dots && block[start] === DOT && block[nameEnd - 1] === DOT;
}
