/**
 * Folders with a hash index: a shallow tree that leads from a name's hash to the one block, or
 * leaf, that can hold it.
 *
 * Making room may split a leaf, split a node, or add a level. Each of those takes its new block
 * first and leaves the index true. They change several blocks at once, so they need a journal.
 *
 * A split moves names, so these folders are listed in the order of their hashes, which stays.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import { crc32c } from "../layout/crc.ts";
import { InodeFlag } from "../layout/records.ts";
import { Damage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import type { FolderBlocks } from "./blocks.ts";
import * as entries from "./entries.ts";
import type { Entry, Found, Slot, Target } from "./entries.ts";
import { type Hasher, hasherFor } from "./hash.ts";
import { IndexNode, type Link, ROOT_INFO_OFFSET, RootInfo } from "./index_node.ts";

/** A position in a listing is the hash, and then this much of a second one, to settle ties. */
const TIE_RANGE = 2 ** 20;
/** A leaf that is no fuller than this is packed, not split, when a name does not fit. */
const LOOSE = 3 / 4;

/** The link that was followed in one node, on the way from the root to a leaf. */
interface Step {
  block: number;
  place: number;
}

/** The indexed folders of one volume. */
export class HashedFolders {
  readonly #store: Store;
  readonly #blocks: FolderBlocks;
  readonly #hashers: Hasher[] = [];
  readonly #deepest: number;

  constructor(store: Store, blocks: FolderBlocks) {
    this.#store = store;
    this.#blocks = blocks;
    this.#deepest = store.geometry.has.largeFolders ? 2 : 1;
  }

  find(folder: Inode, name: string): Inode | undefined {
    return this.#search(folder, name)?.entry.inode;
  }

