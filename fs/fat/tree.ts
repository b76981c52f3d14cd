/**
 * The tree of names: create, remove, rename and replace.
 *
 * Each change first does all that can fail for an ordinary reason, and only then changes anything.
 * The volume has been surveyed by now, so `..` can be believed.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Batch } from "./batch.ts";
import { SLOT_SIZE } from "./boot_sector.ts";
import { Chain, MAX_FOLDER_SIZE } from "./chain.ts";
import type { Disk } from "./disk.ts";
import { Attribute, DOT, DOT_DOT, Entry, getCluster, setCluster } from "./entry.ts";
import type { Folder } from "./folder.ts";
import { type Name, parentEntry, readListing } from "./listing.ts";
import { labelEntry } from "./identity.ts";
import { partCount } from "./long_name.ts";
import { checkLength, checkName, fold } from "./names.ts";
import type { Node } from "./node.ts";
import type { Nodes } from "./nodes.ts";
import { ascii, spell, type Spelling } from "./short_name.ts";
import { type Clock, DATE_SHIFT } from "./time.ts";

/** Free slots that were found for a name. */
interface Place {
  folder: Folder;
  text: string;
  spelling: Spelling;
  firstSlot: number;
  slot: number;
}

/** The methods are those of `Volume`. */
export class Tree {
  readonly #disk: Disk;
  readonly #nodes: Nodes;
  readonly #batch: Batch;
  readonly #clock: Clock;

  constructor(disk: Disk, nodes: Nodes, batch: Batch, clock: Clock) {
    this.#disk = disk;
    this.#nodes = nodes;
    this.#batch = batch;
    this.#clock = clock;
  }

  lookup(parent: Node, text: string): Name | undefined {
    const name = this.#nodes.folder(parent).find(text);
    if (!name) checkLength(text);
    return name;
  }

