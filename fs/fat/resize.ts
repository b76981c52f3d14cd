/**
 * Copies a volume onto a larger device.
 *
 * More clusters need a longer table, which lies in front of them all, and no order of writes can
 * move them in place and keep every file safe. So the volume is packed anew elsewhere. Folders are
 * copied slot for slot, and nothing in them changes but the numbers of clusters.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import {
  BootSector,
  FIRST_CLUSTER,
  type Geometry,
  readGeometry,
  SLOT_SIZE,
  writePlan,
} from "./boot_sector.ts";
import { Chain, fixedRoot, type Region } from "./chain.ts";
import { Disk } from "./disk.ts";
import { DOT, DOT_DOT, Entry, getCluster, hasName, isFolder, setCluster } from "./entry.ts";
import { startTables } from "./format.ts";
import { readListing } from "./listing.ts";
import { planGrowth } from "./plan.ts";
import { isFlaggedDirty, storeFreeCount } from "./state.ts";
import { Survey } from "./survey.ts";
import { Table } from "./table.ts";

/** A folder, the first cluster of its copy, and that of its parent's. The root's are 0. */
interface Move {
  region: Region;
  cluster: number;
  parent: number;
}

const PIECE_SIZE = 512 * 1024;

/** It pauses between pieces. `larger` must read as zeros, and `device` is only read. */
export function* resizeInto(device: BlockDevice, larger: BlockDevice): Generator<void> {
  const from = new Disk(device);
  const table = new Table(from);
  const fault = from.shortfall ??
    (isFlaggedDirty(from, table)
      ? "it was not unmounted cleanly"
      : new Survey(from, table).findings.find(({ harmless }) => !harmless)?.description);
  if (fault) {
    throw new SystemError(Errno.EIO, `Cannot grow the volume before it is mended: ${fault}`);
  }
  if (larger.size < from.geometry.size) {
    const message = `Cannot shrink the volume: it has ${from.geometry.size} bytes`;
    throw new SystemError(Errno.EINVAL, message);
  }
  copyReserved(from, larger);
  yield* new Packer(from, table, new Disk(larger)).pack();
}

/** Copies the boot code and all else before the table, with the new figures. */
function copyReserved(from: Disk, larger: BlockDevice): void {
  const { width, reservedSize, backupStart } = from.geometry;
  const reserved = new Uint8Array(reservedSize);
  from.cache.readData(0, reserved);
  const boot = reserved.subarray(0, BootSector.size);
  const fatCount = width === 32 ? BootSector.at(boot).fatCount : from.geometry.fats.length;
  const plan = planGrowth(from.geometry, fatCount, larger.size);
  writePlan(boot, width, plan);
  reserved.set(boot, backupStart);
  check(larger.write(0, reserved));
  startTables(larger, readGeometry(boot) as Geometry, plan.media);
}

/** Zeros need not be written, so a sparse image stays sparse. */
function isBlank(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0) return false;
  return true;
}

class Packer {
  readonly #table: Table;
  readonly #buffer = new Uint8Array(PIECE_SIZE);
  #next = FIRST_CLUSTER;

  constructor(readonly from: Disk, readonly oldTable: Table, readonly to: Disk) {
    this.#table = new Table(to);
  }

  *pack(): Generator<void> {
    const { from, to } = this;
    const { rootCluster } = from.geometry;
    const root = rootCluster ? this.#folder(rootCluster) : fixedRoot(from);
    if (rootCluster) this.#take(root.size);
    const moves = [{ region: root, cluster: 0, parent: 0 }];
    for (let move; (move = moves.pop());) yield* this.#copyFolder(move, moves);
    storeFreeCount(to, to.geometry.clusters + FIRST_CLUSTER - this.#next);
    this.#table.flush();
  }

  *#copyFolder({ region, cluster, parent }: Move, moves: Move[]): Generator<void> {
    const { from, to } = this;
    const { width, rootCluster, rootStart } = to.geometry;
    const slots = new Uint8Array(region.size);
    for (let at = 0; at < slots.length; at += SLOT_SIZE) {
      const entry = Entry.at(slots, at);
      entry.bytes = from.view(Entry, region.locate(at)).bytes;
      if (isFolder(entry) && hasName(entry, DOT)) setCluster(entry, width, cluster);
      if (isFolder(entry) && hasName(entry, DOT_DOT)) setCluster(entry, width, parent);
    }
    for (const { slot } of readListing(from, region).names) {
      const entry = Entry.at(slots, slot * SLOT_SIZE);
      const inner = isFolder(entry) ? this.#folder(getCluster(entry, width)) : undefined;
      const first = this.#take(inner?.size ?? entry.size);
      if (inner) moves.push({ region: inner, cluster: first, parent: cluster });
      else yield* this.#copyFile(getCluster(entry, width), entry.size, to.clusterStart(first));
      setCluster(entry, width, first);
    }
    const first = cluster || rootCluster;
    to.cache.writeData(first ? to.clusterStart(first) : rootStart, slots, false);
  }

  *#copyFile(cluster: number, size: number, position: number): Generator<void> {
    const { from, to } = this;
    const chain = new Chain(from);
    chain.follow(this.oldTable, cluster, from.clustersFor(size), undefined);
    for (let done = 0; done < size; done += PIECE_SIZE) {
      const piece = this.#buffer.subarray(0, size - done);
      chain.split(done, piece, (at, part) => from.cache.readData(at, part));
      if (!isBlank(piece)) to.cache.writeData(position + done, piece, true);
      to.cache.spill();
      yield;
    }
  }

  #folder(cluster: number): Chain {
    const chain = new Chain(this.from);
    chain.followFolder(this.oldTable, cluster, undefined);
    return chain;
  }

  /** The first of enough new clusters for `size` bytes, or 0 for none. */
  #take(size: number): number {
    const [first, count] = [this.#next, this.to.clustersFor(size)];
    if (count === 0) return 0;
    if (!this.to.isCluster(first + count - 1)) {
      const why = `it needs clusters of ${this.to.geometry.clusterSize} bytes at that size`;
      throw new SystemError(
        Errno.ENOSPC,
        `Cannot grow the volume: ${why}, and its files won't fit`,
      );
    }
    this.#table.linkRun(first, count);
    this.#next += count;
    return first;
  }
}
