/** Where everything lies on a FAT volume, and what its records say, for a map. A block is a sector. */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { type Area, bitNames, type Decoded, decoded, spansWhere } from "../map/layout.ts";
import type { Entry as Named, Span, VolumeLayout } from "../map/layout.ts";
import { BitSet } from "./bit_set.ts";
import {
  BootSector,
  EXTENDED_RECORD_AT,
  ExtendedRecord,
  FIRST_CLUSTER,
  InfoSector,
  SLOT_SIZE,
} from "./boot_sector.ts";
import { Chain, fixedRoot } from "./chain.ts";
import { Disk } from "./disk.ts";
import { Attribute, Entry, getCluster, Lead } from "./entry.ts";
import { readListing } from "./listing.ts";
import { LongNameReader } from "./long_name.ts";
import { BAD, END, FREE, Table } from "./table.ts";

/** A file's number is the position of its entry. The root has none. */
const ROOT = 0;
const MARKS: Record<number, string> = { [FREE]: "free", [END]: "end", [BAD]: "bad" };
const ONLY_FAT32 = ["fatSectors32", "mirroring", "rootCluster", "infoSector", "backupSector"];

/** One FAT volume. */
export class FatLayout implements VolumeLayout {
  readonly unit = "sector";
  readonly root = ROOT;
  readonly blockSize: number;
  readonly blockCount: number;
  readonly #disk: Disk;
  readonly #table: Table;
  /** A cluster goes to the first chain that reaches it, which also ends any loop. */
  readonly #claims = new BitSet();
  readonly #folders = new Map<number, Chain>();

  constructor(device: BlockDevice) {
    const { geometry } = this.#disk = new Disk(device);
    this.#table = new Table(this.#disk);
    this.blockSize = geometry.sectorSize;
    this.blockCount = Math.floor(Math.min(geometry.size, device.size) / this.blockSize);
  }

  *fixedAreas(): Generator<Area> {
    const { reservedSize, infoStart, backupStart, fats, fatSize } = this.#disk.geometry;
    const boot = (bytes: Uint8Array) => this.#decodeBoot(bytes);
    for (let at = 0; at < reservedSize; at += this.blockSize) {
      const sector = { ...this.#span(at, this.blockSize), kind: "boot" } as const;
      if (at === 0) yield { ...sector, label: "the boot sector", decode: boot };
      else if (at === backupStart) {
        yield { ...sector, label: "the boot sector's copy", decode: boot };
      } else if (at === infoStart) {
        const decode = (bytes: Uint8Array) => [decoded("Info sector", InfoSector.copy(bytes))];
        yield { ...sector, label: "the note of free clusters", decode };
      } else yield { ...sector, label: "a reserved sector" };
    }
    for (const [copy, start] of fats.entries()) {
      const label = `copy ${copy + 1} of the file allocation table`;
      const decode = (_: Uint8Array, index: number) => this.#decodeTable(index);
      yield { ...this.#span(start, fatSize), kind: "table", label, decode };
    }
  }

  *taken(): Generator<Span> {
    const end = FIRST_CLUSTER + this.#disk.geometry.clusters;
    for (const run of spansWhere(FIRST_CLUSTER, end, (it) => this.#table.get(it) !== FREE)) {
      yield this.#clusters(run.start, run.count);
    }
  }

  list(folder: number): Named[] {
    const region = this.#folders.get(folder) ?? fixedRoot(this.#disk);
    return readListing(this.#disk, region).names
      .map(({ name, position, isFolder }) => ({ name, number: position, isFolder }));
  }

  file({ number, isFolder }: Named, path: string): { size: number; areas: Area[] } {
    const { width, rootCluster, rootStart, dataStart, clusters } = this.#disk.geometry;
    const decode = (bytes: Uint8Array) => this.#decodeFolder(bytes);
    const what = isFolder
      ? { kind: "folder", label: `the entries of ${path}`, decode } as const
      : { kind: "data", label: `the data of ${path}` } as const;
    if (number === ROOT && rootCluster === 0) {
      return { size: 0, areas: [{ ...this.#span(rootStart, dataStart - rootStart), ...what }] };
    }
    const entry = number === ROOT ? undefined : this.#disk.view(Entry, number);
    const chain = new Chain(this.#disk);
    const first = entry ? getCluster(entry, width) : rootCluster;
    if (isFolder) this.#folders.set(number, chain);
    if (isFolder) chain.followFolder(this.#table, first, this.#claims);
    else chain.follow(this.#table, first, clusters, this.#claims);
    const areas = chain.runs.map(({ first, count }) => ({
      ...this.#clusters(first, count),
      ...what,
      label: `${what.label}, in the run of clusters from ${first}`,
    }));
    return { size: entry?.size ?? 0, areas };
  }

  #span(position: number, size: number): Span {
    return { start: position / this.blockSize, count: size / this.blockSize };
  }

  #clusters(first: number, count: number): Span {
    return this.#span(this.#disk.clusterStart(first), count * this.#disk.geometry.clusterSize);
  }

  #decodeBoot(bytes: Uint8Array): Decoded[] {
    const { width } = this.#disk.geometry;
    const absent = Object.fromEntries(width === 32 ? [] : ONLY_FAT32.map((it) => [it, undefined]));
    return [
      decoded("BIOS parameter block", BootSector.copy(bytes), absent),
      decoded("Extended record", ExtendedRecord.copy(bytes, EXTENDED_RECORD_AT[width])),
    ];
  }

  /** The entries that start in one sector of the table, as its first copy has them. */
  #decodeTable(sector: number): Decoded[] {
    const { width, clusters } = this.#disk.geometry;
    const firstIn = (sector: number): number => Math.ceil(sector * this.blockSize * 8 / width);
    const end = Math.min(firstIn(sector + 1), FIRST_CLUSTER + clusters);
    const fields: Decoded["fields"] = [];
    for (let cluster = Math.max(firstIn(sector), FIRST_CLUSTER); cluster < end; cluster++) {
      const next = this.#table.get(cluster);
      fields.push([`${cluster}`, MARKS[next] ?? `${next}`]);
    }
    return [{ title: "What follows each cluster", fields }];
  }

  #decodeFolder(bytes: Uint8Array): Decoded[] {
    const records: Decoded[] = [];
    const long = new LongNameReader();
    for (let at = 0; at < bytes.length; at += SLOT_SIZE) {
      const entry = Entry.at(bytes, at);
      const title = `Slot ${at / SLOT_SIZE}`;
      if (entry.lead === Lead.NEVER_USED) continue;
      if (entry.attributes === Attribute.LONG_NAME) {
        long.add(bytes, at);
        records.push(decoded(`${title}: part of a long name`, { order: entry.lead }));
        continue;
      }
      records.push(decoded(entry.lead === Lead.ERASED ? `${title}: erased` : title, {
        name: entry.name,
        longName: long.partsOf(bytes, at) > 0 ? long.name : undefined,
        attributes: bitNames(entry.attributes, Attribute),
        firstCluster: getCluster(entry, this.#disk.geometry.width),
        size: entry.size,
      }));
      long.reset();
    }
    return records;
  }
}
