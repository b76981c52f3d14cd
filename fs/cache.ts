/**
 * A bounded write-back cache over a block device, which keeps writes in a safe order.
 *
 * Every change is given a numbered stage. `flush` writes one stage at a time and syncs the device
 * after each, so a change never reaches the disk before one of a lower stage in the same batch.
 * Within a stage any sector may arrive first. Stage 0 is file data, and whatever else nothing on
 * the disk points to yet.
 *
 * A block that is changed at one stage and then at a higher one is written twice: a copy as it
 * stood, and later the rest. Changed at a lower stage afterwards, it still waits for the higher.
 *
 * Dirty blocks are written only by `spill` and `flush`, which a file system calls between its
 * operations. Large runs of file data go straight between the device and the caller's buffer, and
 * small ones are kept in a ring apart, so that they do not push the file system's own blocks out.
 * So is a run that is soon read again, as a program is.
 */
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../kernel/abi/errno.ts";
import { Arena } from "./arena.ts";
import { Ring } from "./ring.ts";

/** The stage of file data. */
export const DATA_STAGE = 0;

const KIB = 1024;
/** Clean blocks may take this much, clean file data as much again, and dirty blocks half of it. */
const DEFAULT_CAPACITY = 16 * KIB * KIB;
/** From this size on, a device call of its own costs less than copying through the cache. */
const DIRECT_SIZE = 32 * KIB;
const RUNS_REMEMBERED = 64;
const ARENA_SIZE = 1024 * KIB;
const LONGEST_RUN = 512 * KIB;
const RANDOM_READ_AHEAD = 8 * KIB;
const SEQUENTIAL_READ_AHEAD = 128 * KIB;

/** What a block is to hold on the disk once a stage is written. */
interface Version {
  block: number;
  stage: number;
  bytes: Uint8Array;
  /** The bytes are the arena's, and go back to it when stage 0 is written. */
  borrowed: boolean;
}

/** The cache. Block `n` starts at byte `n * blockSize`. A device's failure is thrown. */
export class BlockCache {
  /** How many whole blocks the device has. */
  readonly blockCount: number;
  /** Clean blocks, in two generations: one that is not used for a whole generation is dropped. */
  #young = new Map<number, Uint8Array>();
  #old = new Map<number, Uint8Array>();
  /** The newest version of each dirty block. */
  #dirty = new Map<number, Version>();
  /** How many of those are due after stage 0. */
  #staged = 0;
  /** Earlier versions of dirty blocks, due at lower stages. */
  #copies: Version[] = [];
  /** Clean blocks of file data. */
  readonly #data: Ring;
  /** The first blocks of the runs that were last read directly. */
  readonly #lately = new Set<number>();
  readonly #outgoing = new Arena(ARENA_SIZE);
  /** Whether the device holds writes that it has not synced. */
  #unsettled = false;
  readonly #scratch = new Arena(LONGEST_RUN);
  readonly #device: BlockDevice;
  readonly #generationSize: number;

  /** `blockSize` is whole sectors, up to 64 KiB. A last block that is not whole is out of reach. */
  constructor(device: BlockDevice, readonly blockSize: number, capacity = DEFAULT_CAPACITY) {
    this.#device = device;
    this.#generationSize = Math.ceil(capacity / blockSize / 2);
    this.#data = new Ring(blockSize, capacity);
    this.blockCount = Math.floor(device.size / blockSize);
  }

  /** How many blocks wait for a stage after the first. */
  get staged(): number {
    return this.#staged;
  }

  /** Whether there are changes that a power cut would lose. */
  get unsynced(): boolean {
    return this.#unsettled || this.#dirty.size > 0;
  }

  /** A block's bytes, only to be read, and only until it is next changed or written. */
  read(block: number): Uint8Array {
    return this.#dirty.get(block)?.bytes ?? this.#young.get(block) ?? this.#fetch(block);
  }

  /** A block's bytes, to be changed at once. */
  modify(block: number, stage: number): Uint8Array {
    const version = this.#dirty.get(block);
    if (!version) return this.#soil(block, stage, this.read(block));
    if (version.borrowed) Object.assign(version, { bytes: version.bytes.slice(), borrowed: false });
    if (version.stage < stage) {
      this.#copies.push({ ...version, bytes: version.bytes.slice() });
      if (version.stage === DATA_STAGE) this.#staged++;
      version.stage = stage;
    }
    return version.bytes;
  }

