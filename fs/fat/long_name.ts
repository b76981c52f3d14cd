/**
 * Long names: UTF-16, thirteen units to a slot.
 *
 * The slots are numbered backwards from the entry that they belong to, and each carries a checksum
 * of that entry's short name. A set that is not whole and in order counts for nothing.
 */
import { getU16, layout, setU16, u8 } from "../../kernel/abi/data/layout.ts";
import { SLOT_SIZE } from "./boot_sector.ts";
import { Attribute, SHORT_NAME_SIZE } from "./entry.ts";

/** One part of a long name. */
const Part = layout(SLOT_SIZE, {
  order: u8(0),
  attributes: u8(11),
  checksum: u8(13),
});

/** The units lie in three groups, around the fields that old systems look at. */
const UNITS_AT = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];
/** Added to `order` in the part that ends the name, which is the first on the disk. */
const LAST_PART = 0x40;
const MAX_PARTS = 20;
const PADDING = 0xffff;

/** How many slots a long name takes, not counting its entry. */
export function partCount(name: string): number {
  return Math.ceil(name.length / UNITS_AT.length);
}

/** Fills the slot at `at` with one part of a name. Parts count from 1. */
export function writePart(
  bytes: Uint8Array,
  at: number,
  name: string,
  order: number,
  checksum: number,
) {
  const part = Part.at(bytes.fill(0, at, at + SLOT_SIZE), at);
  part.order = order === partCount(name) ? order | LAST_PART : order;
  part.attributes = Attribute.LONG_NAME;
  part.checksum = checksum;
  let index = (order - 1) * UNITS_AT.length;
  for (const offset of UNITS_AT) {
    const filler = index === name.length ? 0 : PADDING;
    setU16(bytes, at + offset, index < name.length ? name.charCodeAt(index) : filler);
    index++;
  }
}

/** The checksum of the short name at `at`. */
export function checksumOf(bytes: ArrayLike<number>, at: number): number {
  let sum = 0;
  for (let i = 0; i < SHORT_NAME_SIZE; i++) sum = (sum << 7 | sum >> 1) + bytes[at + i]! & 0xff;
  return sum;
}

/** Gathers a long name from the slots of a folder, as they go by. */
export class LongNameReader {
  #units: number[] = [];
  #checksum = 0;
  /** How many parts the set has, and how many are still to come. */
  #count = 0;
  #missing = 0;

  /** Takes the part at `at`. */
  add(bytes: Uint8Array, at: number): void {
    const { order, checksum } = Part.at(bytes, at);
    const number = order & ~LAST_PART;
    if (order & LAST_PART && number <= MAX_PARTS) {
      this.#count = this.#missing = number;
      this.#checksum = checksum;
      this.#units = new Array<number>(number * UNITS_AT.length);
    }
    if (number === 0 || number !== this.#missing || checksum !== this.#checksum) {
      return this.reset();
    }
    let index = --this.#missing * UNITS_AT.length;
    for (const offset of UNITS_AT) this.#units[index++] = getU16(bytes, at + offset);
  }

  /** How many of the slots just before the entry at `at` are its long name: all of a set, or 0. */
  partsOf(bytes: Uint8Array, at: number): number {
    const whole = this.#count > 0 && this.#missing === 0;
    return whole && this.#checksum === checksumOf(bytes, at) ? this.#count : 0;
  }

  /** The name in a whole set. */
  get name(): string {
    const end = this.#units.findIndex((unit) => unit === 0 || unit === PADDING);
    const units = end < 0 ? this.#units : this.#units.slice(0, end);
    return String.fromCharCode.apply(null, units).toWellFormed();
  }

  reset(): void {
    this.#count = this.#missing = 0;
  }
}
