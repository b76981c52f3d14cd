/** What `stat` says about a file, and the changing of its mode, its owner and its times. */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { type Attributes, FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import type { DeviceNumber, Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { followMode } from "./attributes/extended.ts";
import { fileSize } from "./contents.ts";
import {
  deviceOf,
  isBelow,
  isDevice,
  kindOf,
  PERMISSION_BITS,
  setTime,
  toStat,
  toTime,
} from "./inode.ts";

const ID_LIMIT = 2 ** 32;

export function stat(batch: Batch, file: Inode): Stat {
  const stat = toStat(batch.store.geometry, file, batch.live(file));
  if (stat.kind === FileKind.FILE) stat.size = fileSize(batch, file);
  if (batch.removals.isOrphan(file)) stat.links = 0;
  return stat;
}

export function deviceNumber(batch: Batch, file: Inode): DeviceNumber {
  const record = batch.live(file);
  if (!isDevice(kindOf(record))) throw new SystemError(Errno.EINVAL);
  return deviceOf(record);
}

export function setAttributes(batch: Batch, file: Inode, attributes: Attributes): void {
  const { store, store: { geometry } } = batch;
  const { mode, uid, gid, accessed, modified } = attributes;
  batch.live(file);
  if (!isBelow(uid ?? 0, ID_LIMIT) || !isBelow(gid ?? 0, ID_LIMIT)) {
    throw new SystemError(Errno.EINVAL, "An owner or a group must be a number of up to 32 bits");
  }
  batch.begin();
  if (mode !== undefined) followMode(batch, file, mode);
  const record = store.editInode(file);
  if (mode !== undefined) record.mode = record.mode & ~PERMISSION_BITS | mode & PERMISSION_BITS;
  if (uid !== undefined) record.uid = uid;
  if (gid !== undefined) record.gid = gid;
  if (accessed !== undefined) setTime(geometry, record, "accessed", toTime(accessed));
  if (modified !== undefined) setTime(geometry, record, "modified", toTime(modified));
  setTime(geometry, record, "changed", batch.time);
}
