/**
 * The journal, through which records reach their places all together or not at all.
 *
 * It holds one transaction of ours at a time, and only until that is in place. So we never need to
 * revoke anything. File data does not pass through it, but is on the disk before what leads to it.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import type { Maps } from "../files/maps.ts";
import { crc32c, crc32cAround, CRC_START } from "../layout/crc.ts";
import { Damage, Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import {
  BlockType,
  Commit,
  COMMIT_CHECKSUM_OFFSET,
  copyChecksum,
  CRC32C_TYPE,
  Feature,
  Header,
  JournalSuperblock,
  MAGIC,
  NarrowNumber,
  SUPERBLOCK_CHECKSUM_OFFSET,
  TagFlag,
  tagLayout,
  tailChecksum,
  tailOf,
  UUID_SIZE,
} from "./records.ts";

const KNOWN_FEATURES = Object.values<number>(Feature).reduce((all, bit) => all | bit);
const USUAL_FAST_COMMIT_BLOCKS = 256;
/** With less than this, a single operation might not fit. */
const LEAST_ROOM = 128;

/** The journal of one volume. */
export class Journal {
  /** A copy in memory. */
  readonly superblock: JournalSuperblock;
  /** Where the ring ends. Fast commits, if there are any, lie beyond. */
  readonly end: number;
  /** What its checksums start from. */
  readonly seed: number;
  readonly #store: Store;
  readonly #maps: Maps;
  readonly #head: Uint8Array;
  readonly #tag: ReturnType<typeof tagLayout>;
  /** The features that our transactions have. */
  readonly #ownFeatures: number;

