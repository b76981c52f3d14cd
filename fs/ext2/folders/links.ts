/**
 * Link counts. A folder's is two, and one more for the `..` of each folder in it.
 *
 * Under `dir_nlink` a folder may have more than its count can hold, and the count is then 1.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { kindOf, setTime } from "../files/inode.ts";
import type { Geometry } from "../layout/geometry.ts";
import { Damage } from "../store/metadata.ts";

const MOST_LINKS = { ext2: 32000, ext3: 32000, ext4: 65000 };
export const UNCOUNTED = 1;

/** What a folder's inode is to say, when it really has so many links. */
export function statedLinks({ has }: Geometry, links: number): number {
  return has.endlessSubfolders && links > MOST_LINKS.ext4 ? UNCOUNTED : links;
}

/** Throws unless a file may have one more name, or a folder one more folder. */
export function checkLinks(batch: Batch, file: Inode): void {
  const { type, has } = batch.store.geometry;
  const record = batch.live(file);
  if (has.endlessSubfolders && kindOf(record) === FileKind.DIRECTORY) return;
  if (record.links >= MOST_LINKS[type]) throw new SystemError(Errno.EMLINK);
}

export function addLinks({ store, time }: Batch, file: Inode, change: number): void {
  const record = store.editInode(file);
  if (record.links + change < 1) throw new Damage(`inode ${file} counts too few links`);
  record.links += change;
  setTime(store.geometry, record, "changed", time);
}

/** Counts the folders that have come into a folder or left it. Their names must have changed. */
export function addSubfolders(batch: Batch, folder: Inode, change: number): void {
  if (change === 0) return;
  const { store, uncounted } = batch;
  const stated = store.inode(folder).links;
  const isUncounted = stated === UNCOUNTED && store.geometry.has.endlessSubfolders;
  const before = isUncounted ? uncounted.get(folder) : stated;
  const links = before === undefined ? countLinks(batch, folder) : before + change;
  const next = statedLinks(store.geometry, links);
  if (next === links) uncounted.delete(folder);
  else uncounted.set(folder, links);
  addLinks(batch, folder, next - stated);
}

/** `.` and `..` are folders too, and stand for the two links that every folder has. */
function countLinks({ store, folders }: Batch, folder: Inode): number {
  let links = 0;
  for (const { inode, kind } of folders.scan(folder)) {
    if ((kind || kindOf(store.inode(inode))) === FileKind.DIRECTORY) links++;
  }
  return links;
}
