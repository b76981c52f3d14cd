/**
 * Walks a volume's tree, and finds what is in use and what is wrong. It writes nothing: each
 * finding comes with the change that would mend it, if a power cut can explain it.
 *
 * The tree is the truth. Link counts, block counts and bitmaps are all worked out from it.
 */
import { getU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { printable } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import type { Census, Finding } from "./census.ts";
import { fileSize, readTarget } from "../files/contents.ts";
import type { Found } from "../folders/linear.ts";
import { bury, hasBlocks, kindOf, sizeOf } from "../files/inode.ts";
import { dropHashIndex, isDots, kindOfNamed, makeRoom } from "../folders/names.ts";
import {
  ATTRIBUTE_MAGIC,
  AttributeHeader,
  DIRECT_POINTERS,
  POINTER_SIZE,
  RESIZE_INODE,
  ROOT_INODE,
  SECTOR_SIZE,
} from "../layout/records.ts";
import { wasInterrupted } from "../store/state.ts";
import { Damage, Stage, type Store } from "../store/store.ts";

/** After this much damage, the rest is unlikely to say anything new. */
const MOST_DAMAGE = 100;
const DOUBLE_INDIRECT_POINTER = (DIRECT_POINTERS + 1) * POINTER_SIZE;

/** One look over a volume. */
export class Survey {
  readonly findings: Finding[] = [];
  readonly #batch: Batch;
  readonly #store: Store;
  readonly #census: Census;
  /** Whether the volume's last writes are known to have come in the safe order. */
  readonly #ordered: boolean;
  readonly #links = new Map<Inode, number>();
  readonly #parents = new Map<Inode, Inode>();
  /** How many inodes use each block of extended attributes. */
  readonly #attributes = new Map<number, number>();
  #damage = 0;

  /** Fills in `census` as it goes. */
  constructor(batch: Batch, census: Census) {
    this.#batch = batch;
    this.#store = batch.store;
    this.#census = census;
    this.#ordered = wasInterrupted(batch.store);
  }

  /** Returns whether the volume is free of damage, and so whether the census is whole. */
  run(): boolean {
    const steps = [this.#reserved, this.#root, this.#nameless, this.#counts];
    for (const step of steps) if (this.#damage === 0) this.#attempt(() => step.call(this));
    return this.#damage === 0;
  }

  /** The reserved inodes have no names, but may have blocks: bad ones, or a journal. */
  #reserved(): void {
    for (let inode = 1; inode < this.#store.geometry.firstInode; inode++) {
      if (inode === ROOT_INODE) continue;
      this.#census.claimInode(inode, false);
      if (inode === RESIZE_INODE) {
        // Below this block it points only into the groups' own tables.
        const block = getU32(this.#store.inode(inode).pointers, DOUBLE_INDIRECT_POINTER);
        if (block !== 0) this.#census.claimBlock(block);
      } else this.#batch.map.walk(inode, ({ block }) => this.#census.claimBlock(block));
    }
  }

  #root(): void {
    const root = this.#store.inode(ROOT_INODE);
    if (kindOf(root) !== FileKind.DIRECTORY) throw new Damage("the root is not a folder");
    this.#tree(ROOT_INODE, ROOT_INODE);
  }

  #tree(top: Inode, parent: Inode): void {
    this.#parents.set(top, parent);
    const queue = [top];
    for (const folder of queue) this.#attempt(() => this.#folder(folder, queue));
  }

  #folder(folder: Inode, queue: Inode[]): void {
    const { folders } = this.#batch;
    const parent = this.#parents.get(folder)!;
    this.#file(folder);
    folders.parentOf(folder);
    this.#addLink(folder);
    this.#addLink(parent);
    const names = new Set<string>();
    for (const found of folders.scan(folder)) {
      const { name } = found;
      if (names.has(name)) throw new Damage(`folder ${folder} has "${printable(name)}" twice`);
      names.add(name);
      if (!isDots(name)) this.#attempt(() => this.#entry(folder, found, queue));
      else if (name === ".." && found.inode !== parent) {
        this.#mendable(`Folder ${folder} names the wrong parent`, () => {
          dropHashIndex(this.#batch, folder);
          folders.retarget(found.address, parent, FileKind.DIRECTORY);
        });
      }
    }
  }

  #entry(folder: Inode, { name, inode, kind: stated, address }: Found, queue: Inode[]): void {
    const { folders } = this.#batch;
    const kind = kindOfNamed(this.#store, inode);
    if (this.#parents.has(inode)) {
      for (let above = folder; above !== ROOT_INODE; above = this.#parents.get(above)!) {
        if (above === inode) throw new Damage(`folder ${inode} is inside itself`);
      }
      const description = `Folder ${inode} has a second name, "${printable(name)}"`;
      return this.#mendable(description, () => folders.remove(folder, name, address));
    }
    if (stated !== kind && stated !== FileKind.UNKNOWN) {
      this.#mendable(`The entry for inode ${inode} gives the wrong kind`, () => {
        dropHashIndex(this.#batch, folder);
        folders.retarget(address, inode, kind);
      });
    }
    if (kind === FileKind.DIRECTORY) {
      this.#parents.set(inode, folder);
      queue.push(inode);
    } else if (!this.#links.has(inode)) this.#file(inode);
    this.#addLink(inode);
  }

  #file(inode: Inode): void {
    const { geometry } = this.#store;
    const record = this.#store.inode(inode);
    const kind = kindOf(record);
    this.#census.claimInode(inode, kind === FileKind.DIRECTORY);
    if (kind === FileKind.FILE) fileSize(this.#batch, inode);
    if (kind === FileKind.SYMLINK) readTarget(this.#batch, inode);
    let blocks = hasBlocks(geometry, record) ? this.#blocks(inode) : 0;
    if (record.attributeBlock !== 0) {
      this.#attributeBlock(record.attributeBlock);
      blocks++;
    }
    const sectors = blocks * geometry.blockSize / SECTOR_SIZE;
    if (record.sectors !== sectors || record.deleted !== 0) {
      this.#mendable(`Inode ${inode} has a wrong block count or deletion time`, () => {
        Object.assign(this.#store.editInode(inode), { sectors, deleted: 0 });
      });
    }
  }

  /** Claims a file's blocks, and returns how many it is to keep. */
  #blocks(inode: Inode): number {
    const { blockSize } = this.#store.geometry;
    const record = this.#store.inode(inode);
    const end = Math.ceil(sizeOf(record) / blockSize);
    let [kept, excess, dataEnd] = [0, false, 0];
    this.#batch.map.walk(inode, ({ block, index, depth }) => {
      if (index >= end && this.#ordered) return void (excess = true);
      this.#census.claimBlock(block);
      kept++;
      if (depth === 0) dataEnd = index + 1;
    });
    const description = `Inode ${inode} has blocks past its end`;
    if (excess) {
      this.#mendable(description, () => {
        const { sectors } = this.#store.inode(inode);
        this.#batch.map.cut(inode, end);
        // The count may never have included them. If it is wrong, that is a finding of its own.
        this.#store.editInode(inode).sectors = sectors;
      });
    } else if (dataEnd > end) {
      if (kindOf(record) !== FileKind.FILE) throw new Damage(`inode ${inode} is too short`);
      this.#mendable(description, () => this.#store.editInode(inode).size = dataEnd * blockSize);
    }
    return kept;
  }

  #attributeBlock(block: number): void {
    const users = this.#attributes.get(block) ?? 0;
    if (users === 0) this.#census.claimBlock(block);
    if (AttributeHeader.at(this.#store.cache.read(block)).magic !== ATTRIBUTE_MAGIC) {
      throw new Damage(`block ${block} holds no attributes`);
    }
    this.#attributes.set(block, users + 1);
  }

  /** Deals with the inodes that no name leads to. */
  #nameless(): void {
    const { geometry } = this.#store;
    for (const inode of this.#census.unclaimedInodes()) {
      const { links, mode, deleted } = this.#store.inode(inode);
      if (links > 0 && !this.#ordered) {
        while (!this.#links.has(inode) && this.#damage === 0) this.#adopt(this.#topOf(inode));
      } else if (links > 0 || (mode !== 0 && deleted < geometry.inodeCount)) {
        this.#mendable(`Inode ${inode} has no name, but was not freed`, () => {
          bury(geometry, this.#store.editInode(inode, Stage.DEAD_INODES), this.#batch.time);
        });
      }
    }
  }

  /** The highest nameless folder above a nameless inode, or else the inode itself. */
  #topOf(inode: Inode): Inode {
    const isLostFolder = (candidate: Inode): boolean => {
      const record = this.#store.inode(candidate);
      return !this.#links.has(candidate) && record.links > 0 &&
        kindOf(record) === FileKind.DIRECTORY;
    };
    const seen = new Set<Inode>();
    while (isLostFolder(inode) && !seen.has(inode)) {
      seen.add(inode);
      const parent = this.#batch.folders.parentOf(inode);
      if (isLostFolder(parent)) inode = parent;
    }
    return inode;
  }

  /** Another system's nameless file may be one that somebody wants, so it is given a name. */
  #adopt(inode: Inode): void {
    const { folders } = this.#batch;
    const address = folders.find(ROOT_INODE, "lost+found");
    const named = address === undefined ? ROOT_INODE : folders.inodeAt(address);
    const home = this.#parents.has(named) ? named : ROOT_INODE;
    const kind = kindOfNamed(this.#store, inode);
    if (kind === FileKind.DIRECTORY) this.#tree(inode, home);
    else this.#file(inode);
    this.#addLink(inode);
    let name = `#${inode}`;
    while (folders.find(home, name) !== undefined) name += "+";
    this.findings.push({
      description: `Inode ${inode} has no name, and belongs in lost+found`,
      mend: () => folders.add(makeRoom(this.#batch, home, name), name, inode, kind),
      allocates: true,
    });
  }

  #counts(): void {
    const store = this.#store;
    for (const [inode, links] of this.#links) {
      const stated = store.inode(inode).links;
      if (stated === links) continue;
      const description = `Inode ${inode} counts ${stated} links, but has ${links}`;
      this.#mendable(description, () => store.editInode(inode).links = links);
    }
    for (const [block, users] of this.#attributes) {
      if (AttributeHeader.at(store.cache.read(block)).references === users) continue;
      this.#mendable(`The attributes in block ${block} count their users wrongly`, () => {
        AttributeHeader.at(store.cache.modify(block, Stage.FREE_SPACE)).references = users;
      });
    }
  }

  #addLink(inode: Inode): void {
    this.#links.set(inode, (this.#links.get(inode) ?? 0) + 1);
  }

  #mendable(description: string, mend: () => void): void {
    this.findings.push({ description, mend });
  }

  /** Runs one part of the survey. Damage ends that part only. */
  #attempt(part: () => void): void {
    if (this.#damage >= MOST_DAMAGE) return;
    try {
      part();
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.#damage++;
      this.findings.push({ description: error.finding });
    }
  }
}
