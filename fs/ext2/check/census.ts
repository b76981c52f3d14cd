/** The blocks and inodes that a survey finds in use, to set beside what the volume says. */
import type { Inode } from "../../volume.ts";
import { countFree, fillBits, findBit, isSet } from "../store/bitmap.ts";
import type { Unit } from "../store/groups.ts";
import { Damage, Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";

/** Something that is wrong. Damage has no `mend`. */
export interface Finding {
  description: string;
  mend?: () => void;
  /** The mend takes or frees space, so it has to wait until the bitmaps are true. */
  allocates?: boolean;
}

/** A count of one volume. */
export class Census {
  /** The totals, once `compare` has run. */
  freeBlocks = 0;
  freeInodes = 0;
  readonly #store: Store;
  /** What the bitmaps ought to say, in the groups where something was claimed. */
  readonly #bitmaps = {
    block: new Map<number, Uint8Array>(),
    inode: new Map<number, Uint8Array>(),
  };
  readonly #folders = new Map<number, number>();

  constructor(store: Store) {
    this.#store = store;
  }

  claimBlocks(start: number, count: number): void {
    const { geometry, groups } = this.#store;
    groups.checkBlocks(start, count);
    for (const end = start + count; start < end; start += count) {
      const group = geometry.groupOfBlock(start);
      const bitmap = this.#bitmap(group, "block");
      const bit = start - geometry.groupStart(group);
      count = Math.min(end - start, geometry.blocksPerGroup - bit);
      const clash = findBit(bitmap, true, bit, bit + count);
      if (clash < bit + count) throw new Damage(`block ${start + clash - bit} is used twice`);
      fillBits(bitmap, true, bit, bit + count);
    }
  }

  claimInode(inode: Inode, isFolder: boolean): void {
    const { geometry, groups } = this.#store;
    const group = geometry.groupOfInode(inode);
    const bit = (inode - 1) % geometry.inodesPerGroup;
    if (bit >= groups.writtenInodes(group) && inode >= geometry.firstInode) {
      throw new Damage(`inode ${inode} is in use, but its group says that it never was`);
    }
    fillBits(this.#bitmap(group, "inode"), true, bit, bit + 1);
    if (isFolder) this.#folders.set(group, (this.#folders.get(group) ?? 0) + 1);
  }

  /**
   * The inodes that nothing has claimed, in the groups that have any in use. An inode is marked
   * before it is written, so the other tables, most of a large volume's, need not be read.
   */
  *unclaimedInodes(): Generator<Inode> {
    const { groups, geometry: { groupCount, inodesPerGroup } } = this.#store;
    for (let group = 0; group < groupCount; group++) {
      const written = groups.writtenInodes(group);
      const unused = written === 0 ||
        findBit(groups.bitmap(group, "inode"), true, 0, written) === written;
      if (unused && !this.#bitmaps.inode.has(group)) continue;
      const claimed = this.#bitmap(group, "inode");
      for (let bit = 0; bit < written; bit++) {
        if (!isSet(claimed, bit)) yield group * inodesPerGroup + bit + 1;
      }
    }
  }

  /** Adds a finding wherever the bitmaps and the descriptors differ from the census. */
  compare(findings: Finding[]): void {
    const { groups, geometry } = this.#store;
    for (let group = 0; group < geometry.groupCount; group++) {
      const freeBlocks = this.#compareBitmap(group, "block", findings);
      const freeInodes = this.#compareBitmap(group, "inode", findings);
      const counts = { freeBlocks, freeInodes, folders: this.#folders.get(group) ?? 0 };
      this.freeBlocks += freeBlocks;
      this.freeInodes += freeInodes;
      const stated = groups.descriptor(group);
      const sameFree = stated.freeBlocks === freeBlocks && stated.freeInodes === freeInodes;
      if (sameFree && stated.folders === counts.folders) continue;
      findings.push({
        description: `The counts of group ${group} are wrong`,
        mend: () => Object.assign(groups.edit(group, Stage.FREE_SPACE), counts),
      });
    }
  }

  /** Returns how many ought to be free. */
  #compareBitmap(group: number, unit: Unit, findings: Finding[]): number {
    const { groups, geometry } = this.#store;
    const claimed = this.#bitmaps[unit].get(group);
    if (claimed || groups.hasBitmap(group, unit)) {
      const right = claimed ?? groups.freshBitmap(group, unit);
      if (groups.bitmap(group, unit).some((byte, i) => byte !== right[i])) {
        findings.push({
          description: `The ${unit} bitmap of group ${group} does not match what is in use`,
          mend: () => groups.editBitmap(group, unit, Stage.FREE_SPACE).set(right),
        });
      }
    }
    if (claimed) return countFree(claimed);
    if (unit === "inode") return geometry.inodesPerGroup;
    return groups.reserved(group).reduce(
      (free, run) => free - run.count,
      geometry.groupSize(group),
    );
  }

  #bitmap(group: number, unit: Unit): Uint8Array {
    let bitmap = this.#bitmaps[unit].get(group);
    if (!bitmap) {
      this.#bitmaps[unit].set(group, bitmap = this.#store.groups.freshBitmap(group, unit));
    }
    return bitmap;
  }
}
