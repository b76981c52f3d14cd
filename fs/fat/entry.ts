/**
 * The 32-byte slots that a folder is made of.
 *
 * A file has one entry, which holds its short name and all that FAT knows of it. A long name takes
 * the slots just before that entry, last part first.
 */
import { layout, raw, type RecordOf, u16, u32, u8 } from "../../kernel/abi/data/layout.ts";
import { SLOT_SIZE, type Width } from "./boot_sector.ts";

/** Eight characters and three, padded with spaces. */
export const SHORT_NAME_SIZE = 11;

/** `created` and `modified` are the stamps of `time.ts`. */
export const Entry = layout(SLOT_SIZE, {
  bytes: raw(0, SLOT_SIZE),
  name: raw(0, SHORT_NAME_SIZE),
  lead: u8(0),
  attributes: u8(11),
  caseFlags: u8(12),
  createdHundredths: u8(13),
  created: u32(14),
  accessedDate: u16(18),
  clusterHigh: u16(20),
  modified: u32(22),
  clusterLow: u16(26),
  size: u32(28),
});
export type Entry = RecordOf<typeof Entry>;

export enum Attribute {
  READ_ONLY = 0x01,
  HIDDEN = 0x02,
  SYSTEM = 0x04,
  LABEL = 0x08,
  DIRECTORY = 0x10,
  ARCHIVE = 0x20,
  /** Read-only, hidden, system and label at once, which no system before long names would show. */
  LONG_NAME = 0x0f,
}

/** First bytes that mean that a slot is free. */
export enum Lead {
  NEVER_USED = 0x00,
  ERASED = 0xe5,
}

/**
 * In `createdHundredths`, which never passes 199, this marks the old entry of a file that is being
 * renamed. It is how recovery tells a rename half done from two files that share their clusters.
 */
export const LEAVING = 0xd7;

/** The short names of a folder's first two entries. */
export const DOT = ".          ";
export const DOT_DOT = "..         ";

export function isFolder(entry: Readonly<Entry>): boolean {
  return (entry.attributes & Attribute.DIRECTORY) !== 0;
}

export function hasName(entry: Readonly<Entry>, stored: string): boolean {
  return entry.name.every((byte, at) => byte === stored.charCodeAt(at));
}

/** The first cluster. Before FAT32 the high half was OS/2's, for another purpose. */
export function getCluster(entry: Readonly<Entry>, width: Width): number {
  return entry.clusterLow + (width === 32 ? entry.clusterHigh * 0x10000 : 0);
}

export function setCluster(entry: Entry, width: Width, cluster: number): void {
  entry.clusterLow = cluster;
  if (width === 32) entry.clusterHigh = cluster >>> 16;
}
