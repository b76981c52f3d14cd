/**
 * Access control lists, which Linux hands to programs in one form and stores in a shorter one.
 *
 * Both are a version and then entries. On the disk, an entry that names nobody has no id.
 */
import { getU32, layout, setU32, u16, u32 } from "../../../../kernel/abi/data/layout.ts";

const VERSION_SIZE = 4;
const Entry = layout(8, { tag: u16(0), permissions: u16(2), id: u32(4) });
const Tag = { OWNER: 1, USER: 2, OWNING_GROUP: 4, GROUP: 8, MASK: 16, OTHERS: 32 } as const;
const NOBODY = 0xffffffff;

/** A form's version, and the size of its entries that name nobody. */
interface Form {
  version: number;
  shortSize: number;
}
const STORED: Form = { version: 1, shortSize: 4 };
const HANDED_OUT: Form = { version: 2, shortSize: Entry.size };

type List = { tag: number; permissions: number; id: number }[];

/** These three give `undefined` for bytes that are no list. */
export function aclToDisk(bytes: Uint8Array): Uint8Array | undefined {
  const list = parse(bytes, HANDED_OUT);
  return list && pack(list, STORED);
}

export function aclFromDisk(bytes: Uint8Array): Uint8Array | undefined {
  const list = parse(bytes, STORED);
  return list && pack(list, HANDED_OUT);
}

/** A stored list after a change of mode. The group's bits stand for the mask, if any. */
export function aclWithMode(bytes: Uint8Array, mode: number): Uint8Array | undefined {
  const list = parse(bytes, STORED);
  if (!list) return undefined;
  const group = list.some(({ tag }) => tag === Tag.MASK) ? Tag.MASK : Tag.OWNING_GROUP;
  for (const entry of list) {
    const digit = ([Tag.OTHERS, group, Tag.OWNER] as number[]).indexOf(entry.tag);
    if (digit >= 0) entry.permissions = mode >> 3 * digit & 0o7;
  }
  return pack(list, STORED);
}

function parse(bytes: Uint8Array, form: Form): List | undefined {
  if (bytes.length < VERSION_SIZE || getU32(bytes, 0) !== form.version) return undefined;
  const list: List = [];
  let at = VERSION_SIZE;
  while (at < bytes.length) {
    const { tag, permissions, id } = Entry.at(bytes, at);
    if (!Object.values<number>(Tag).includes(tag)) return undefined;
    list.push({ tag, permissions, id: namesSomebody(tag) ? id : NOBODY });
    at += sizeOf(tag, form);
  }
  return at === bytes.length ? list : undefined;
}

function pack(list: List, form: Form): Uint8Array {
  const bytes = new Uint8Array(VERSION_SIZE + list.length * Entry.size);
  setU32(bytes, 0, form.version);
  let at = VERSION_SIZE;
  for (const entry of list) {
    Object.assign(Entry.at(bytes, at), entry);
    at += sizeOf(entry.tag, form);
  }
  return bytes.subarray(0, at);
}

function sizeOf(tag: number, form: Form): number {
  return namesSomebody(tag) ? Entry.size : form.shortSize;
}

function namesSomebody(tag: number): boolean {
  return tag === Tag.USER || tag === Tag.GROUP;
}
