/**
 * Reading and setting extended attributes, by their full names.
 *
 * A block of them is never changed, since others may share it: the file gets a new one.
 */
import { Errno, SystemError } from "../../../../kernel/abi/errno.ts";
import { printable, textSize } from "../../../../kernel/abi/text.ts";
import type { Inode } from "../../../volume.ts";
import type { Batch } from "../../batch.ts";
import { Compatible, Revision } from "../../layout/records.ts";
import { Damage } from "../../store/metadata.ts";
import { fileSize, read } from "../contents.ts";
import { holdsInlineData, SYSTEM_PREFIX } from "../inline.ts";
import { addBlocks, setTime } from "../inode.ts";
import { aclFromDisk, aclToDisk, aclWithMode } from "./acl.ts";
import * as table from "./table.ts";
import type { Attribute } from "./table.ts";

const [ACCESS_LIST, DEFAULT_LIST] = [2, 3];
/** What each prefix number stands for. One that ends in no dot is a whole name. */
const PREFIXES = new Map([
  [1, "user."],
  [ACCESS_LIST, "system.posix_acl_access"],
  [DEFAULT_LIST, "system.posix_acl_default"],
  [4, "trusted."],
  [6, "security."],
  [8, "system.richacl"],
  [SYSTEM_PREFIX, "system."],
  [10, "gnu."],
]);
const LONGEST_NAME = 255;
const LARGEST_VALUE = 65536;

export function readAll(batch: Batch, file: Inode): Map<string, Uint8Array> {
  const all = new Map<string, Uint8Array>();
  for (const attribute of stored(batch, file).flat()) {
    const { prefix, name, valueInode } = attribute;
    if (!PREFIXES.has(prefix) || holdsInlineData(attribute)) continue;
    let { value } = attribute;
    if (valueInode) {
      value = new Uint8Array(Math.min(fileSize(batch, valueInode), LARGEST_VALUE));
      read(batch, valueInode, 0, value);
    }
    const shown = isList(prefix) ? aclFromDisk(value) : value;
    if (!shown) throw new Damage(`inode ${file} has an impossible access control list`);
    all.set(PREFIXES.get(prefix) + name, shown);
  }
  return all;
}

export function set(batch: Batch, file: Inode, fullName: string, value?: Uint8Array): void {
  const refuse = (errno: Errno, reason: string): never => {
    throw new SystemError(errno, `Cannot set the attribute ${printable(fullName)}: ${reason}`);
  };
  const [prefix, start] =
    PREFIXES.entries().find(([, start]) =>
      start.endsWith(".") ? fullName.startsWith(start) && fullName !== start : fullName === start
    ) ?? refuse(Errno.EOPNOTSUPP, "its name is not of a kind that Linux has");
  const attribute = {
    prefix,
    name: fullName.slice(start.length),
    value: value ?? new Uint8Array(),
  };
  if (textSize(fullName) > LONGEST_NAME || fullName.includes("\0") || holdsInlineData(attribute)) {
    refuse(Errno.EOPNOTSUPP, "no attribute can have that name");
  }
  if (batch.store.superblock.revision === Revision.ORIGINAL) {
    refuse(Errno.EOPNOTSUPP, "a volume of revision 0 has no attributes");
  }
  if (value && isList(prefix)) {
    attribute.value = aclToDisk(value) ?? refuse(Errno.EINVAL, "it is no access control list");
  }
  if (!change(batch, file, attribute, value !== undefined)) {
    refuse(Errno.E2BIG, "a file's attributes must fit in its inode and one block");
  }
}

/** Keeps a file's access control list, if it has one, in step with a new mode. */
export function followMode(batch: Batch, file: Inode, mode: number): void {
  const list = stored(batch, file).flat().find(({ prefix }) => prefix === ACCESS_LIST);
  const value = list && aclWithMode(list.value, mode);
  if (value) change(batch, file, { ...list, value }, true);
}

/** Those in the inode, and those in the block. */
function stored(batch: Batch, file: Inode): [Attribute[], Attribute[]] {
  const { attributeBlock } = batch.live(file);
  return [table.readFromInode(batch.store, file), table.readFromBlock(batch.store, attributeBlock)];
}

/** Adds, replaces or removes one. Returns false, with nothing changed, if there is no room. */
function change(batch: Batch, file: Inode, attribute: Attribute, keep: boolean): boolean {
  const { store, store: { geometry } } = batch;
  const [oldInside, oldOutside] = stored(batch, file);
  const isOther = ({ prefix, name }: Attribute) =>
    prefix !== attribute.prefix || name !== attribute.name;
  const [inside, outside] = [oldInside.filter(isOther), oldOutside.filter(isOther)];
  const fits = (attributes: Attribute[], room: number) =>
    attributes.reduce((sum, it) => sum + table.roomFor(it), 0) <= room;
  const room = table.roomInInode(store, file);
  if (keep) (fits([...inside, attribute], room) ? inside : outside).push(attribute);
  if (!fits(inside, room) || !fits(outside, table.roomInBlock(geometry.blockSize))) return false;

  batch.begin();
  if (outside.length !== oldOutside.length || outside.includes(attribute)) {
    const block = outside.length > 0 ? batch.blocks.take(1).start : 0;
    if (block !== 0) table.writeToBlock(store, block, outside);
    const record = store.editInode(file);
    addBlocks(geometry, record, Number(block !== 0) - Number(record.attributeBlock !== 0));
    if (record.attributeBlock !== 0) batch.removals.dropAttributes(record.attributeBlock);
    record.attributeBlock = block;
  }
  table.writeToInode(store, file, inside);
  setTime(geometry, store.editInode(file), "changed", batch.time);
  if (!(store.superblock.compatible & Compatible.EXT_ATTR)) {
    store.editSuperblock().compatible |= Compatible.EXT_ATTR;
  }
  return true;
}

function isList(prefix: number): boolean {
  return prefix === ACCESS_LIST || prefix === DEFAULT_LIST;
}