  /** Like `modify`, but the block starts as zeros and is not read. */
  create(block: number, stage: number): Uint8Array {
    if (this.#dirty.has(block)) return this.modify(block, stage).fill(0);
    this.#checkInside(block + 1);
    return this.#soil(block, stage, new Uint8Array(this.blockSize));
  }

  /** Reads file data at any byte position. */
  readData(position: number, into: Uint8Array): void {
    this.#split(position, into, (block, offset, part) => {
      if (part.length <= this.blockSize) {
        return part.set(this.#readData(block).subarray(offset, offset + part.length));
      }
      if (part.length <= LONGEST_RUN && this.#lately.has(block)) {
        for (let at = 0; at < part.length; at += this.blockSize) {
          part.set(this.#readData(block++), at);
        }
        return;
      }
      if (this.#lately.size === RUNS_REMEMBERED) this.#lately.clear();
      this.#lately.add(block);
      check(this.#device.read(block * this.blockSize, part));
      for (let at = 0; at < part.length && this.#dirty.size > 0; at += this.blockSize) {
        const newer = this.#dirty.get(block++);
        if (newer) part.set(newer.bytes, at);
      }
    });
  }

  /**
   * Writes file data at any byte position. If the blocks are `fresh` they hold nothing worth
   * keeping, and what `bytes` does not cover of the first and the last becomes zeros.
   */
  writeData(position: number, bytes: Uint8Array, fresh: boolean): void {
    this.#split(position, bytes, (block, offset, part) => {
      if (part.length <= this.blockSize) {
        const blank = fresh || part.length === this.blockSize;
        const target = this.#dirty.get(block)?.bytes ?? this.#soilData(block, blank);
        if (fresh) target.fill(0);
        return target.set(part, offset);
      }
      this.#unsettled = true;
      check(this.#device.write(block * this.blockSize, part));
      for (let at = 0; at < part.length; at += this.blockSize, block++) {
        this.#dropDirty(block);
        this.#dropClean(block);
      }
    });
  }

  /**
   * Keeps the cache within its bound: call it between operations. It writes stage 0 early, which
   * needs no sync, and returns true if that was not enough and it is time to flush.
   */
  spill(): boolean {
    const crowded = this.#dirty.size + this.#copies.length >= this.#generationSize;
    if (!crowded && this.#outgoing.room > ARENA_SIZE / 4) return false;
    this.#retire(this.#write(DATA_STAGE), DATA_STAGE);
    return crowded && this.#dirty.size + this.#copies.length >= this.#generationSize / 2;
  }

  /** What a stage is to write, lowest block first. The bytes are only to be read. */
  due(stage: number): { block: number; bytes: Uint8Array }[] {
    return this.#due(stage);
  }

  /** Writes and syncs each stage up to `last`. What a failing device did not sync stays dirty. */
  flush(last = Infinity): void {
    const stages = new Set([DATA_STAGE]);
    for (const { stage } of [...this.#copies, ...this.#dirty.values()]) stages.add(stage);
    for (const stage of [...stages].sort((a, b) => a - b)) {
      if (stage > last) break;
      const written = this.#write(stage);
      if (this.#unsettled) check(this.#device.sync());
      this.#unsettled = false;
      this.#retire(written, stage);
    }
  }

  /** Cuts a transfer into pieces of single blocks and at most one long run of whole blocks. */
  #split(
    position: number,
    bytes: Uint8Array,
    transfer: (block: number, offset: number, part: Uint8Array) => void,
  ): void {
    const size = this.blockSize;
    this.#checkInside(Math.ceil((position + bytes.length) / size));
    for (let done = 0; done < bytes.length;) {
      const offset = (position + done) % size;
      const left = bytes.length - done;
      const whole = left - left % size;
      const length = offset === 0 && whole >= DIRECT_SIZE ? whole : Math.min(left, size - offset);
      transfer((position + done - offset) / size, offset, bytes.subarray(done, done + length));
      done += length;
    }
  }

  #due(stage: number): Version[] {
    return [...this.#copies, ...this.#dirty.values()]
      .filter((version) => version.stage === stage).sort((a, b) => a.block - b.block);
  }

  /** Sends one stage to the device, neighbours together. */
  #write(stage: number): Version[] {
    const due = this.#due(stage);
    const size = this.blockSize;
    for (let first = 0, count = 1; first < due.length; first += count, count = 1) {
      const start = due[first]!.block;
      while (due[first + count]?.block === start + count && count * size < LONGEST_RUN) count++;
      this.#scratch.reset();
      const run = this.#scratch.take(count * size);
      for (let i = 0; i < count; i++) run.set(due[first + i]!.bytes, i * size);
      this.#unsettled = true;
      check(this.#device.write(start * size, run));
    }
    return due;
  }

  #retire(written: Version[], stage: number): void {
    this.#copies = this.#copies.filter((copy) => copy.stage !== stage);
    for (const version of written) {
      if (this.#dirty.get(version.block) !== version) continue;
      this.#dropDirty(version.block);
      if (version.borrowed) this.#data.keep(version.block, version.bytes);
      else this.#keep(version.block, version.bytes);
    }
    if (stage === DATA_STAGE) this.#outgoing.reset();
  }

  #fetch(block: number): Uint8Array {
    const known = this.#old.get(block) ?? this.#data.get(block)?.slice();
    if (known) return this.#keep(block, known);
    const blocks = this.#readAhead(block, this.#has(block - 1));
    return blocks.map((bytes, i) => this.#keep(block + i, bytes.slice()))[0]!;
  }

  /** Like `read`, but good only until the next call. */
  #readData(block: number): Uint8Array {
    const known = this.#dirty.get(block)?.bytes ?? this.#data.get(block) ??
      this.#young.get(block) ?? this.#old.get(block);
    if (known) return known;
    const blocks = this.#readAhead(block, !!this.#data.get(block - 1) || this.#has(block - 1));
    blocks.forEach((bytes, i) => this.#data.keep(block + i, bytes));
    return blocks[0]!;
  }

  /** Reads a block, and some of the unknown ones after it. They are good until the next call. */
  #readAhead(block: number, sequential: boolean): Uint8Array[] {
    this.#checkInside(block + 1);
    const size = this.blockSize;
    const ahead = sequential ? SEQUENTIAL_READ_AHEAD : RANDOM_READ_AHEAD;
    const most = Math.min(ahead, this.#device.size - block * size) / size;
    let count = 1;
    while (count + 1 <= most && !this.#has(block + count) && !this.#data.get(block + count)) {
      count++;
    }
    this.#scratch.reset();
    const run = this.#scratch.take(count * size);
    if (count === 1 || this.#device.read(block * size, run) < 0) {
      // A bad sector further on is no reason to fail this block.
      count = 1;
      check(this.#device.read(block * size, run.subarray(0, size)));
    }
    return Array.from({ length: count }, (_, i) => run.subarray(i * size, (i + 1) * size));
  }

  #has(block: number): boolean {
    return this.#young.has(block) || this.#old.has(block) || this.#dirty.has(block);
  }

  #keep(block: number, bytes: Uint8Array): Uint8Array {
    if (this.#young.size >= this.#generationSize) {
      [this.#old, this.#young] = [this.#young, new Map()];
    }
    this.#young.set(block, bytes);
    return bytes;
  }

  #soil(block: number, stage: number, bytes: Uint8Array, borrowed = false): Uint8Array {
    this.#dropClean(block);
    this.#dirty.set(block, { block, stage, bytes, borrowed });
    if (stage > DATA_STAGE) this.#staged++;
    return bytes;
  }

  /** Makes a block of data dirty. If it is `blank`, the caller will fill all of it. */
  #soilData(block: number, blank: boolean): Uint8Array {
    const size = this.blockSize;
    const borrowed = this.#outgoing.room >= size;
    const bytes = borrowed ? this.#outgoing.take(size) : new Uint8Array(size);
    if (!blank) bytes.set(this.#readData(block));
    return this.#soil(block, DATA_STAGE, bytes, borrowed);
  }

  #dropDirty(block: number): void {
    if ((this.#dirty.get(block)?.stage ?? DATA_STAGE) > DATA_STAGE) this.#staged--;
    this.#dirty.delete(block);
  }

  #dropClean(block: number): void {
    this.#young.delete(block);
    this.#old.delete(block);
    this.#data.drop(block);
  }

  #checkInside(endBlock: number): void {
    if (endBlock > this.blockCount) {
      throw new SystemError(Errno.EIO, "The volume goes on past the end of its disk");
    }
  }
}