  /** Makes an empty file or an empty folder. */
  create(parent: Node, text: string, isFolder: boolean): Node {
    if (this.lookup(parent, text)) throw new SystemError(Errno.EEXIST);
    const place = this.#findPlace(parent, text);
    const chain = new Chain(this.#disk);
    if (isFolder && !this.#batch.lengthenFolder(chain)) throw new SystemError(Errno.ENOSPC);
    return this.#batch.whole(() => {
      const { position } = this.#occupy(place, isFolder);
      const node = this.#nodes.add(this.#nodes.numbers.assign(position), position);
      const { entry } = node;
      node.chain = chain;
      entry.attributes = isFolder ? Attribute.DIRECTORY : Attribute.ARCHIVE;
      entry.created = entry.modified = this.#touch(parent);
      entry.accessedDate = entry.created >>> DATE_SHIFT;
      setCluster(entry, this.#disk.geometry.width, chain.first);
      if (isFolder) this.#writeDots(node, chain, parent);
      this.#name(node, place.spelling.stored, place.spelling.caseFlags);
      return node;
    });
  }

  /** Removes a file, or with `isFolder` an empty folder. */
  remove(parent: Node, text: string, isFolder: boolean): void {
    const name = this.#existing(parent, text);
    const node = this.#removable(name, isFolder);
    // The disk may still have, in this folder, the only name of a file that was moved out of it.
    if (isFolder) this.#batch.finishRenames();
    this.#batch.whole(() => {
      this.#batch.retire(this.#nodes.folder(parent), name, false);
      this.#orphan(node);
      this.#touch(parent);
    });
  }

  rename(parent: Node, text: string, toParent: Node, toText: string): void {
    const name = this.#existing(parent, text);
    const node = this.#nodes.of(name);
    const found = this.lookup(toParent, toText);
    if (found === name && name.name === toText) return;
    if (node.isFolder) this.#checkOutside(toParent, node);
    const replaced = found && found !== name ? this.#removable(found, node.isFolder) : undefined;
    // Two folders on the move at once could each end up inside the other.
    if (node.isFolder) this.#batch.finishRenames();
    const target = replaced ?? this.#findPlace(toParent, toText);

    this.#batch.whole(() => {
      if ("spelling" in target) {
        node.position = this.#occupy(target, node.isFolder).position;
        this.#name(node, target.spelling.stored, target.spelling.caseFlags);
      } else {
        // The replaced file's entry is overwritten in place, so its name is never missing.
        node.position = target.position;
        this.#name(node, target.entry.name, target.entry.caseFlags);
        this.#orphan(target);
      }
      this.#nodes.numbers.move(node.inode, node.position);
      this.#batch.retire(this.#nodes.folder(parent), name, true);
      if (node.isFolder && parent !== toParent) {
        const dotDot = this.#disk.edit(Entry, parentEntry(this.#disk, this.#clusterOf(node)));
        setCluster(dotDot, this.#disk.geometry.width, this.#clusterOf(toParent));
      }
      this.#touch(parent);
      this.#touch(toParent);
    });
  }

  /** The draft's entry is erased in step 1, and only in step 2 does the file's point to its chain. */
  replace(parent: Node, draftText: string, file: Node): void {
    const name = this.#existing(parent, draftText);
    const draft = this.#removable(name, false);
    if (file.isFolder) throw new SystemError(Errno.EISDIR);
    if (file === draft) throw new SystemError(Errno.EINVAL);
    const old = this.#nodes.chain(file);
    // An old entry that a rename has left on the disk may point to either chain.
    this.#batch.finishRenames();
    this.#batch.whole(() => {
      this.#batch.retire(this.#nodes.folder(parent), name, false);
      this.#batch.shorten(old, 0);
      const { size, modified } = draft.entry;
      [file.chain, draft.chain, draft.entry.size] = [this.#nodes.chain(draft), old, 0];
      Object.assign(file.entry, { size, modified }).attributes |= Attribute.ARCHIVE;
      setCluster(file.entry, this.#disk.geometry.width, file.chain.first);
      this.#batch.change(file);
      this.#orphan(draft);
    });
  }

  /** Gives the root folder an entry for a label, or takes it away. */
  relabel(label: Uint8Array | undefined): void {
    const root = this.#nodes.folder(this.#nodes.root);
    const old = readListing(this.#disk, root.region).label?.slot;
    if (!label) return old === undefined ? undefined : root.vacate({ firstSlot: old, slot: old });
    const slot = old ?? this.#findRoom(root, 1);
    root.take(slot, slot);
    const position = root.region.locate(slot * SLOT_SIZE);
    this.#disk.edit(Entry, position).bytes = labelEntry(label, this.#clock.now());
  }

  /** Frees a node if it has neither a name nor a holder. */
  collect(node: Node): void {
    if (!node.isRemoved || node.holds > 0) return;
    this.#batch.shorten(this.#nodes.chain(node), 0);
    this.#nodes.delete(node);
  }

  #existing(parent: Node, text: string): Name {
    const name = this.lookup(parent, text);
    if (!name) throw new SystemError(Errno.ENOENT);
    return name;
  }

  /** The node of a name that is about to go, once it is known to be of the right kind. */
  #removable(name: Name, isFolder: boolean): Node {
    if (name.isFolder !== isFolder) throw new SystemError(isFolder ? Errno.ENOTDIR : Errno.EISDIR);
    const node = this.#nodes.of(name);
    if (isFolder && !this.#nodes.folder(node).isEmpty) throw new SystemError(Errno.ENOTEMPTY);
    this.#nodes.chain(node);
    return node;
  }

  #orphan(node: Node): void {
    node.position = undefined;
    this.#nodes.numbers.move(node.inode, undefined);
    this.collect(node);
  }

  /** Throws if `folder` is `moved` or lies inside it. */
  #checkOutside(folder: Node, moved: Node): void {
    if (folder.isRemoved) throw new SystemError(Errno.ENOENT);
    const { width, rootCluster } = this.#disk.geometry;
    for (let cluster = this.#clusterOf(folder); cluster !== 0 && cluster !== rootCluster;) {
      if (cluster === this.#clusterOf(moved)) {
        throw new SystemError(Errno.EINVAL, "Cannot move a folder into itself");
      }
      cluster = getCluster(this.#disk.view(Entry, parentEntry(this.#disk, cluster)), width);
    }
  }

  #findPlace(parent: Node, text: string): Place {
    if (parent.isRemoved) throw new SystemError(Errno.ENOENT);
    checkName(text);
    const folder = this.#nodes.folder(parent);
    // A power cut must not leave the old owner of a name beside the new one.
    if (folder.isTaken(fold(text))) this.#batch.finishRenames();
    const spelling = spell(text, (alias) => folder.isTaken(alias), this.#disk.codePage);
    const parts = spelling.needsLongName ? partCount(text) : 0;
    const firstSlot = this.#findRoom(folder, parts + 1);
    return { folder, text, spelling, firstSlot, slot: firstSlot + parts };
  }

  /** A slot whose number a moved file has taken with it is used only when there is no other. */
  #findRoom(folder: Folder, count: number): number {
    const { region } = folder;
    const vacant = (position: number) => this.#nodes.numbers.isVacant(position);
    const growable = () => region instanceof Chain && region.size < MAX_FOLDER_SIZE;
    do {
      const first = folder.findRoom(count, vacant);
      if (first !== undefined) return first;
    } while (growable() && this.#batch.lengthenFolder(region as Chain));

    this.#batch.commit();
    for (const suits of [vacant, () => true]) {
      folder.reconsider();
      const first = folder.findRoom(count, suits);
      if (first !== undefined) return first;
    }
    if (growable()) throw new SystemError(Errno.ENOSPC);
    const full = `the folder's ${region.size / SLOT_SIZE} slots are too few for another name`;
    throw new SystemError(Errno.ENOSPC, `No space left on device: ${full}`);
  }

  #occupy({ folder, text, spelling, firstSlot, slot }: Place, isFolder: boolean): Name {
    const name = folder.add(text, spelling, isFolder, firstSlot, slot);
    this.#batch.introduce(name);
    return name;
  }

  #name(node: Node, shortName: ArrayLike<number>, caseFlags: number): void {
    node.bytes.set(shortName);
    node.entry.caseFlags = caseFlags;
    this.#batch.change(node);
  }

  #writeDots(node: Node, chain: Chain, parent: Node): void {
    [{ name: DOT, of: node }, { name: DOT_DOT, of: parent }].forEach(({ name, of }, slot) => {
      const entry = this.#disk.edit(Entry, chain.locate(slot * SLOT_SIZE));
      entry.bytes = node.bytes;
      entry.name = ascii(name);
      setCluster(entry, this.#disk.geometry.width, this.#clusterOf(of));
    });
  }

  /** How `..` refers to a folder. The root is 0, even on FAT32, where it has a cluster. */
  #clusterOf(folder: Node): number {
    return folder === this.#nodes.root ? 0 : getCluster(folder.entry, this.#disk.geometry.width);
  }

  /** Stamps a folder whose names have changed, and returns the stamp. */
  #touch(folder: Node): number {
    const stamp = this.#clock.now();
    if (folder.entry.modified !== stamp) this.#batch.change(folder);
    return folder.entry.modified = stamp;
  }
}
