/**
 * Reads what waits in a journal, whoever wrote it, and works out what a replay would change.
 *
 * The log ends at the first block that does not carry the next transaction's number. A transaction
 * counts only if its commit block is there, and every checksum in it is right.
 */
import { getU16, getU32 } from "../../../kernel/abi/data/layout.ts";
import { crc32BigEndian, crc32cAround, CRC_START } from "../layout/crc.ts";
import type { Journal } from "./journal.ts";
import {
  BlockType,
  CHECKSUM_V1,
  Commit,
  COMMIT_CHECKSUM_OFFSET,
  copyChecksum,
  Feature,
  Header,
  MAGIC,
  NarrowNumber,
  Revocation,
  TagFlag,
  tagLayout,
  tailChecksum,
  tailOf,
  UUID_SIZE,
  WideNumber,
} from "./records.ts";

/** How fast commits start. They are little-endian, unlike the rest. */
const FAST_HEAD = { tag: 9, sequenceOffset: 8 };

/** Where on the volume the journal has the newest contents of a block. */
export interface Copy {
  source: number;
  escaped: boolean;
}

/** What a journal holds. */
export interface Log {
  /** By the block that each belongs in. */
  copies: Map<number, Copy>;
  /** A number that no transaction in it has. */
  nextSequence: number;
  /** Why not all of it can be replayed, if so. `copies` is then as far as it was good. */
  obstacle?: string;
}

interface Transaction {
  copies: [number, Copy][];
  revoked: number[];
  /** Whether all of its blocks are as they were written, and whether its commit block is. */
  whole: boolean;
  closed: boolean;
}

/** Reads the log of a volume that has so many blocks. */
export function readLog(journal: Journal, blockCount: number): Log {
  const { start, oldest, features } = journal.superblock;
  const reader = new Reader(journal);
  const copies = new Map<number, Copy>();
  let sequence = oldest;
  for (let next; start !== 0 && (next = reader.transaction(sequence)); sequence++) {
    if (!next.whole || !next.closed || next.copies.some(([block]) => block >= blockCount)) {
      // A power cut can tear the last commit block. Only an asynchronous one can outrun the rest.
      const torn = !next.closed || (features & Feature.ASYNC_COMMIT) !== 0;
      if (torn && !reader.transaction(sequence + 1)) break;
      const obstacle = `transaction ${sequence} of its journal is damaged`;
      return { copies, nextSequence: sequence + 1, obstacle };
    }
    for (const [block, copy] of next.copies) copies.set(block, copy);
    for (const block of next.revoked) copies.delete(block);
  }
  const log: Log = { copies, nextSequence: sequence + 1 };
  if (features & Feature.FAST_COMMIT && start !== 0) {
    const head = journal.read(journal.end + 1);
    const isDue = getU32(head, FAST_HEAD.sequenceOffset) === sequence >>> 0;
    if (getU16(head, 0) === FAST_HEAD.tag && isDue) {
      log.obstacle = "its journal ends in fast_commit records, which Hornero cannot replay";
    }
  }
  return log;
}

/** Goes once round the ring, at most. */
class Reader {
  readonly #journal: Journal;
  readonly #tag: ReturnType<typeof tagLayout>;
  #passed = 0;
  /** The first kind of checksum, over the transaction so far. */
  #sum = CRC_START;

  constructor(journal: Journal) {
    this.#journal = journal;
    this.#tag = tagLayout(journal.superblock.features);
  }

  /** The next transaction, if it is there up to its commit block. */
  transaction(sequence: number): Transaction | undefined {
    const { seed, isSummed, room } = this.#journal;
    const found: Transaction = { copies: [], revoked: [], whole: true, closed: true };
    this.#sum = CRC_START;
    while (this.#passed < room) {
      const bytes = this.#journal.read(this.#advance());
      const header = Commit.at(bytes);
      if (header.magic !== MAGIC || header.sequence !== sequence >>> 0) break;
      if (header.type === BlockType.COMMIT) {
        const { checksum } = header;
        if (isSummed) found.closed = checksum === crc32cAround(seed, bytes, COMMIT_CHECKSUM_OFFSET);
        else if (this.#isSummedWhole && checksum !== 0) found.whole &&= checksum === this.#sum;
        return found;
      }
      if (isSummed && tailOf(bytes).value !== tailChecksum(seed, bytes)) found.whole = false;
      const end = bytes.length - (isSummed ? NarrowNumber.size : 0);
      if (header.type === BlockType.DESCRIPTOR) this.#copies(bytes, end, found);
      else if (header.type === BlockType.REVOCATION) this.#revocations(bytes, end, found);
      else break;
    }
  }

  get #isSummedWhole(): boolean {
    return (this.#journal.superblock.compatible & CHECKSUM_V1) !== 0;
  }

  #copies(descriptor: Uint8Array, end: number, found: Transaction): void {
    const journal = this.#journal;
    const { sequence } = Header.at(descriptor);
    const mask = journal.superblock.features & Feature.CHECKSUM_V3 ? ~0 : 0xffff;
    if (this.#isSummedWhole) this.#sum = crc32BigEndian(this.#sum, descriptor);
    for (let at = Header.size; at + this.#tag.size <= end;) {
      const { block, flags, checksum } = this.#tag.at(descriptor, at);
      const index = this.#advance();
      const escaped = (flags & TagFlag.ESCAPED) !== 0;
      found.copies.push([block, { source: journal.locate(index).start, escaped }]);
      if (journal.isSummed) {
        const sum = copyChecksum(journal.seed, sequence, journal.read(index));
        if ((sum ^ checksum) & mask) found.whole = false;
      } else if (this.#isSummedWhole) this.#sum = crc32BigEndian(this.#sum, journal.read(index));
      if (flags & TagFlag.LAST) break;
      at += this.#tag.size + (flags & TagFlag.NO_UUID ? 0 : UUID_SIZE);
    }
  }

  #revocations(bytes: Uint8Array, end: number, found: Transaction): void {
    const number = this.#journal.superblock.features & Feature.WIDE ? WideNumber : NarrowNumber;
    const { size } = Revocation.at(bytes);
    if (size > end) return void (found.whole = false);
    for (let at = Revocation.size; at + number.size <= size; at += number.size) {
      found.revoked.push(number.at(bytes, at).value);
    }
  }

  /** The index of the next block. */
  #advance(): number {
    const { superblock: { start, firstBlock }, room } = this.#journal;
    return firstBlock + (start - firstBlock + this.#passed++) % room;
  }
}
