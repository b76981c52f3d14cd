/**
 * The contents of files: read, write and truncate.
 *
 * A file's size grows only once its bytes are in place, so it never shows what a cluster held
 * before. FAT has no holes: a gap is really filled with zeros.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Batch } from "./batch.ts";
import type { Chain } from "./chain.ts";
import type { Disk } from "./disk.ts";
import { Attribute, setCluster } from "./entry.ts";
import type { Node } from "./node.ts";
import type { Nodes } from "./nodes.ts";
import type { Clock } from "./time.ts";

/** An entry has 32 bits for the size. */
const MAX_FILE_SIZE = 2 ** 32 - 1;
const ZEROS_AT_ONCE = 1024 * 1024;
const NOTHING = new Uint8Array(0);

/** The methods are those of `Volume`. */
export class Files {
  readonly #disk: Disk;
  readonly #nodes: Nodes;
  readonly #batch: Batch;
  readonly #clock: Clock;

  constructor(disk: Disk, nodes: Nodes, batch: Batch, clock: Clock) {
    this.#disk = disk;
    this.#nodes = nodes;
    this.#batch = batch;
    this.#clock = clock;
  }

  read(node: Node, position: number, into: Uint8Array): number {
    const chain = this.#chain(node, position);
    const count = Math.max(0, Math.min(into.length, node.entry.size - position));
    const { cache } = this.#disk;
    chain.split(position, into.subarray(0, count), (at, part) => cache.readData(at, part));
    return count;
  }

  write(node: Node, position: number, bytes: Uint8Array): number {
    const chain = this.#chain(node, position);
    if (bytes.length === 0) return 0;
    if (position >= MAX_FILE_SIZE) throw tooLarge();
    const room = chain.size + this.#batch.free * this.#disk.geometry.clusterSize;
    const count = Math.min(bytes.length, MAX_FILE_SIZE - position, room - position);
    if (count <= 0) throw new SystemError(Errno.ENOSPC);
    this.#put(node, chain, position, bytes.subarray(0, count));
    return count;
  }

  truncate(node: Node, size: number): void {
    if (size > MAX_FILE_SIZE) throw tooLarge();
    const chain = this.#chain(node, size);
    if (size > node.entry.size) return this.#put(node, chain, size, NOTHING);
    this.#batch.shorten(chain, this.#disk.clustersFor(size));
    this.#record(node, chain, size);
  }

  #chain(node: Node, position: number): Chain {
    if (node.isFolder) throw new SystemError(Errno.EISDIR);
    if (!Number.isInteger(position) || position < 0) throw new SystemError(Errno.EINVAL);
    return this.#nodes.chain(node);
  }

  /** Writes `bytes`, after any zeros that must come before them. A failure takes no clusters. */
  #put(node: Node, chain: Chain, position: number, bytes: Uint8Array): void {
    const { length } = chain;
    let { size } = node.entry;
    const end = position + bytes.length;
    this.#batch.lengthen(chain, this.#disk.clustersFor(end));
    try {
      const zeros = size < position && new Uint8Array(Math.min(ZEROS_AT_ONCE, position - size));
      while (zeros && size < position) {
        const part = zeros.subarray(0, position - size);
        this.#store(chain, size, part, size);
        size += part.length;
      }
      this.#store(chain, position, bytes, size);
    } catch (error) {
      this.#batch.shorten(chain, length);
      throw error;
    }
    this.#record(node, chain, Math.max(size, end));
  }

  /** Blocks that lie wholly past `size` hold nothing yet, and so are not read first. */
  #store(chain: Chain, position: number, bytes: Uint8Array, size: number): void {
    const { cache } = this.#disk;
    const old = Math.ceil(size / cache.blockSize) * cache.blockSize - position;
    const writer = (fresh: boolean) => (at: number, part: Uint8Array) => {
      cache.writeData(at, part, fresh);
      cache.spill();
    };
    if (old > 0) chain.split(position, bytes.subarray(0, old), writer(false));
    if (old < bytes.length) chain.split(position + old, bytes.subarray(old), writer(true));
  }

  #record(node: Node, chain: Chain, size: number): void {
    const { entry } = node;
    const stamp = this.#clock.now();
    // A database that overwrites and syncs many times a second then waits for one step, not two.
    const same = entry.size === size && entry.modified === stamp;
    if (same && size > 0 && entry.attributes & Attribute.ARCHIVE) return;
    entry.size = size;
    entry.modified = stamp;
    entry.attributes |= Attribute.ARCHIVE;
    setCluster(entry, this.#disk.geometry.width, chain.first);
    this.#batch.change(node);
  }
}

function tooLarge(): SystemError {
  return new SystemError(Errno.EFBIG, "File too large: a file on FAT must be under 4 GiB");
}
