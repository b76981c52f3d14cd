/** Where everything lies on an ext volume, for a map. Files are as a replay would leave them. */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { type Area, type Entry, type Span, spansWhere, type VolumeLayout } from "../map/layout.ts";
import type { Batch } from "./batch.ts";
import { hasBlocks, hostClock, kindOf, sizeOf } from "./files/inode.ts";
import { isDots } from "./folders/entries.ts";
import { InodeFlag, ROOT_INODE } from "./layout/records.ts";
import * as records from "./map_records.ts";
import { Opening } from "./opening.ts";
import { isSet } from "./store/bitmap.ts";

/** One ext2, ext3 or ext4 volume. */
export class ExtLayout implements VolumeLayout {
  readonly unit = "block";
  readonly root = ROOT_INODE;
  readonly blockSize: number;
  readonly blockCount: number;
  readonly #batch: Batch;

  constructor(device: BlockDevice) {
    const { store } = this.#batch = new Opening(device, hostClock).batch;
    // Its server may be writing, so a wrong checksum proves nothing.
    store.metadata.stale = [];
    this.blockSize = store.geometry.blockSize;
    this.blockCount = store.presentBlocks;
  }

  *fixedAreas(): Generator<Area> {
    const { geometry, superblock } = this.#batch.store;
    const count = geometry.superblockAt(0);
    yield { start: 0, count, kind: "boot", label: "room for a boot loader" };
    for (let group = 0; group < geometry.groupCount; group++) yield* this.#groupAreas(group);
    if (!geometry.has.journal) return;
    const journal = { kind: "journal", label: "the journal", decode: records.journal } as const;
    yield* this.#areasOf(superblock.journalInode, "the journal", journal);
  }

  *taken(): Generator<Span> {
    const { geometry, groups, geometry: { blocksPerCluster } } = this.#batch.store;
    for (let group = 0; group < geometry.groupCount; group++) {
      if (!groups.hasBitmap(group, "block")) continue;
      const bitmap = groups.bitmap(group, "block");
      const start = geometry.groupStart(group);
      const isTaken = (block: number) => isSet(bitmap, (block - start) / blocksPerCluster | 0);
      yield* spansWhere(start, start + geometry.groupSize(group), isTaken);
    }
  }

  *list(folder: number): Generator<Entry> {
    const { folders, store } = this.#batch;
    for (const { name, inode, kind } of folders.scan(folder)) {
      if (isDots(name)) continue;
      const known = kind === FileKind.UNKNOWN ? kindOf(store.inode(inode)) : kind;
      yield { name, number: inode, isFolder: known === FileKind.DIRECTORY };
    }
  }

  file({ number, isFolder }: Entry, path: string): { size: number; areas: Area[] } {
    const { store } = this.#batch;
    const record = store.inode(number);
    const owner = `${path} (inode ${number})`;
    const areas = this.#areasOf(
      number,
      owner,
      isFolder
        ? { kind: "folder", label: `the entries of ${owner}`, decode: records.folder }
        : { kind: "data", label: `the data of ${owner}` },
    );
    if (record.attributeBlock !== 0) {
      const label = `the extended attributes of ${owner}`;
      areas.push({ start: record.attributeBlock, count: 1, kind: "table", label });
    }
    return { size: sizeOf(store.geometry, record), areas };
  }

  #areasOf(inode: number, owner: string, contents: Omit<Area, keyof Span>): Area[] {
    const { store, maps } = this.#batch;
    const record = store.inode(inode);
    const map: Omit<Area, keyof Span> = record.flags & InodeFlag.EXTENTS
      ? { kind: "table", label: `a node of the extent tree of ${owner}`, decode: records.extents }
      : { kind: "table", label: `an indirect block of ${owner}`, decode: records.pointers };
    const areas: Area[] = [];
    if (!hasBlocks(store.geometry, record)) return areas;
    maps.for(record).walk(inode, ({ start, count, holds }) => {
      const last = areas.at(-1);
      const what = holds === "map" ? map : contents;
      if (last?.label === what.label && last.start + last.count === start) last.count += count;
      else areas.push({ ...what, start, count });
    });
    return areas;
  }

  *#groupAreas(group: number): Generator<Area> {
    const { geometry, groups } = this.#batch.store;
    const table = (start: number, count: number, label: string) =>
      ({ start, count, kind: "table", label }) as const;
    const copy = group === 0 ? "" : "a copy of ";
    if (geometry.hasSuperblock(group)) {
      yield {
        ...table(geometry.superblockAt(group), 1, `${copy}the superblock`),
        kind: "boot",
        decode: (bytes) => records.superblock(geometry, group, bytes),
      };
    }
    const { first, count } = geometry.descriptorCopies(group);
    const start = geometry.descriptorCopiesAt(group);
    yield {
      ...table(start, count, `${copy}the groups' descriptors`),
      decode: (bytes, index) => records.descriptors(geometry, first + index, bytes),
    };
    const headEnd = geometry.groupStart(group) + geometry.headSize(group);
    yield table(start + count, headEnd - start - count, "room for more descriptors");

    const { blockBitmap, inodeBitmap, inodeTable } = groups.tables(group);
    const { inodesPerGroup, blocksPerCluster, inodeTableBlocks } = geometry;
    const firstInode = group * inodesPerGroup + 1;
    const clusters = Math.ceil(geometry.groupSize(group) / blocksPerCluster);
    yield {
      ...table(blockBitmap, 1, `the block bitmap of group ${group}`),
      decode: (bytes) =>
        records.bitmap(bytes, geometry.groupStart(group) / blocksPerCluster, clusters),
    };
    yield {
      ...table(inodeBitmap, 1, `the inode bitmap of group ${group}`),
      decode: (bytes) => records.bitmap(bytes, firstInode, inodesPerGroup),
    };
    yield {
      ...table(inodeTable, inodeTableBlocks, `the inode table of group ${group}`),
      kind: "inodes",
      decode: (bytes, index) =>
        records.inodes(geometry, firstInode + index * bytes.length / geometry.inodeSize, bytes),
    };
  }
}
