/**
 * The safe write order. Changes gather here, and `commit` writes them in four steps, each of which
 * is on the disk before the next begins:
 *
 * 1. What harms nothing by arriving early, and so goes straight into the cache: file data, new
 *    clusters and their links, long names, the erasing of a removed file's entry, and the mark on a
 *    renamed file's old entry.
 * 2. What points to that: new and changed entries, and the links that lengthen folders.
 * 3. The erasing of old entries, now that the renamed files have their new ones.
 * 4. What nothing points to any more: clusters and slots, which only now can be used again.
 *
 * A step with nothing in it costs nothing. `survey.ts` mends what a cut between any two can leave.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Allocator } from "./allocator.ts";
import type { Chain, Run } from "./chain.ts";
import type { Disk } from "./disk.ts";
import { Entry, Lead, LEAVING } from "./entry.ts";
import type { Folder } from "./folder.ts";
import type { Name } from "./listing.ts";
import type { Node } from "./node.ts";
import { END, type Table } from "./table.ts";

/** The changes that are waiting for their turn. */
export class Batch {
  /** Why the batch will never be written, if a change broke off half way. */
  abandoned: string | undefined;
  /** Whether the last commit failed. No more changes may be made until one succeeds. */
  stalled = false;
  readonly #disk: Disk;
  readonly #table: Table;
  readonly #allocator: Allocator;

  readonly #changed = new Set<Node>();
  /** The names that have no entry on the disk yet. */
  readonly #unwritten = new Set<Name>();
  #folderLinks: { from: number; to: number }[] = [];
  #leaving: Name[] = [];
  #vacated: { folder: Folder; name: Name }[] = [];
  readonly #shortened = new Set<Chain>();
  #released: Run[] = [];
  #releasedCount = 0;

  constructor(disk: Disk, table: Table, allocator: Allocator) {
    this.#disk = disk;
    this.#table = table;
    this.#allocator = allocator;
  }

  /** Whether there are changes that a power cut would lose. */
  get unsynced(): boolean {
    const waiting = this.#changed.size + this.#folderLinks.length + this.#vacated.length;
    return waiting + this.#releasedCount > 0 || this.#disk.cache.unsynced;
  }

  /** How many clusters are free, or will be after a commit. */
  get free(): number {
    return this.#allocator.free + this.#releasedCount;
  }

  /** Runs steps that must not stop half way. If the device makes them, the batch is abandoned. */
  whole<T>(steps: () => T): T {
    try {
      return steps();
    } catch (error) {
      this.abandoned ??= `a change could not be finished (${(error as Error).message})`;
      throw error;
    }
  }

  /** Notes that a node's entry is to be written. */
  change(node: Node): void {
    this.#changed.add(node);
  }

  /** Notes that a name is new. */
  introduce(name: Name): void {
    this.#unwritten.add(name);
  }

  /** Takes a name out of a folder. If its file was `renamed`, the disk keeps the name till step 3. */
  retire(folder: Folder, name: Name, renamed: boolean): void {
    const written = !this.#unwritten.delete(name);
    folder.remove(name, written && renamed);
    if (!written) return folder.vacate(name);
    const entry = this.#disk.edit(Entry, name.position);
    if (renamed) {
      entry.createdHundredths = LEAVING;
      this.#leaving.push(name);
    } else {
      entry.lead = Lead.ERASED;
    }
    this.#vacated.push({ folder, name });
  }

  /** Commits if a rename is waiting, for a change that must not overtake one. */
  finishRenames(): void {
    if (this.#leaving.length > 0) this.commit();
  }

  /** Makes sure that `count` clusters can be taken at once. ENOSPC if they cannot. */
  reserve(count: number): void {
    if (count > this.free) throw new SystemError(Errno.ENOSPC);
    if (count > this.#allocator.free) this.commit();
  }

  /** Lengthens a file's chain to `length` clusters, unless it has that many. */
  lengthen(chain: Chain, length: number): void {
    if (length <= chain.length) return;
    // The disk still has the old size, which needs the link that is about to be replaced.
    if (this.#shortened.has(chain)) this.commit();
    this.reserve(length - chain.length);
    this.whole(() => this.#allocator.extend(chain, length - chain.length));
  }

  /** Adds an empty cluster to a folder's chain, and returns whether there was one. */
  lengthenFolder(chain: Chain): boolean {
    if (this.free === 0) return false;
    this.reserve(1);
    // A folder has no size to say where it ends, so a torn link must not look like a good one. Its
    // first sector goes in step 1, with a cluster for which that half makes no sense by itself.
    const from = chain.last;
    const half = (to: number) => this.#table.halfLink(from, to);
    const tears = this.#table.straddles(from);
    const to = this.#allocator.find((to) => !tears || !this.#disk.isCluster(half(to)));
    if (to === undefined) return false;
    this.whole(() => {
      this.#allocator.take({ first: to, count: 1 });
      this.#disk.blank(to);
      if (tears) this.#table.set(from, half(to));
      if (from !== 0) this.#folderLinks.push({ from, to });
      chain.append(to, 1);
    });
    return true;
  }

  /** Shortens a chain to `length` clusters, unless it has no more. */
  shorten(chain: Chain, length: number): void {
    if (length >= chain.length) return;
    this.#releasedCount += chain.length - length;
    for (const run of chain.cut(length)) this.#released.push(run);
    if (length > 0) this.#shortened.add(chain);
    else this.#shortened.delete(chain);
  }

  /** Writes everything. If the device fails, the error is thrown and the commit can be repeated. */
  commit(): void {
    if (this.abandoned) throw new SystemError(Errno.EIO, `Changes were lost: ${this.abandoned}`);
    this.stalled = true;
    this.#table.flush();
    for (const step of [this.#writeEntries, this.#eraseOldEntries, this.#giveBack]) {
      this.whole(() => step.call(this));
      this.#table.flush();
    }
    this.stalled = false;
  }

  #writeEntries(): void {
    for (const { from, to } of this.#folderLinks) this.#table.set(from, to);
    for (const { position, bytes } of this.#changed) {
      if (position !== undefined) this.#disk.change(position, (block, at) => block.set(bytes, at));
    }
    this.#folderLinks = [];
    this.#changed.clear();
    this.#unwritten.clear();
  }

  #eraseOldEntries(): void {
    for (const { position } of this.#leaving) this.#disk.edit(Entry, position).lead = Lead.ERASED;
    this.#leaving = [];
  }

  #giveBack(): void {
    for (const { folder, name } of this.#vacated) {
      // A folder that has been removed since has no slots left.
      if (folder.region.size > 0) folder.vacate(name);
      folder.settle();
    }
    for (const chain of this.#shortened) this.#table.set(chain.last, END);
    for (const run of this.#released) this.#allocator.giveBack(run);
    this.#vacated = [];
    this.#shortened.clear();
    this.#released = [];
    this.#releasedCount = 0;
  }
}
