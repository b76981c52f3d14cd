/**
 * Walks a volume's tree, and finds what is in use and what is wrong. It writes nothing: each
 * finding comes with the change that would mend it, if a power cut can explain it.
 *
 * The tree is the truth. Link counts, block counts and bitmaps are all worked out from it.
 */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { printable } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { bury, isInline, kindOf } from "../files/inode.ts";
import { type Found, isDots } from "../folders/entries.ts";
import { statedLinks, UNCOUNTED } from "../folders/links.ts";
import { kindOfNamed, makeRoom } from "../folders/names.ts";
import { resizeBlock } from "../format/resize_inode.ts";
import { hasOrphans, listOrphans, releaseOrphans } from "../journal/orphans.ts";
import { InodeFlag, RESIZE_INODE, ROOT_INODE } from "../layout/records.ts";
import { Damage, Stage } from "../store/metadata.ts";
import { wasInterrupted } from "../store/state.ts";
import type { Store } from "../store/store.ts";
import type { Census, Finding } from "./census.ts";
import { FileSurvey } from "./file_survey.ts";

/** After this much damage, the rest is unlikely to say anything new. */
const MOST_DAMAGE = 100;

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
  readonly #files: FileSurvey;
  #orphans = new Set<Inode>();
  #damage = 0;

  /** Fills in `census` as it goes. */
  constructor(batch: Batch, census: Census) {
    this.#batch = batch;
    this.#store = batch.store;
    this.#census = census;
    this.#ordered = wasInterrupted(batch.store);
    this.#files = new FileSurvey(batch, census, this.findings);
  }

  /** Returns whether the volume is free of damage, and so whether the census is whole. */
  run(): boolean {
    const steps = [this.#reserved, this.#listed, this.#root, this.#nameless, this.#counts];
    for (const step of steps) if (this.#damage === 0) this.#attempt(() => step.call(this));
    return this.#damage === 0;
  }

  /** The reserved inodes have no names, but may have blocks: bad ones, or a journal. */
  #reserved(): void {
    const { groups, geometry, superblock } = this.#store;
    groups.surveyAll();
    for (let inode = 1; inode < geometry.firstInode; inode++) {
      if (inode === ROOT_INODE) continue;
      this.#census.claimInode(inode, false);
      if (inode !== RESIZE_INODE) {
        const map = this.#batch.maps.of(inode);
        map.walk(inode, ({ start, count }) => this.#census.claimBlocks(start, count));
      } else if (resizeBlock(this.#store) !== 0 && (geometry.has.resizeInode || !this.#ordered)) {
        this.#census.claimBlocks(resizeBlock(this.#store), 1);
      }
    }
    if (geometry.has.orphanFile) this.#files.visit(superblock.orphanFile, false);
  }

  /** The orphans that the volume knows of. */
  #listed(): void {
    if (!hasOrphans(this.#store)) return;
    const orphans = this.#orphans = listOrphans(this.#batch);
    for (const inode of orphans) if (this.#store.inode(inode).links === 0) this.#file(inode);
    this.findings.push({
      description: "The list of files that were being removed was not closed",
      mend: () => releaseOrphans(this.#batch, orphans),
      allocates: true,
    });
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
    const record = this.#store.inode(folder);
    const isIndexed = (record.flags & InodeFlag.INDEXED) !== 0;
    if (!isIndexed && !isInline(record)) this.#tails(folder);
    const names = new Set<string>();
    for (const found of folders.scan(folder)) {
      const { name } = found;
      if (names.has(name)) throw new Damage(`folder ${folder} has "${printable(name)}" twice`);
      names.add(name);
      if (isIndexed && !isDots(name) && folders.find(folder, name) !== found.inode) {
        throw new Damage(`the index of folder ${folder} does not lead to "${printable(name)}"`);
      }
      if (!isDots(name)) this.#attempt(() => this.#entry(folder, found, queue));
      else if (name === ".." && found.inode !== parent) {
        this.#mendable(`Folder ${folder} names the wrong parent`, () => {
          folders.retarget(folder, name, { inode: parent, kind: FileKind.DIRECTORY });
        });
      }
    }
  }

  /** A folder may have been cut off while it was losing its index. */
  #tails(folder: Inode): void {
    const { blocks } = this.#batch.folders;
    for (const block of blocks.leftovers(folder)) {
      if (!this.#ordered) throw new Damage(`folder ${folder} has a block without a checksum`);
      this.#mendable(`Folder ${folder} has part of an index`, () => blocks.reclaim(folder, block));
    }
  }

  #entry(folder: Inode, { name, inode, kind: stated }: Found, queue: Inode[]): void {
    const { folders } = this.#batch;
    const kind = kindOfNamed(this.#store, inode);
    if (this.#parents.has(inode)) {
      for (let above = folder; above !== ROOT_INODE; above = this.#parents.get(above)!) {
        if (above === inode) throw new Damage(`folder ${inode} is inside itself`);
      }
      const description = `Folder ${inode} has a second name, "${printable(name)}"`;
      return this.#mendable(description, () => folders.remove(folder, name));
    }
    if (stated !== kind && stated !== FileKind.UNKNOWN) {
      this.#mendable(`The entry for inode ${inode} gives the wrong kind`, () => {
        folders.retarget(folder, name, { inode, kind });
      });
    }
    if (kind === FileKind.DIRECTORY) {
      this.#parents.set(inode, folder);
      queue.push(inode);
    } else if (!this.#links.has(inode)) this.#file(inode);
    this.#addLink(inode);
  }

  #file(inode: Inode): void {
    this.#files.visit(inode, this.#orphans.has(inode));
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
    const named = folders.find(ROOT_INODE, "lost+found") ?? ROOT_INODE;
    const home = this.#parents.has(named) ? named : ROOT_INODE;
    const kind = kindOfNamed(this.#store, inode);
    if (kind === FileKind.DIRECTORY) this.#tree(inode, home);
    else this.#file(inode);
    this.#addLink(inode);
    let name = `#${inode}`;
    while (folders.find(home, name) !== undefined) name += "+";
    this.findings.push({
      description: `Inode ${inode} has no name, and belongs in lost+found`,
      mend: () => makeRoom(this.#batch, home, name)({ inode, kind }),
      allocates: true,
    });
  }

  #counts(): void {
    const store = this.#store;
    const { geometry } = store;
    for (const [inode, counted] of this.#links) {
      const { links: stated, flags } = store.inode(inode);
      const links = this.#parents.has(inode) ? statedLinks(geometry, counted) : counted;
      // Linux does not start counting again when a large folder has shrunk.
      const wasLarge = stated === UNCOUNTED && geometry.has.endlessSubfolders &&
        flags & InodeFlag.INDEXED;
      if (stated === links || wasLarge) continue;
      const description = `Inode ${inode} counts ${stated} links, but has ${counted}`;
      this.#mendable(description, () => store.editInode(inode).links = links);
    }
    this.#files.finish();
    this.#census.compare(this.findings);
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
