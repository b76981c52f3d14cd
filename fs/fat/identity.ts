/**
 * What a volume is known by: its label and its serial number.
 *
 * The label is kept twice, as an entry of the root folder and in the boot sector. The entry counts
 * for more, since Windows changes only that.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { printable } from "../../kernel/abi/text.ts";
import type { CodePage } from "../volume.ts";
import { EXTENDED_RECORD_AT, EXTENDED_SIGNATURE, ExtendedRecord } from "./boot_sector.ts";
import type { Disk } from "./disk.ts";
import { Attribute, Entry, SHORT_NAME_SIZE } from "./entry.ts";
import { ascii, escapeLead, readText, storedAs } from "./short_name.ts";
import { extendedRecord } from "./state.ts";

/** What a boot sector has for a label when the volume has none. */
const NO_LABEL = "NO NAME";
const SERIAL = /^([\da-f]{4})-?([\da-f]{4})$/i;

/** The label in the boot sector. */
export function bootLabel(disk: Disk): string {
  const record = extendedRecord(disk);
  if (record?.signature !== EXTENDED_SIGNATURE) return "";
  const text = readText(record.label, 0, SHORT_NAME_SIZE, disk.codePage);
  return text === NO_LABEL ? "" : text;
}

/** The serial number as `blkid` shows it, if there is one. */
export function serialOf(disk: Disk): string | undefined {
  const digits = extendedRecord(disk)?.serial.toString(16).toUpperCase().padStart(8, "0");
  return digits?.replace(SERIAL, "$1-$2");
}

/** EINVAL unless it looks like `1234-ABCD`. */
export function parseSerial(uuid: string): number {
  if (SERIAL.test(uuid)) return parseInt(uuid.replace("-", ""), 16);
  const message = `FAT cannot hold the UUID "${printable(uuid)}": its own look like 1234-ABCD`;
  throw new SystemError(Errno.EINVAL, message);
}

/** A label as the boot sector keeps it. EINVAL if it cannot. */
export function spellLabel(label: string, codePage: CodePage | undefined): Uint8Array {
  const parts = Array.from(label || NO_LABEL, (it) => it === " " ? it : storedAs(it, codePage));
  const stored = parts.join("");
  if (!parts.includes(undefined) && stored.length <= SHORT_NAME_SIZE && stored[0] !== " ") {
    return ascii(stored.padEnd(SHORT_NAME_SIZE));
  }
  const letters = codePage ? "bytes of the code page's letters" : "ASCII letters";
  const rule = `it can have up to 11 ${letters}, digits, spaces and _!#$%&'()@^\`{}~-`;
  throw new SystemError(Errno.EINVAL, `FAT cannot hold the label "${printable(label)}": ${rule}`);
}

/** The root folder's entry for a label. */
export function labelEntry(spelt: Uint8Array, stamp: number): Uint8Array {
  const bytes = new Uint8Array(Entry.size);
  const fields = { name: spelt, attributes: Attribute.LABEL, created: stamp, modified: stamp };
  Object.assign(Entry.at(bytes), fields);
  bytes[0] = escapeLead(bytes[0]!);
  return bytes;
}

/** Changes the boot sector, and FAT32's copy of it, as far as they have the fields. */
export function storeIdentity(disk: Disk, label?: Uint8Array, serial?: number): void {
  const { width, backupStart } = disk.geometry;
  const signature = extendedRecord(disk)?.signature;
  for (const start of new Set([0, backupStart])) {
    const record = disk.edit(ExtendedRecord, start + EXTENDED_RECORD_AT[width]);
    if (serial !== undefined) record.serial = serial;
    if (label && signature === EXTENDED_SIGNATURE) record.label = label;
  }
}