  *list(folder: Inode, from: number): Generator<Found> {
    const { hasher, path } = this.#descend(folder, () => Math.floor(from / TIE_RANGE));
    let leaves: Uint8Array[] = [];
    for (let hash: number | undefined = 0; hash !== undefined;) {
      leaves.push(this.#blocks.read(folder, this.#leaf(folder, path)));
      const before: number = hash;
      hash = this.#advance(folder, path);
      const isTied = hash !== undefined && hash % 2 === 1;
      if (hash !== undefined && (hash < before || (hash === before && !isTied))) {
        throw new Damage(`the index of folder ${folder} is out of order`);
      }
      if (leaves.length > this.#blocks.count(folder)) {
        throw new Damage(`the index of folder ${folder} has a loop`);
      }
      if (isTied) continue;
      yield* inHashOrder(leaves, hasher, from);
      leaves = [];
    }
  }

  /** Lists a folder of one block in the order that it will keep once it has an index. */
  listSmall(block: Uint8Array, from: number): Found[] {
    return inHashOrder([block], this.#hasher(this.#store.superblock.hashVersion), from);
  }

  makeRoom(folder: Inode, name: string): Slot {
    const bytes = encodeText(name);
    for (;;) {
      const { hasher, path } = this.#descend(folder, (hasher) => hasher(bytes));
      const leaf = this.#leaf(folder, path);
      const chain = this.#blocks.read(folder, leaf);
      const host = entries.findRoom(chain, 0, bytes.length, this.#blocks.unit);
      if (host) return (to) => entries.insert(this.#blocks.edit(folder, leaf), host, name, to);
      const names = namesIn(chain);
      if (sizeOf(names) + entries.entrySize(bytes.length) <= chain.length * LOOSE) {
        entries.packBlock(this.#blocks.edit(folder, leaf), names);
        continue;
      }
      const roomy = path.findLastIndex(({ block }) => !this.#node(folder, block).isFull);
      if (roomy < 0) this.#deepen(folder, path);
      else if (roomy < path.length - 1) {
        this.#splitNode(folder, path[roomy]!, path[roomy + 1]!.block);
      } else this.#splitLeaf(folder, path[roomy]!, leaf, hasher);
    }
  }

  retarget(folder: Inode, name: string, target: Target): void {
    const { leaf, entry } = this.#search(folder, name)!;
    entries.retarget(this.#blocks.edit(folder, leaf), entry.offset, target);
  }

  remove(folder: Inode, name: string): void {
    const { leaf, entry } = this.#search(folder, name)!;
    entries.erase(this.#blocks.edit(folder, leaf), entry.offset, this.#blocks.unit);
  }

  /** Gives an index to a folder of one block, whose names move to the first leaf. */
  adopt(folder: Inode): void {
    const first = this.#blocks.locate(folder, 0);
    const names = namesIn(this.#blocks.read(folder, first));
    const { index, block } = this.#blocks.grow(folder);
    entries.packBlock(this.#blocks.edit(folder, block), names.splice(2));
    const root = this.#blocks.editWhole(folder, first);
    entries.packBlock(root, names);
    const { hashVersion } = this.#store.superblock;
    Object.assign(RootInfo.at(root, ROOT_INFO_OFFSET), { hashVersion, size: RootInfo.size });
    this.#view(root).links = [{ hash: 0, child: index }];
    this.#store.editInode(folder).flags |= InodeFlag.INDEXED;
  }

  #search(folder: Inode, name: string): { leaf: number; entry: Entry } | undefined {
    const bytes = encodeText(name);
    const { hash, path } = this.#descend(folder, (hasher) => hasher(bytes));
    for (let left = this.#blocks.count(folder); left > 0; left--) {
      const leaf = this.#leaf(folder, path);
      const entry = entries.findName(this.#blocks.read(folder, leaf), bytes);
      if (entry) return { leaf, entry };
      if (this.#advance(folder, path) !== hash + 1) break;
    }
  }

  /** The way to the first leaf that can hold a hash. Only the root knows how names are hashed. */
  #descend(folder: Inode, hashOf: (hasher: Hasher) => number) {
    let block = this.#blocks.locate(folder, 0);
    const root = this.#blocks.read(folder, block);
    const { hashVersion, size, depth } = RootInfo.at(root, ROOT_INFO_OFFSET);
    if (size !== RootInfo.size || depth > this.#deepest) {
      throw new Damage(`the index of folder ${folder} has an impossible root`);
    }
    const hasher = this.#hasher(hashVersion);
    const hash = hashOf(hasher);
    const path: Step[] = [];
    for (let node = this.#view(root);; node = this.#node(folder, block)) {
      path.push({ block, place: node.search(hash - hash % 2) });
      if (path.length > depth) return { hasher, hash, path };
      block = this.#leaf(folder, path);
    }
  }

  /** The block that a path's last step leads to. */
  #leaf(folder: Inode, path: Step[]): number {
    const { block, place } = path.at(-1)!;
    const { child } = this.#node(folder, block).link(place);
    if (child === 0) throw new Damage(`the index of folder ${folder} has a loop`);
    return this.#blocks.locate(folder, child);
  }

  /** Moves a path on to the next leaf, if any, and returns the hash at which that starts. */
  #advance(folder: Inode, path: Step[]): number | undefined {
    const level = path.findLastIndex((at) => at.place + 1 < this.#node(folder, at.block).count);
    if (level < 0) return undefined;
    const { hash } = this.#node(folder, path[level]!.block).link(++path[level]!.place);
    for (let below = level + 1; below < path.length; below++) {
      path[below] = { block: this.#leaf(folder, path.slice(0, below)), place: 0 };
    }
    return hash;
  }

  #splitLeaf(folder: Inode, parent: Step, leaf: number, hasher: Hasher): void {
    const hashed = namesIn(this.#blocks.read(folder, leaf))
      .map((bytes) => ({ bytes, hash: hasher(bytes.subarray(entries.EntryHeader.size)) }))
      .sort((a, b) => a.hash - b.hash);
    const names = hashed.map(({ bytes }) => bytes);
    let half = 0;
    for (let left = sizeOf(names) / 2; left > 0 && half < names.length - 1;) {
      left -= names[half++]!.length;
    }
    const { index, block } = this.#blocks.grow(folder);
    entries.packBlock(this.#blocks.edit(folder, block), names.slice(half));
    entries.packBlock(this.#blocks.edit(folder, leaf), names.slice(0, half));
    const { hash } = hashed[half]!;
    this.#link(folder, parent, {
      hash: hash + Number(hashed[half - 1]!.hash === hash),
      child: index,
    });
  }

  #splitNode(folder: Inode, parent: Step, block: number): void {
    const { links } = this.#node(folder, block);
    const upper = links.splice(links.length >> 1);
    const child = this.#addNode(folder, upper);
    this.#view(this.#blocks.edit(folder, block)).links = links;
    this.#link(folder, parent, { hash: upper[0]!.hash, child });
  }

  /** Moves all of the root's links into a node below it. */
  #deepen(folder: Inode, path: Step[]): void {
    if (path.length > this.#deepest) {
      throw new SystemError(Errno.ENOSPC, "No space left in the folder: its index is full");
    }
    const { block } = path[0]!;
    const child = this.#addNode(folder, this.#node(folder, block).links);
    const root = this.#blocks.edit(folder, block);
    RootInfo.at(root, ROOT_INFO_OFFSET).depth++;
    this.#view(root).links = [{ hash: 0, child }];
  }

  #addNode(folder: Inode, links: Link[]): number {
    const { index, block } = this.#blocks.grow(folder);
    const bytes = this.#blocks.editWhole(folder, block);
    entries.packBlock(bytes, []);
    this.#view(bytes).links = links;
    return index;
  }

  /** Adds a link after the one that a step followed. */
  #link(folder: Inode, { block, place }: Step, link: Link): void {
    const node = this.#view(this.#blocks.edit(folder, block));
    node.links = node.links.toSpliced(place + 1, 0, link);
  }

  #node(folder: Inode, block: number): IndexNode {
    return this.#view(this.#blocks.read(folder, block));
  }

  #view(bytes: Uint8Array): IndexNode {
    return new IndexNode(bytes, this.#store.geometry.has.checksums);
  }

  #hasher(version: number): Hasher {
    return this.#hashers[version] ??= hasherFor(this.#store.superblock, version);
  }
}

/** Copies of a block's entries, each cut off at the end of its name. */
function namesIn(block: Uint8Array): Uint8Array[] {
  const copy = block.slice();
  return entries.entriesOf(copy).filter(({ inode }) => inode !== 0)
    .map(({ offset, nameEnd }) => copy.subarray(offset, nameEnd));
}

function sizeOf(names: Uint8Array[]): number {
  const { size } = entries.EntryHeader;
  return names.reduce((sum, { length }) => sum + entries.entrySize(length - size), 0);
}

function inHashOrder(blocks: Uint8Array[], hasher: Hasher, from: number): Found[] {
  const found: Found[] = [];
  for (const block of blocks) {
    for (const entry of entries.entriesOf(block)) {
      const { inode, kind, offset, nameEnd } = entry;
      if (inode === 0) continue;
      const bytes = block.subarray(offset + entries.EntryHeader.size, nameEnd);
      const position = hasher(bytes) * TIE_RANGE + crc32c(0, bytes) % (2 * TIE_RANGE);
      if (position >= from) {
        found.push({ name: entries.nameOf(block, entry), inode, kind, position });
      }
    }
  }
  return found.sort((a, b) => a.position - b.position);
}
