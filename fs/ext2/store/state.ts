/**
 * The superblock's word on whether the volume was left in order.
 *
 * A volume is dirty when only a check can put it right. While we write without a journal it is
 * dirty, and its "last mounted on" field holds a mark. Recovery then knows that the writes came in
 * our order, and that what no name leads to was never synced or was removed.
 *
 * Linux's "has errors" flag is for e2fsck to clear, and is never changed here.
 */
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import { Incompatible, State } from "../layout/records.ts";
import type { Store } from "./store.ts";

const MARK = "hornero";

/** The text in a field that is padded with zeros. */
export function fieldText(field: Uint8Array): string {
  const end = field.indexOf(0);
  return decodeText(field, 0, end < 0 ? field.length : end);
}

export function isDirty({ superblock }: Store): boolean {
  return !(superblock.state & State.CLEAN);
}

/** Whether it was this code that left the volume dirty. */
export function wasInterrupted(store: Store): boolean {
  return isDirty(store) && fieldText(store.superblock.lastMounted) === MARK;
}

/** Only a sound volume, whose writes are about to come in order, may be `marked`. */
export function setDirty(store: Store, marked: boolean): void {
  const superblock = store.editSuperblock();
  superblock.state &= ~State.CLEAN;
  // A mark from before the volume was last clean must not vouch for what comes after.
  superblock.lastMounted = encodeText(marked ? MARK : "");
}

export function setClean(store: Store): void {
  const superblock = store.editSuperblock();
  superblock.state |= State.CLEAN;
  if (fieldText(superblock.lastMounted) === MARK) superblock.lastMounted.fill(0);
}

export function setJournalOpen(store: Store, open: boolean): void {
  const superblock = store.editSuperblock();
  if (open) superblock.incompatible |= Incompatible.NEEDS_RECOVERY;
  else superblock.incompatible &= ~Incompatible.NEEDS_RECOVERY;
}
