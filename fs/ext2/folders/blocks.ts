/**
 * The blocks of a folder: finding them, adding one, and their checksums.
 *
 * Where there are checksums, a block of names ends in a tail that looks like an empty entry. What
 * is handed out is the chain before the tail, or all of a block that belongs to the index.
 */
import type { Inode } from "../../volume.ts";
import { blocksOf, checkPlain, sizeOf } from "../files/inode.ts";
import type { Maps } from "../files/maps.ts";
import { CHECKSUM_SIZE } from "../layout/checksums.ts";
import { crc32c } from "../layout/crc.ts";
import { SECTOR_SIZE } from "../layout/records.ts";
import { Damage, Stage, type Summer } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import { clearBlock, entriesOf, EntryHeader, setEnd, SHORTEST } from "./entries.ts";
import { IndexNode, looksLikeNode } from "./index_node.ts";

export const TAIL_SIZE = SHORTEST;
const TAIL = new Uint8Array(EntryHeader.size);
Object.assign(EntryHeader.at(TAIL), { length: TAIL_SIZE, type: 0xde });

/** The blocks of one volume's folders. What `edit` returns is to be changed at once. */
export class FolderBlocks {
  /** How much of a block is written atomically. */
  readonly unit: number;
  readonly #store: Store;
  readonly #maps: Maps;

  constructor(store: Store, maps: Maps) {
    this.#store = store;
    this.#maps = maps;
    this.unit = store.geometry.has.journal ? store.geometry.blockSize : SECTOR_SIZE;
  }

  count(folder: Inode): number {
    const { geometry, presentBlocks } = this.#store;
    const record = this.#store.inode(folder);
    checkPlain(record);
    const count = sizeOf(geometry, record) / geometry.blockSize;
    const most = Math.min(presentBlocks, blocksOf(geometry, record));
    if (Number.isInteger(count) && count > 0 && count <= most) return count;
    throw new Damage(`folder ${folder} has an impossible size`);
  }

  /** The block at an index. */
  locate(folder: Inode, index: number): number {
    const block = index < this.count(folder)
      ? this.#maps.of(folder).find(folder, index, 1).start
      : 0;
    if (block === 0) throw new Damage(`folder ${folder} has a hole`);
    return block;
  }

  *all(folder: Inode, from = 0): Generator<number> {
    for (const count = this.count(folder); from < count; from++) yield this.locate(folder, from);
  }

  read(folder: Inode, block: number): Uint8Array {
    return this.#chain(this.#store.metadata.read(block, this.#summer(folder)));
  }

  edit(folder: Inode, block: number, stage: Stage = Stage.NAMES): Uint8Array {
    return this.#chain(this.editWhole(folder, block, stage));
  }

  /** Like `edit`, but with the tail, for a block that is to join the index. */
  editWhole(folder: Inode, block: number, stage: Stage = Stage.NAMES): Uint8Array {
    return this.#store.metadata.edit(block, stage, this.#summer(folder));
  }

  /** Adds a block of empty entries to a folder. */
  grow(folder: Inode): { index: number; block: number } {
    const { metadata, geometry } = this.#store;
    const map = this.#maps.of(folder);
    const index = sizeOf(geometry, this.#store.inode(folder)) / geometry.blockSize;
    if (map.find(folder, index, 1).start !== 0) {
      throw new Damage(`folder ${folder} has blocks past its end`);
    }
    const { start } = map.allocate(folder, index, 1, (run) => {
      clearBlock(this.#withTail(metadata.create(run.start, this.#summer(folder))), this.unit);
    });
    this.#store.editInode(folder).size = (index + 1) * geometry.blockSize;
    return { index, block: start };
  }

  /** The blocks that still lack a tail, in a folder that has lost its index. */
  leftovers(folder: Inode): number[] {
    const { has, blockSize } = this.#store.geometry;
    if (!has.checksums) return [];
    return this.all(folder).filter((block) => {
      const { length } = this.read(folder, block);
      return length === blockSize ||
        TAIL.some((byte, i) => this.#store.cache.read(block)[length + i] !== byte);
    }).toArray();
  }

  /** Makes one of those into a block of names. */
  reclaim(folder: Inode, block: number): void {
    const chain = this.edit(folder, block, Stage.DATA);
    const last = entriesOf(chain).at(-1)!;
    const { length } = this.#withTail(this.editWhole(folder, block, Stage.DATA));
    if (last.nameEnd > length) throw new Damage(`folder ${folder} has no room for a checksum`);
    setEnd(chain, last.offset, length);
  }

  #withTail(bytes: Uint8Array): Uint8Array {
    if (!this.#store.geometry.has.checksums) return bytes;
    bytes.set(TAIL, bytes.length - TAIL_SIZE);
    return bytes.subarray(0, -TAIL_SIZE);
  }

  #chain(bytes: Uint8Array): Uint8Array {
    const hasTail = this.#store.geometry.has.checksums && !looksLikeNode(bytes);
    return hasTail ? bytes.subarray(0, -TAIL_SIZE) : bytes;
  }

  #summer(folder: Inode): Summer {
    return (bytes) => {
      const seed = this.#store.seedOf(folder);
      if (looksLikeNode(bytes)) return new IndexNode(bytes, true).checksum(seed);
      const sum = crc32c(seed, bytes, 0, bytes.length - TAIL_SIZE);
      return { at: bytes.length - CHECKSUM_SIZE, sum };
    };
  }
}
