/**
 * The superblock's word on whether the volume was left in order.
 *
 * While we have a volume dirty, its "last mounted on" field holds a mark. Recovery then knows that
 * the writes came in our order, and that what no name leads to was never synced or was removed.
 */
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import type { Time } from "../files/inode.ts";
import { State } from "../layout/records.ts";
import type { Store } from "./store.ts";

const MARK = "hornero";

/** The text in a field that is padded with zeros. */
export function fieldText(field: Uint8Array): string {
  const end = field.indexOf(0);
  return decodeText(field, 0, end < 0 ? field.length : end);
}

export function isClean(store: Store): boolean {
  const { state, firstOrphan } = store.superblock();
  return (state & (State.CLEAN | State.ERRORS)) === State.CLEAN && firstOrphan === 0;
}

/** Whether it was this code that left the volume dirty. */
export function wasInterrupted(store: Store): boolean {
  return !isClean(store) && fieldText(store.superblock().lastMounted) === MARK;
}

/** Returns once the disk says that the volume is dirty. Only a sound volume may get the mark. */
export function markDirty(store: Store, time: Time): void {
  const superblock = store.editSuperblock();
  superblock.state &= ~State.CLEAN;
  superblock.lastMounted = encodeText(MARK);
  superblock.writeTime = Math.max(0, time.seconds);
  store.cache.flush();
}

/** Returns once the disk says that the volume is clean. Everything else must be synced. */
export function markClean(store: Store, freeBlocks: number, freeInodes: number): void {
  const superblock = store.editSuperblock();
  Object.assign(superblock, { state: State.CLEAN, firstOrphan: 0, freeBlocks, freeInodes });
  if (fieldText(superblock.lastMounted) === MARK) superblock.lastMounted.fill(0);
  store.cache.flush();
}
