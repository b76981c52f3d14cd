/**
 * Walks the whole tree, and finds what is wrong with it. It only reads.
 *
 * Each cluster is claimed by the first chain to reach it, so the walk takes time in line with the
 * volume's contents, whatever they are. A finding comes with its remedy if a power cut can leave it.
 */
import { printable } from "../../kernel/abi/text.ts";
import { BitSet } from "./bit_set.ts";
import { Chain, fixedRoot, type Region } from "./chain.ts";
import type { Disk } from "./disk.ts";
import { Entry, getCluster, LEAVING, setCluster } from "./entry.ts";
import { keysOf } from "./folder.ts";
import { eraseSlots, findParentEntry, type Name, readListing } from "./listing.ts";
import { END, type Table } from "./table.ts";

/** One thing that is wrong. */
export interface Finding {
  description: string;
  /** Its steps. Step `n` of every remedy is on the disk before step `n + 1` of any. */
  remedy?: (() => void)[];
  /** Whether it is safe to write to the volume with this left as it is. */
  harmless?: boolean;
}

/** A name, and the folder that it was found in. */
interface Visit {
  name: Name;
  path: string;
  region: Region;
  parent: number;
}

/** After so much damage, more of it tells nobody anything. */
const MOST_DAMAGE = 100;
const LONGEST_PATH_SHOWN = 1024;

/** The survey is done once it is constructed. */
export class Survey {
  readonly findings: Finding[] = [];
  /** The positions of old entries whose files have their new ones. */
  readonly superseded = new Set<number>();
  /** The clusters that files and folders need. */
  readonly claimed = new BitSet();
  /** The clusters that follow those, in chains that are longer than their files. */
  readonly #surplus = new BitSet();
  readonly #disk: Disk;
  readonly #table: Table;
  readonly #folders: Visit[] = [];
  readonly #leavingFolders: Visit[] = [];
  readonly #leavingFiles: Visit[] = [];
  readonly #overlong: { visit: Visit; last: number; next: number }[] = [];
  #damage = 0;

