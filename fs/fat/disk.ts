/**
 * A FAT volume's device, seen through its geometry and the cache.
 *
 * Whatever is in the cache may reach the disk at any moment and in any order. A change that has to
 * wait for another is kept out of the cache, in `batch.ts`, until its turn.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Layout } from "../../kernel/abi/data/layout.ts";
import { BlockCache, DATA_STAGE } from "../cache.ts";
import { readPadded } from "../partitions/partition.ts";
import type { CodePage } from "../volume.ts";
import { findGeometry, FIRST_CLUSTER, type Geometry, isBootSector } from "./boot_sector.ts";

const LARGEST_BLOCK = 4096;

/** The volume contradicts itself in a way that no power cut explains. */
export class Damage extends SystemError {
  /** The same, as the reason for being read-only. */
  readonly reason: string;

  constructor(what: string) {
    super(Errno.EIO, `The volume is damaged: ${what}`);
    this.reason = `it is damaged: ${what}`;
  }
}

/** Byte positions here count from the start of the volume. */
export class Disk {
  readonly geometry: Geometry;
  readonly cache: BlockCache;
  /** Says so if the device ends before the volume does. */
  readonly shortfall: string | undefined;

  /** Reads the boot sector. Throws EINVAL if it describes no volume. */
  constructor(device: BlockDevice, readonly codePage?: CodePage) {
    let head = readPadded(device, 0, device.sectorSize);
    if (!isBootSector(head)) head = readPadded(device, 0, 2 * device.sectorSize);
    const geometry = findGeometry(head, device.size) ?? "the first sector is not a FAT boot sector";
    if (typeof geometry === "string") throw refusal(geometry);
    if (geometry.sectorSize < device.sectorSize) throw refusal("its sectors are too small");
    this.geometry = geometry;
    this.shortfall = device.size < geometry.size
      ? `the image has only ${device.size} of the volume's ${geometry.size} bytes`
      : undefined;

    // No block may span two clusters, and none may hide the last sectors of a short image.
    let blockSize = Math.min(LARGEST_BLOCK, geometry.clusterSize);
    while (geometry.dataStart % blockSize !== 0) blockSize /= 2;
    this.cache = new BlockCache(device, this.shortfall ? device.sectorSize : blockSize);
  }

  isCluster(cluster: number): boolean {
    return cluster >= FIRST_CLUSTER && cluster < FIRST_CLUSTER + this.geometry.clusters;
  }

  clusterStart(cluster: number): number {
    return this.geometry.dataStart + (cluster - FIRST_CLUSTER) * this.geometry.clusterSize;
  }

  /** How many clusters it takes to hold `size` bytes. */
  clustersFor(size: number): number {
    return Math.ceil(size / this.geometry.clusterSize);
  }

  /** The record at `position`, only to be read. */
  view<T>(shape: Layout<T>, position: number): Readonly<T> {
    const { blockSize } = this.cache;
    return shape.at(this.cache.read(Math.floor(position / blockSize)), position % blockSize);
  }

  /** The record at `position`, to be changed at once. */
  edit<T>(shape: Layout<T>, position: number): T {
    return this.change(position, shape.at);
  }

  /** Gives `edit` the block that holds `position`, and the place in it, to be changed at once. */
  change<T>(position: number, edit: (block: Uint8Array, at: number) => T): T {
    const { blockSize } = this.cache;
    return edit(
      this.cache.modify(Math.floor(position / blockSize), DATA_STAGE),
      position % blockSize,
    );
  }

  /** Fills a cluster with zeros. */
  blank(cluster: number): void {
    const { blockSize } = this.cache;
    const first = this.clusterStart(cluster) / blockSize;
    const count = this.geometry.clusterSize / blockSize;
    for (let i = 0; i < count; i++) this.cache.create(first + i, DATA_STAGE);
  }
}

function refusal(reason: string): SystemError {
  return new SystemError(Errno.EINVAL, `Cannot mount the FAT volume: ${reason}`);
}
