/**
 * Reaches the blocks that hold the volume's own records, and names the stages of a write.
 *
 * A checksum is verified when its record is first read. It is renewed by `seal`, once for all the
 * changes since the last, so `seal` must come before anything is flushed.
 */
import { getU32, setU32 } from "../../../kernel/abi/data/layout.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { type BlockCache, DATA_STAGE } from "../../cache.ts";
import type { Geometry } from "../layout/geometry.ts";

/** The safe order: a thing is on the disk before what points to it, and outlasts it. */
export enum Stage {
  /** File data, new blocks of any kind, and the bits that mark things as taken. */
  DATA = DATA_STAGE,
  /** Indirect blocks that the disk already points to. */
  POINTERS = 1,
  INODES = 2,
  NAMES = 3,
  /** Inodes that have lost their last name. */
  DEAD_INODES = 4,
  /** The bits that mark things as free. */
  FREE_SPACE = 5,
  /** A journal needs no order among records, so where there is one they all have this stage. */
  JOURNALED = 6,
}

/** The volume contradicts itself. */
export class Damage extends SystemError {
  constructor(readonly finding: string) {
    super(Errno.EIO, `The volume is damaged: ${finding}`);
  }
}

/** Neighbouring blocks or inodes. */
export interface Run {
  start: number;
  count: number;
}

/** Says where a block keeps its checksum, and what that ought to be. */
export type Summer = (bytes: Uint8Array) => { at: number; sum: number };

/** The blocks of records on one volume. Without checksums, a `Summer` is never called. */
export class Metadata {
  /**
   * While this is set, a wrong checksum is no damage, and what would renew it is gathered here.
   * That is for a volume that was cut off in a write which no journal protected.
   */
  stale: (() => void)[] | undefined;
  readonly #cache: BlockCache;
  readonly #journaled: boolean;
  readonly #summed: boolean;
  readonly #verified = new WeakSet<Uint8Array>();
  readonly #unsealed = new Map<number, Summer>();

  constructor(cache: BlockCache, { has }: Geometry) {
    this.#cache = cache;
    this.#journaled = has.journal;
    this.#summed = has.checksums;
  }

  /** A block's bytes, only to be read. */
  read(block: number, summer: Summer): Uint8Array {
    const bytes = this.#cache.read(block);
    if (!this.#summed || this.#verified.has(bytes) || this.#unsealed.has(block)) return bytes;
    const { at, sum } = summer(bytes);
    if (getU32(bytes, at) !== sum) {
      this.mismatch(`block ${block}`, () => this.edit(block, Stage.DATA, summer));
    }
    this.#verified.add(bytes);
    return bytes;
  }

  /** A block's bytes, to be changed at once. */
  edit(block: number, stage: Stage, summer?: Summer): Uint8Array {
    if (summer && this.#summed) {
      this.read(block, summer);
      this.#unsealed.set(block, summer);
    }
    return this.#cache.modify(block, this.#journaled ? Stage.JOURNALED : stage);
  }

  /** A block of zeros, which nothing on the disk points to yet. */
  create(block: number, summer?: Summer): Uint8Array {
    if (summer && this.#summed) this.#unsealed.set(block, summer);
    return this.#cache.create(block, this.#journaled ? Stage.JOURNALED : Stage.DATA);
  }

  /** Deals with a wrong checksum. */
  mismatch(what: string, renew: () => void): void {
    if (!this.stale) throw new Damage(`the checksum of ${what} is wrong`);
    this.stale.push(renew);
  }

  seal(): void {
    for (const [block, summer] of this.#unsealed) {
      const bytes = this.edit(block, Stage.DATA);
      const { at, sum } = summer(bytes);
      setU32(bytes, at, sum);
    }
    this.#unsealed.clear();
  }
}
