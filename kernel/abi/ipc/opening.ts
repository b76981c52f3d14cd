/**
 * An opening: one open file, device or end of a pipe. Descriptors that share it share its position.
 *
 * The record is in the RAM, so it outlives its server. Only that server writes it, one request at a
 * time, so nobody needs a lock. Its owner is the process that opened it, until a second one gets it.
 * From then on it is the kernel's, which counts the holders. Only the owner may have it destroyed.
 */
import { Errno } from "../errno.ts";
import { MAX_OPENINGS, MAX_PATH, MAX_PROCESSES, MAX_TRANSFER } from "../limits.ts";
import type { FileKind } from "../stat.ts";
import { AT_CURSOR, Whence } from "../syscalls.ts";
import { decodeText, encodeTextInto, textSize } from "../text.ts";
import { type Memory, OPENING_SIZE, OPENINGS_ADDRESS, OWNERS_ADDRESS } from "./memory.ts";

/** In place of a server: the opening is one end of the pipe whose number is its handle. */
export const RING = -1;
/** The words in a list of waiting processes. */
export const WAITER_WORDS = MAX_PROCESSES / 32;

const FIELDS = "key server handle kind mode position generation changedIn spoiled size".split(" ");
const RECORD_SIZE = OPENING_SIZE - (MAX_PATH + 1);
const KEYS = Math.floor(2 ** 31 / MAX_OPENINGS) * MAX_OPENINGS;

/** Whether a number can be a position or a size. */
export function isPosition(value: number): boolean {
  return value >= 0 && Number.isSafeInteger(value + MAX_TRANSFER);
}

/** One thread's view of one record. */
export class Opening {
  /** What messages call it. It changes when the record is used again. */
  declare key: number;
  declare server: number;
  /** What the server calls it. */
  declare handle: number;
  declare kind: FileKind;
  declare mode: number;
  declare position: number;
  /** Which incarnation of a file server gave the handle. */
  declare generation: number;
  /** The file server's count of syncs when the file was last changed through it, or -1. */
  declare changedIn: number;
  /** Set once its writes may have been lost. It then gives EIO for good. */
  declare spoiled: number;
  /** The bytes in `path`. */
  declare private size: number;
  /** The processes that are polling it. */
  readonly waiters: Int32Array;
  readonly #fields: Float64Array;
  readonly #path: Uint8Array;

  static {
    FIELDS.forEach((name, at) =>
      Object.defineProperty(this.prototype, name, {
        get(this: Opening): number {
          return this.#fields[at]!;
        },
        set(this: Opening, value: number): void {
          this.#fields[at] = value;
        },
      })
    );
  }

  constructor(memory: Memory, readonly number: number, private readonly owners: Int32Array) {
    const address = OPENINGS_ADDRESS + number * OPENING_SIZE;
    this.#fields = new Float64Array(memory.buffer, address, FIELDS.length);
    this.waiters = memory.words(address + this.#fields.byteLength, WAITER_WORDS);
    this.#path = memory.bytes.subarray(address + RECORD_SIZE, address + OPENING_SIZE);
  }

  /** An endpoint, or -1 while the record is free. */
  get owner(): number {
    return Atomics.load(this.owners, this.number) - 1;
  }
  set owner(endpoint: number) {
    Atomics.store(this.owners, this.number, endpoint + 1);
  }

  /** The path that it was opened by, on its volume if it has one. */
  get path(): string {
    return decodeText(this.#path, 0, this.size);
  }
  set path(path: string) {
    const fits = path.length * 3 <= MAX_PATH || textSize(path) <= MAX_PATH;
    this.size = fits ? encodeTextInto(path, this.#path, 0) : 0;
  }

  /** Where a read or a write at `position` starts. */
  start(position: number): number {
    return position === AT_CURSOR ? this.position : isPosition(position) ? position : -Errno.EINVAL;
  }

  /** Where a seek leads. */
  target(offset: number, whence: number, size: () => number): number {
    if (Whence[whence] === undefined) return -Errno.EINVAL;
    const base = whence === Whence.END ? size() : whence === Whence.CURRENT ? this.position : 0;
    if (base < 0) return base;
    return Number.isSafeInteger(base + offset) && base + offset >= 0
      ? base + offset
      : -Errno.EINVAL;
  }

  free(): void {
    this.key = -this.key;
    this.changedIn = -1;
    this.owner = -1;
  }
}

/** The table of openings. */
export class Openings {
  readonly #owners: Int32Array;
  readonly #views: Opening[] = [];

  constructor(private readonly memory: Memory) {
    this.#owners = memory.words(OWNERS_ADDRESS, MAX_OPENINGS);
  }

  /** Takes a free record. Processes cannot hold as many as there are. */
  add(owner: number, server: number, handle: number, kind: FileKind, mode: number): Opening {
    let number = 0;
    while (this.#owners[number] || Atomics.compareExchange(this.#owners, number, 0, owner + 1)) {
      number = (number + 1) % MAX_OPENINGS;
    }
    const opening = this.#at(number);
    opening.key = (-opening.key || number) % (KEYS - MAX_OPENINGS) + MAX_OPENINGS;
    opening.server = server;
    opening.handle = handle;
    opening.kind = kind;
    opening.mode = mode;
    opening.position = opening.spoiled = 0;
    opening.changedIn = -1;
    return opening;
  }

  /** Any number may be asked for: one that is no opening's key gives nothing. */
  find(key: number): Opening | undefined {
    if (!(key >= MAX_OPENINGS) || !this.#owners[key % MAX_OPENINGS]) return undefined;
    const opening = this.#at(key % MAX_OPENINGS);
    return opening.key === key ? opening : undefined;
  }

  /** Those that `owner` has. */
  *of(owner: number): Generator<Opening> {
    for (let at = 0; (at = this.#owners.indexOf(owner + 1, at) + 1);) yield this.#at(at - 1);
  }

  /** All that are in use. */
  *[Symbol.iterator](): Generator<Opening> {
    for (let at = 0; at < MAX_OPENINGS; at++) if (this.#owners[at]) yield this.#at(at);
  }

  #at(number: number): Opening {
    return this.#views[number] ??= new Opening(this.memory, number, this.#owners);
  }
}
