/** The blocks and inodes that a survey finds in use, to set beside what the volume says. */
import type { Inode } from "../../volume.ts";
import { countFree, emptyBitmap, fillBits, findBit, isSet } from "../store/bitmap.ts";
import { Damage, Stage, type Store } from "../store/store.ts";

/** Something that is wrong. Damage has no `mend`. */
export interface Finding {
  description: string;
  mend?: () => void;
  /** The mend takes space, so it has to wait until the bitmaps are true. */
  allocates?: boolean;
}

/** What one group's bitmaps and descriptor ought to say. */
interface Tally {
  blockBitmap: Uint8Array;
  inodeBitmap: Uint8Array;
  folders: number;
}

/** A count of one volume. */
export class Census {
  /** The totals, once `compare` has run. */
  freeBlocks = 0;
  freeInodes = 0;
  readonly #store: Store;
  /** Only the groups in which something was claimed. */
  readonly #tallies = new Map<number, Tally>();

  constructor(store: Store) {
    this.#store = store;
  }

  claimBlock(block: number): void {
    const { geometry } = this.#store;
    this.#store.checkBlocks(block, 1);
    const group = geometry.groupOfBlock(block);
    const { blockBitmap } = this.#tally(group);
    const bit = block - geometry.groupStart(group);
    if (isSet(blockBitmap, bit)) throw new Damage(`block ${block} is used twice`);
    fillBits(blockBitmap, true, bit, bit + 1);
  }

  claimInode(inode: Inode, isFolder: boolean): void {
    const { geometry } = this.#store;
    const tally = this.#tally(geometry.groupOfInode(inode));
    const bit = (inode - 1) % geometry.inodesPerGroup;
    fillBits(tally.inodeBitmap, true, bit, bit + 1);
    if (isFolder) tally.folders++;
  }

  /**
   * The inodes that nothing has claimed, in the groups that have any in use. An inode is marked
   * before it is written, so the other tables, most of a large volume's, need not be read.
   */
  *unclaimedInodes(): Generator<Inode> {
    const { cache, geometry: { groupCount, inodesPerGroup } } = this.#store;
    for (let group = 0; group < groupCount; group++) {
      const marked = cache.read(this.#store.group(group).inodeBitmap);
      const unused = findBit(marked, true, 0, inodesPerGroup) === inodesPerGroup;
      if (unused && !this.#tallies.has(group)) continue;
      const { inodeBitmap } = this.#tally(group);
      for (let bit = 0; bit < inodesPerGroup; bit++) {
        if (!isSet(inodeBitmap, bit)) yield group * inodesPerGroup + bit + 1;
      }
    }
  }

  /** Where the bitmaps and the descriptors differ from the census. */
  compare(): Finding[] {
    const findings: Finding[] = [];
    const store = this.#store;
    for (let group = 0; group < store.geometry.groupCount; group++) {
      const tally = this.#tallies.get(group) ?? this.#emptyTally(group);
      for (const [unit, bitmap] of [["block", "blockBitmap"], ["inode", "inodeBitmap"]] as const) {
        const block = store.group(group)[bitmap];
        if (store.cache.read(block).every((byte, i) => byte === tally[bitmap][i])) continue;
        findings.push({
          description: `The ${unit} bitmap of group ${group} does not match what is in use`,
          mend: () => store.cache.modify(block, Stage.FREE_SPACE).set(tally[bitmap]),
        });
      }
      const freeBlocks = countFree(tally.blockBitmap);
      const freeInodes = countFree(tally.inodeBitmap);
      const counts = { freeBlocks, freeInodes, folders: tally.folders };
      this.freeBlocks += freeBlocks;
      this.freeInodes += freeInodes;
      const stated = store.descriptor(group);
      const sameFree = stated.freeBlocks === freeBlocks && stated.freeInodes === freeInodes;
      if (sameFree && stated.folders === counts.folders) continue;
      findings.push({
        description: `The counts of group ${group} are wrong`,
        mend: () => Object.assign(store.editDescriptor(group, Stage.FREE_SPACE), counts),
      });
    }
    return findings;
  }

  #tally(group: number): Tally {
    let tally = this.#tallies.get(group);
    if (!tally) this.#tallies.set(group, tally = this.#emptyTally(group));
    return tally;
  }

  #emptyTally(group: number): Tally {
    const { geometry } = this.#store;
    const blockBitmap = emptyBitmap(geometry.blockSize, geometry.groupSize(group));
    for (const { start, count } of this.#store.group(group).reserved) {
      const bit = start - geometry.groupStart(group);
      fillBits(blockBitmap, true, bit, bit + count);
    }
    const inodeBitmap = emptyBitmap(geometry.blockSize, geometry.inodesPerGroup);
    return { blockBitmap, inodeBitmap, folders: 0 };
  }
}
