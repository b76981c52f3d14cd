/** Decodes one block of each kind, for a map. A block may hold anything at all. */
import { getU32 } from "../../kernel/abi/data/layout.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { bitNames, type Decoded, decoded, showSpan, spansWhere } from "../map/layout.ts";
import { readNode } from "./files/extents/node.ts";
import { hasBlocks, kindOf, sizeOf } from "./files/inode.ts";
import { entriesOf, nameOf } from "./folders/entries.ts";
import { BlockType, Header, JournalSuperblock, MAGIC } from "./journal/records.ts";
import type { Geometry } from "./layout/geometry.ts";
import {
  Compatible,
  DIRECT_POINTERS,
  GroupFlag,
  Incompatible,
  InodeFlag,
  InodeRecord,
  POINTER_SIZE,
  ReadOnlyCompatible,
  State,
  Superblock,
  SUPERBLOCK_POSITION,
} from "./layout/records.ts";
import { isSet } from "./store/bitmap.ts";

export function superblock({ blockSize }: Geometry, group: number, bytes: Uint8Array): Decoded[] {
  const record = Superblock.copy(bytes, group === 0 ? SUPERBLOCK_POSITION % blockSize : 0);
  return [decoded("Superblock", record, {
    state: bitNames(record.state, State),
    compatible: bitNames(record.compatible, Compatible),
    incompatible: bitNames(record.incompatible, Incompatible),
    readOnlyCompatible: bitNames(record.readOnlyCompatible, ReadOnlyCompatible),
    writeTime: showTime(record.writeTime),
    checkTime: showTime(record.checkTime),
    formatTime: showTime(record.formatTime),
  })];
}

/** The `index`th block of all the descriptors. */
export function descriptors(geometry: Geometry, index: number, bytes: Uint8Array): Decoded[] {
  const first = index * geometry.descriptorsPerBlock;
  const length = Math.min(geometry.descriptorsPerBlock, geometry.groupCount - first);
  return Array.from({ length }, (_, n) => {
    const record = geometry.descriptorLayout.copy(bytes, n * geometry.descriptorSize);
    return decoded(`Group ${first + n}`, record, { flags: bitNames(record.flags, GroupFlag) });
  });
}

/** A bitmap whose `count` bits stand for the numbers from `first` on. */
export function bitmap(bytes: Uint8Array, first: number, count: number): Decoded[] {
  const list = (set: boolean): string =>
    Array.from(spansWhere(first, first + count, (it) => isSet(bytes, it - first) === set), showSpan)
      .join(", ") || "none";
  return [decoded("Bitmap", { taken: list(true), free: list(false) })];
}

/** The inodes that are in use, in a block that starts with number `first`. */
export function inodes(geometry: Geometry, first: number, bytes: Uint8Array): Decoded[] {
  return Array.from({ length: bytes.length / geometry.inodeSize }).flatMap((_, n) => {
    const record = InodeRecord.at(bytes, n * geometry.inodeSize);
    const { mode, links, uid, gid, flags } = record;
    if (links === 0) return [];
    const kind = FileKind[kindOf(record)]?.toLowerCase();
    const { title, fields } = decoded(`Inode ${first + n}`, {
      mode: `0${mode.toString(8)} ${kind}`,
      links,
      uid,
      gid,
      size: sizeOf(geometry, record),
      modified: showTime(record.modified),
      flags: bitNames(flags, InodeFlag),
    });
    if (!hasBlocks(geometry, record)) return { title, fields };
    if (flags & InodeFlag.EXTENTS) {
      return { title, fields: [...fields, ...extents(record.pointers)[0]!.fields] };
    }
    const numbers = numbersIn(record.pointers);
    const direct = numbers.splice(0, DIRECT_POINTERS).join(" ");
    fields.push(["direct", direct], ["indirect", numbers.join(" ")]);
    return { title, fields };
  });
}

export function folder(bytes: Uint8Array): Decoded[] {
  const fields = [...entriesOf(bytes)].filter(({ inode }) => inode !== 0).map((
    entry,
  ): [string, string] => [nameOf(bytes, entry), `inode ${entry.inode}, at byte ${entry.offset}`]);
  return [{ title: "Entries", fields }];
}

export function pointers(bytes: Uint8Array): Decoded[] {
  const blocks = numbersIn(bytes).filter((block) => block !== 0).join(" ");
  return [decoded("Pointers", { blocks })];
}

export function extents(bytes: Uint8Array): Decoded[] {
  const { depth, entries } = readNode(bytes);
  const fields = entries.map((it): [string, string] => [
    `from ${it.index}`,
    `${depth > 0 ? "node in block" : "blocks"} ${showSpan(it)}${it.unwritten ? ", unwritten" : ""}`,
  ]);
  return [{ title: `Extents, at depth ${depth}`, fields }];
}

export function journal(bytes: Uint8Array): Decoded[] {
  const header = Header.copy(bytes);
  if (header.magic !== MAGIC) return [];
  const [type] = Object.entries(BlockType).find(([, type]) => type === header.type) ?? [];
  const record = type?.endsWith("SUPERBLOCK") ? JournalSuperblock.copy(bytes) : header;
  return [decoded("Journal block", record, { type })];
}

function numbersIn(bytes: Uint8Array): number[] {
  const length = bytes.length / POINTER_SIZE;
  return Array.from({ length }, (_, n) => getU32(bytes, n * POINTER_SIZE));
}

function showTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace(".000", "");
}