  /** Throws `Damage` unless the journal is sound and its features are known. */
  constructor(store: Store, maps: Maps) {
    this.#store = store;
    this.#maps = maps;
    const { has, blockSize } = store.geometry;
    const superblock = this.superblock = JournalSuperblock.at(this.#head = this.read(0));
    const { magic, type, blockCount, firstBlock, start } = superblock;
    if (magic !== MAGIC || (type !== BlockType.SUPERBLOCK && type !== BlockType.OLD_SUPERBLOCK)) {
      throw new Damage("its journal has no superblock");
    }
    if (type === BlockType.OLD_SUPERBLOCK) {
      const features = { compatible: 0, features: 0, readOnlyCompatible: 0 };
      Object.assign(superblock, { type: BlockType.SUPERBLOCK, users: 1, ...features });
    }
    const { features, fastCommitBlocks } = superblock;
    if (features & ~KNOWN_FEATURES || superblock.readOnlyCompatible !== 0) {
      throw new Damage("its journal has unknown features");
    }
    if (this.isSummed && superblock.checksum !== this.#checksum()) {
      throw new Damage("the checksum of its journal is wrong");
    }
    const fast = features & Feature.FAST_COMMIT ? fastCommitBlocks || USUAL_FAST_COMMIT_BLOCKS : 0;
    this.end = blockCount - fast;
    const most = Math.min(store.presentBlocks, store.inode(this.#inode).size / blockSize);
    const fits = firstBlock > 0 && this.room >= LEAST_ROOM && blockCount <= most &&
      start < this.end;
    if (!fits || superblock.blockSize !== blockSize) {
      throw new Damage("its journal has an impossible size");
    }
    this.seed = crc32c(CRC_START, superblock.uuid);
    this.#ownFeatures = features & (Feature.REVOKE | Feature.FAST_COMMIT) |
      (has.wideNumbers ? Feature.WIDE : 0) | (has.checksums ? Feature.CHECKSUM_V3 : 0);
    this.#tag = tagLayout(this.#ownFeatures);
  }

  /** How many blocks a transaction may take. */
  get room(): number {
    return this.end - this.superblock.firstBlock;
  }

  /** Whether each block has a checksum. */
  get isSummed(): boolean {
    return (this.superblock.features & (Feature.CHECKSUM_V2 | Feature.CHECKSUM_V3)) !== 0;
  }

  /** Where on the volume some of the journal's blocks lie. */
  locate(index: number, most = 1): { start: number; count: number } {
    const run = this.#maps.of(this.#inode).find(this.#inode, index, most);
    if (run.start === 0) throw new Damage("its journal has a hole");
    return run;
  }

  /** A copy of one of its blocks. */
  read(index: number): Uint8Array {
    const bytes = new Uint8Array(this.#store.geometry.blockSize);
    this.#store.cache.readData(this.locate(index).start * bytes.length, bytes);
    return bytes;
  }

  /** Writes every change, and syncs after each of four steps. The second is the one that counts. */
  commit(seconds: number): void {
    const { cache } = this.#store;
    this.#store.seal();
    if (cache.staged === 0) return cache.flush();
    const { firstBlock, oldest } = this.superblock;
    this.#log(oldest, seconds);
    cache.flush(Stage.DATA);
    this.#publish(firstBlock, oldest);
    cache.flush();
    this.empty(oldest + 1);
  }

  /** Returns once the disk says that nothing needs replay, and what the next transaction is. */
  empty(sequence: number): void {
    this.#publish(0, sequence);
  }

  get #inode(): number {
    return this.#store.superblock.journalInode;
  }

  /** Writes all the records that wait as one transaction. */
  #log(sequence: number, seconds: number): void {
    const { cache, geometry: { blockSize, has } } = this.#store;
    const due = cache.due(Stage.JOURNALED);
    const tagsSize = blockSize - Header.size - UUID_SIZE - NarrowNumber.size;
    const perDescriptor = Math.floor(tagsSize / this.#tag.size);
    if (due.length + Math.ceil(due.length / perDescriptor) >= this.room) {
      throw new SystemError(Errno.EIO, "The change outgrew the journal");
    }
    const buffer = new Uint8Array((1 + Math.min(due.length, perDescriptor)) * blockSize);
    const head = buffer.subarray(0, blockSize);
    let index = this.superblock.firstBlock;
    while (due.length > 0) {
      const records = due.splice(0, perDescriptor);
      Object.assign(Header.at(head.fill(0)), {
        magic: MAGIC,
        type: BlockType.DESCRIPTOR,
        sequence,
      });
      for (const [i, { block, bytes }] of records.entries()) {
        const copy = buffer.subarray((i + 1) * blockSize, (i + 2) * blockSize);
        copy.set(bytes);
        const escaped = Header.at(copy).magic === MAGIC;
        if (escaped) Header.at(copy).magic = 0;
        // The first tag is followed by a UUID, which nothing reads.
        const tag = this.#tag.at(head, Header.size + i * this.#tag.size + (i && UUID_SIZE));
        tag.block = block;
        tag.flags = (escaped ? TagFlag.ESCAPED : 0) | (i > 0 ? TagFlag.NO_UUID : 0) |
          (i === records.length - 1 ? TagFlag.LAST : 0);
        if (has.checksums) tag.checksum = copyChecksum(this.seed, sequence, copy);
      }
      if (has.checksums) tailOf(head).value = tailChecksum(this.seed, head);
      this.#write(index, buffer.subarray(0, (1 + records.length) * blockSize));
      index += 1 + records.length;
    }
    const commit = Commit.at(head.fill(0));
    Object.assign(commit, { magic: MAGIC, type: BlockType.COMMIT, sequence, seconds });
    if (has.checksums) commit.checksum = crc32cAround(this.seed, head, COMMIT_CHECKSUM_OFFSET);
    this.#write(index, head);
  }

  /** All that changes here lies in one sector. */
  #publish(start: number, oldest: number): void {
    const { superblock } = this;
    Object.assign(superblock, { start, oldest, compatible: 0, features: this.#ownFeatures });
    if (this.isSummed) {
      superblock.checksumType = CRC32C_TYPE;
      superblock.checksum = this.#checksum();
    }
    this.#write(0, this.#head);
    this.#store.cache.flush(Stage.DATA);
  }

  #write(index: number, bytes: Uint8Array): void {
    const { cache, geometry: { blockSize } } = this.#store;
    for (let done = 0; done < bytes.length;) {
      const { start, count } = this.locate(
        index + done / blockSize,
        (bytes.length - done) / blockSize,
      );
      cache.writeData(start * blockSize, bytes.subarray(done, done += count * blockSize), true);
    }
  }

  #checksum(): number {
    const bytes = this.#head.subarray(0, JournalSuperblock.size);
    return crc32cAround(CRC_START, bytes, SUPERBLOCK_CHECKSUM_OFFSET);
  }
}
