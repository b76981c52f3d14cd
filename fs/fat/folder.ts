/**
 * A folder in memory: its names, found without a search, and its free slots.
 *
 * It is read from the disk once. From then on it is ahead of the disk, for entries are written and
 * slots erased only when their batch is, so it must be kept until then.
 */
import { SLOT_SIZE } from "./boot_sector.ts";
import type { Region } from "./chain.ts";
import type { Disk } from "./disk.ts";
import { eraseSlots, type Listing, type Name } from "./listing.ts";
import { checksumOf, writePart } from "./long_name.ts";
import { fold } from "./names.ts";
import type { Spelling } from "./short_name.ts";

/** The longest name and its entry. */
const MOST_SLOTS = 21;

/** The index of one folder. */
export class Folder {
  readonly region: Region;
  readonly #disk: Disk;
  readonly #used: boolean[];
  readonly #bySlot: (Name | undefined)[];
  /** By folded name and by alias. */
  readonly #byKey = new Map<string, Name>();
  /** Further names with a key that is taken. Linux lets "é" and "É" share a folder. */
  readonly #namesakes = new Map<string, Name[]>();
  /** The keys of names that were renamed away, but that the disk still has. */
  readonly #leaving = new Set<string>();
  /** By length, the slot before which there is no free run so long. */
  readonly #searchFrom = new Array<number>(MOST_SLOTS + 1).fill(0);

  constructor(disk: Disk, region: Region, { names, used }: Listing) {
    this.#disk = disk;
    this.region = region;
    this.#used = used;
    this.#bySlot = new Array<Name | undefined>(used.length);
    for (const name of names) this.#index(name);
  }

  get isEmpty(): boolean {
    return this.#byKey.size === 0;
  }

  /** Finds a name in any case and either normal form, or by its alias. An exact match wins. */
  find(name: string): Name | undefined {
    const key = fold(name);
    const found = this.#byKey.get(key);
    if (!found || found.name === name) return found;
    return this.#namesakes.get(key)?.find((other) => other.name === name) ?? found;
  }

  /** The names whose entries are in `slot` or later. */
  *from(slot: number): Generator<Name> {
    for (; slot < this.#bySlot.length; slot++) {
      const name = this.#bySlot[slot];
      if (name) yield name;
    }
  }

  /** Whether a folded name is in use, here or on the disk. */
  isTaken(key: string): boolean {
    return this.#byKey.has(key) || this.#leaving.has(key);
  }

  /** The first of `count` free slots in a row, where the position of the last one `suits`. */
  findRoom(count: number, suits: (position: number) => boolean): number | undefined {
    const slots = this.region.size / SLOT_SIZE;
    let first = this.#searchFrom[count]!;
    for (let slot = first; slot < slots; slot++) {
      if (this.#used[slot]) first = slot + 1;
      if (slot - first + 1 < count) continue;
      if (suits(this.#locate(slot))) return this.#searchFrom[count] = first;
      first++;
    }
    this.#searchFrom[count] = first;
    return undefined;
  }

  /** Makes `findRoom` look again at slots that did not suit it. */
  reconsider(): void {
    this.#searchFrom.fill(0);
  }

  /** Takes the free slots from `firstSlot` to `slot`. */
  take(firstSlot: number, slot: number): void {
    // A slot that was never used would hide all that follow it from other systems.
    eraseSlots(this.#disk, this.region, this.#used.length, firstSlot);
    for (let at = firstSlot; at <= slot; at++) this.#used[at] = true;
  }

  /** Takes free slots for a name, and writes its long name there. The entry is the caller's. */
  add(text: string, spelling: Spelling, isFolder: boolean, firstSlot: number, slot: number): Name {
    this.take(firstSlot, slot);
    const checksum = checksumOf(spelling.stored, 0);
    for (let part = firstSlot; part < slot; part++) {
      this.#disk.change(
        this.#locate(part),
        (block, at) => writePart(block, at, text, slot - part, checksum),
      );
    }
    const position = this.#locate(slot);
    const name = { name: text, alias: spelling.alias, isFolder, firstSlot, slot, position };
    this.#index(name);
    return name;
  }

  /** Forgets a name. Its slots stay taken until `vacate`, and so do its keys if it is `leaving`. */
  remove(name: Name, leaving: boolean): void {
    this.#bySlot[name.slot] = undefined;
    for (const key of keysOf(name)) {
      if (leaving) this.#leaving.add(key);
      const namesakes = this.#namesakes.get(key);
      if (!namesakes) {
        this.#byKey.delete(key);
        continue;
      }
      const [heir, ...others] = [this.#byKey.get(key)!, ...namesakes].filter((it) => it !== name);
      this.#byKey.set(key, heir!);
      if (others.length > 0) this.#namesakes.set(key, others);
      else this.#namesakes.delete(key);
    }
  }

  /** Erases the slots of a removed name, and lets them be used again. */
  vacate({ firstSlot, slot }: Pick<Name, "firstSlot" | "slot">): void {
    eraseSlots(this.#disk, this.region, firstSlot, slot + 1);
    for (let at = firstSlot; at <= slot; at++) this.#used[at] = false;
    for (let count = 1; count <= MOST_SLOTS; count++) {
      this.#searchFrom[count] = Math.min(this.#searchFrom[count]!, Math.max(0, firstSlot - count));
    }
  }

  /** Notes that the disk no longer has the names that were leaving. */
  settle(): void {
    this.#leaving.clear();
  }

  #index(name: Name): void {
    this.#bySlot[name.slot] = name;
    for (const key of keysOf(name)) {
      if (!this.#byKey.has(key)) this.#byKey.set(key, name);
      else if (this.#namesakes.has(key)) this.#namesakes.get(key)!.push(name);
      else this.#namesakes.set(key, [name]);
    }
  }

  #locate(slot: number): number {
    return this.region.locate(slot * SLOT_SIZE);
  }
}

/** The folded names that find a file. */
export function keysOf({ name, alias }: Name): string[] {
  const key = fold(name);
  const aliasKey = alias === name || alias === key ? key : fold(alias);
  return aliasKey === key ? [key] : [key, aliasKey];
}
