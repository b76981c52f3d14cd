/**
 * Contents that lie in the inode itself, under `inline_data`: the first 60 bytes in place of the
 * pointers, and the rest in the extended attribute `system.data`.
 *
 * We make no such files. One that is written to first moves out into a block.
 */
import type { Inode } from "../../volume.ts";
import { POINTERS_SIZE } from "../layout/records.ts";
import { Damage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import { type Attribute, readFromInode, writeToInode } from "./attributes/table.ts";
import type { Maps } from "./maps.ts";

export const SYSTEM_PREFIX = 7;

export function holdsInlineData({ prefix, name }: Attribute): boolean {
  return prefix === SYSTEM_PREFIX && name === "data";
}

/** A copy of all that is stored, which may be more or less than the file's size. */
export function readInline(store: Store, file: Inode): Uint8Array {
  const rest = readFromInode(store, file).find(holdsInlineData)?.value;
  if (!rest) throw new Damage(`inode ${file} has lost its inline data`);
  const bytes = new Uint8Array(POINTERS_SIZE + rest.length);
  bytes.set(store.inode(file).pointers);
  bytes.set(rest, POINTERS_SIZE);
  return bytes;
}

/** Puts back what `readInline` gave. */
export function rewriteInline(store: Store, file: Inode, bytes: Uint8Array): void {
  const attributes = readFromInode(store, file);
  attributes.find(holdsInlineData)!.value = bytes.subarray(POINTERS_SIZE);
  writeToInode(store, file, attributes);
  store.editInode(file).pointers = bytes;
}

/** Leaves a file with no contents, and an empty block map. */
export function dropInline(store: Store, maps: Maps, file: Inode): void {
  writeToInode(store, file, readFromInode(store, file).filter((it) => !holdsInlineData(it)));
  maps.start(file);
}
