/**
 * Reads a folder's slots and says what is in them.
 *
 * As on Linux, a slot that was never used does not end the folder: a power cut can leave one in
 * front of good entries. Whatever the slots hold, a name that comes out is safe to put in a path.
 */
import { SECTOR, SLOT_SIZE } from "./boot_sector.ts";
import type { Region } from "./chain.ts";
import { Damage, type Disk } from "./disk.ts";
import { Attribute, DOT_DOT, Entry, hasName, isFolder, Lead, SHORT_NAME_SIZE } from "./entry.ts";
import { LongNameReader } from "./long_name.ts";
import { readShortName, readText } from "./short_name.ts";

/** A file or a folder, as its parent knows it. */
export interface Name {
  name: string;
  /** The short name, which finds the file too. */
  alias: string;
  isFolder: boolean;
  /** Its slots: from `firstSlot` its long name, if any, and in `slot` its entry. */
  firstSlot: number;
  slot: number;
  /** Where the entry is on the volume. */
  position: number;
}

/** What a folder holds. The numbers are slots. */
export interface Listing {
  names: Name[];
  label: { text: string; slot: number } | undefined;
  /** By slot, whether it is in use. It stops at the last slot that ever was. */
  used: boolean[];
  /** Parts of long names that belong to no entry. */
  orphans: number[];
  /** Slots that were never used, yet come before one that was. Most systems stop there. */
  holes: number[];
}

/** Reads a whole folder. */
export function readListing(disk: Disk, region: Region): Listing {
  const listing: Listing = { names: [], label: undefined, used: [], orphans: [], holes: [] };
  const { used, orphans, holes } = listing;
  const long = new LongNameReader();

  eachSlot(disk, region, (bytes, at, slot, position) => {
    if (bytes[at] === Lead.NEVER_USED) return long.reset();
    while (used.length < slot) holes.push(used.push(false) - 1);
    used.push(bytes[at] !== Lead.ERASED);
    if (bytes[at] === Lead.ERASED) return long.reset();

    const entry = Entry.at(bytes, at);
    if (entry.attributes === Attribute.LONG_NAME) {
      // Each part counts as an orphan until its entry turns up.
      orphans.push(slot);
      return long.add(bytes, at);
    }
    const parts = long.partsOf(bytes, at);
    const longName = parts > 0 ? long.name : "";
    orphans.length -= parts;
    long.reset();
    if (entry.attributes & Attribute.LABEL) {
      listing.label ??= { text: readText(bytes, at, SHORT_NAME_SIZE, disk.codePage), slot };
      return;
    }
    const alias = readShortName(bytes, at, entry.caseFlags, disk.codePage);
    if (alias === "." || alias === "..") return;
    const name = isUsable(longName) ? longName : alias || "_";
    const firstSlot = slot - parts;
    listing.names.push({ name, alias, isFolder: isFolder(entry), firstSlot, slot, position });
  });
  return listing;
}

/** Where the `..` of the folder that starts at `cluster` is. It is the second slot, as a rule. */
export function findParentEntry(disk: Disk, cluster: number): number | undefined {
  const start = disk.clusterStart(cluster);
  for (let position = start; position < start + SECTOR; position += SLOT_SIZE) {
    const entry = disk.view(Entry, position);
    if (isFolder(entry) && hasName(entry, DOT_DOT)) return position;
  }
  return undefined;
}

/** Like `findParentEntry`, where a folder without one is damage. */
export function parentEntry(disk: Disk, cluster: number): number {
  const position = findParentEntry(disk, cluster);
  if (position === undefined) throw new Damage(`cluster ${cluster} does not hold a folder`);
  return position;
}

/** Marks the slots from `first` up to `end` as free. */
export function eraseSlots(disk: Disk, region: Region, first: number, end: number): void {
  for (let slot = first; slot < end; slot++) {
    disk.edit(Entry, region.locate(slot * SLOT_SIZE)).lead = Lead.ERASED;
  }
}

function eachSlot(
  { cache }: Disk,
  region: Region,
  visit: (bytes: Uint8Array, at: number, slot: number, position: number) => void,
): void {
  const slots = region.size / SLOT_SIZE;
  for (let slot = 0; slot < slots;) {
    const start = region.locate(slot * SLOT_SIZE);
    const blockStart = start - start % cache.blockSize;
    const bytes = cache.read(blockStart / cache.blockSize);
    for (let at = start - blockStart; at < bytes.length && slot < slots; at += SLOT_SIZE) {
      visit(bytes, at, slot++, blockStart + at);
    }
  }
}

function isUsable(name: string): boolean {
  return name !== "" && name !== "." && name !== ".." && !name.includes("/");
}