  constructor(disk: Disk, table: Table) {
    this.#disk = disk;
    this.#table = table;
    const { rootCluster } = disk.geometry;
    const root = rootCluster ? this.#claimFolder("/", rootCluster) : fixedRoot(disk);
    if (root) this.#readFolder("", root, 0);
    // An old entry is judged only after every entry that could be its successor.
    while (this.#damage < MOST_DAMAGE) {
      const folder = this.#folders.pop();
      const leaving = folder ? undefined : this.#leavingFolders.pop() ?? this.#leavingFiles.pop();
      if (folder) this.#visitFolder(folder);
      else if (leaving) this.#visitLeaving(leaving);
      else break;
    }
    for (const { visit, last, next } of this.#overlong) this.#judgeSurplus(visit, last, next);
  }

  get damaged(): boolean {
    return this.#damage > 0;
  }

  #readFolder(path: string, region: Region, cluster: number): void {
    const { names, orphans, holes } = readListing(this.#disk, region);
    const erase = (slots: number[]) => [() => {
      for (const slot of slots) eraseSlots(this.#disk, region, slot, slot + 1);
    }];
    if (orphans.length > 0) {
      this.#note(path, "has long names that belong to no file", erase(orphans));
    }
    if (holes.length > 0) this.#note(path, "has entries after its end mark", erase(holes), true);

    let staying: Set<string> | undefined;
    for (const name of names) {
      const visit = { name, path: `${path}/${name.name}`, region, parent: cluster };
      if (!this.#isLeaving(name)) {
        this.#visit(visit);
        continue;
      }
      // A file that changes only the case of its name may have no cluster to be known by.
      staying ??= new Set(names.filter((other) => !this.#isLeaving(other)).flatMap(keysOf));
      if (keysOf(name).some((key) => staying!.has(key))) this.#supersede(visit);
      else (name.isFolder ? this.#leavingFolders : this.#leavingFiles).push(visit);
    }
  }

  #visit(visit: Visit): void {
    if (visit.name.isFolder) this.#folders.push(visit);
    else this.#visitFile(visit);
  }

  #visitFile(visit: Visit): void {
    const entry = this.#disk.view(Entry, visit.name.position);
    const needed = this.#disk.clustersFor(entry.size);
    const chain = new Chain(this.#disk);
    const next = chain.follow(this.#table, this.#clusterOf(visit.name), needed, this.claimed);
    const broken = needed > 0 && next !== END && !this.#disk.isCluster(next) &&
      !this.#table.straddles(chain.last);
    if (chain.length < needed || broken) this.#noteDamage(visit.path, chain.fault(next));
    else if (next !== (needed > 0 ? END : 0)) {
      this.#overlong.push({ visit, last: chain.last, next });
    }
  }

  #visitFolder({ name, path, parent }: Visit): void {
    const { width, rootCluster } = this.#disk.geometry;
    const cluster = this.#clusterOf(name);
    const chain = this.#claimFolder(path, cluster);
    if (!chain) return;
    const dotDot = findParentEntry(this.#disk, cluster);
    if (dotDot === undefined) return this.#noteDamage(path, "does not hold a folder");
    const stated = getCluster(this.#disk.view(Entry, dotDot), width);
    if (stated !== parent) {
      const mend = () => setCluster(this.#disk.edit(Entry, dotDot), width, parent);
      this.#note(
        path,
        "has the wrong parent in ..",
        [mend],
        parent === 0 && stated === rootCluster,
      );
    }
    this.#readFolder(path, chain, cluster);
  }

  #claimFolder(path: string, cluster: number): Chain | undefined {
    const chain = new Chain(this.#disk);
    const fault = chain.followFolder(this.#table, cluster, this.claimed);
    if (fault) return void this.#noteDamage(path, fault);
    if (this.#table.get(chain.last) !== END) {
      this.#note(path, "ends in a torn FAT12 entry", [() => this.#table.set(chain.last, END)]);
    }
    return chain;
  }

  #visitLeaving(visit: Visit): void {
    if (this.claimed.has(this.#clusterOf(visit.name))) return this.#supersede(visit);
    const unmark = () => void (this.#disk.edit(Entry, visit.name.position).createdHundredths = 0);
    this.#note(visit.path, "was about to be renamed", [unmark]);
    this.#visit(visit);
  }

  #supersede({ name: { position, firstSlot, slot }, path, region }: Visit): void {
    this.superseded.add(position);
    this.#note(path, "is the old name of a file that was renamed", [
      () => eraseSlots(this.#disk, region, slot, slot + 1),
      () => eraseSlots(this.#disk, region, firstSlot, slot),
    ]);
  }

  /** Looks at what follows the last cluster that a file needs. */
  #judgeSurplus({ name, path }: Visit, last: number, next: number): void {
    let mayBeTorn = this.#table.straddles(last);
    while (this.#disk.isCluster(next) && !this.claimed.has(next) && this.#surplus.add(next)) {
      mayBeTorn ||= this.#table.straddles(next);
      next = this.#table.get(next);
    }
    if (this.claimed.has(next) && !mayBeTorn) {
      return this.#noteDamage(path, `loops or is cross-linked at cluster ${next}`);
    }
    const { width } = this.#disk.geometry;
    const end = last === 0
      ? () => setCluster(this.#disk.edit(Entry, name.position), width, 0)
      : () => this.#table.set(last, END);
    this.#note(path, "has a chain that does not end where the file does", [end], next === END);
  }

  #isLeaving({ position }: Name): boolean {
    return this.#disk.view(Entry, position).createdHundredths === LEAVING;
  }

  #clusterOf({ position }: Name): number {
    return getCluster(this.#disk.view(Entry, position), this.#disk.geometry.width);
  }

  #note(path: string, what: string, remedy: (() => void)[], harmless = false): void {
    this.findings.push({ description: `${show(path)} ${what}`, remedy, harmless });
  }

  #noteDamage(path: string, what: string): void {
    if (this.#damage++ < MOST_DAMAGE) this.findings.push({ description: `${show(path)} ${what}` });
  }
}

function show(path: string): string {
  return path.length > LONGEST_PATH_SHOWN ? "a path too long to show" : printable(path || "/");
}
