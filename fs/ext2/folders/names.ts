/**
 * The operations on names: looking up, making, linking, removing and renaming.
 *
 * Each checks everything that can refuse it before its first change, so a refusal leaves nothing
 * half done. Where two changes in one batch could, between them, cost a file its only name in a
 * power cut, there is a barrier before the second.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { type DirectoryEntry, FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeText, textSize } from "../../../kernel/abi/text.ts";
import type { DeviceNumber, Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import * as contents from "../files/contents.ts";
import {
  encodeDevice,
  initialise,
  isDevice,
  isInline,
  kindOf,
  setTime,
  toStat,
  toTime,
  touch,
} from "../files/inode.ts";
import { InodeFlag, ROOT_INODE } from "../layout/records.ts";
import { Damage, Stage } from "../store/metadata.ts";
import type { Store } from "../store/store.ts";
import { isDots, LONGEST_NAME, type Slot, type Target } from "./entries.ts";
import { addLinks, addSubfolders, checkLinks } from "./links.ts";

const FILE_MODE = 0o644;
const FOLDER_MODE = 0o755;
const LINK_MODE = 0o777;

/** The kind of the file that an entry points to. Throws unless a name may point there. */
export function kindOfNamed(store: Store, inode: Inode): FileKind {
  const record = store.inode(inode);
  const kind = kindOf(record);
  if (inode < store.geometry.firstInode || record.links === 0 || kind === FileKind.UNKNOWN) {
    throw new Damage(`a name leads to inode ${inode}, which is not a file`);
  }
  return kind;
}

export function find(batch: Batch, folder: Inode, name: string): Target | undefined {
  checkFolder(batch, folder);
  if (textSize(name) > LONGEST_NAME) {
    const message = `File name too long: ${batch.store.geometry.type} allows ${LONGEST_NAME} bytes`;
    throw new SystemError(Errno.ENAMETOOLONG, message);
  }
  const inode = batch.folders.find(folder, name);
  if (inode === undefined) return undefined;
  const kind = kindOfNamed(batch.store, inode);
  // A power cut can leave a folder under a second name, but never under itself.
  if (kind === FileKind.DIRECTORY && parentOf(batch, inode) !== folder) {
    if (isWithin(batch, folder, inode)) throw new Damage(`folder ${inode} is inside itself`);
  }
  return { inode, kind };
}

export function* list(batch: Batch, folder: Inode, cookie: number): Generator<DirectoryEntry> {
  checkFolder(batch, folder);
  for (const { name, inode, kind, position } of batch.folders.list(folder, cookie)) {
    if (isDots(name)) continue;
    yield { name, inode, kind: kind || kindOfNamed(batch.store, inode), next: position + 1 };
  }
}

export function create(batch: Batch, folder: Inode, name: string): Inode {
  const made = make(batch, folder, name, FileKind.FILE, FILE_MODE, 0);
  batch.maps.start(made);
  return made;
}

export function mkdir(batch: Batch, folder: Inode, name: string): Inode {
  const { groups, geometry } = batch.store;
  checkLinks(batch, folder);
  const made = make(batch, folder, name, FileKind.DIRECTORY, FOLDER_MODE, 1);
  batch.folders.start(made, folder);
  addSubfolders(batch, folder, 1);
  groups.edit(geometry.groupOfInode(made), Stage.DATA).folders++;
  return made;
}

export function symlink(batch: Batch, folder: Inode, name: string, target: string): Inode {
  const bytes = encodeText(target);
  if (bytes.length === 0) throw new SystemError(Errno.ENOENT);
  if (bytes.includes(0)) throw new SystemError(Errno.EINVAL);
  if (bytes.length >= batch.store.geometry.blockSize) throw new SystemError(Errno.ENAMETOOLONG);
  const blocks = Number(contents.targetNeedsBlock(bytes.length));
  const made = make(batch, folder, name, FileKind.SYMLINK, LINK_MODE, blocks);
  contents.writeTarget(batch, made, bytes);
  return made;
}

export function mknod(
  batch: Batch,
  folder: Inode,
  name: string,
  kind: FileKind,
  device: DeviceNumber | undefined,
): Inode {
  const pointers = isDevice(kind) && device ? encodeDevice(device) : undefined;
  if (!pointers && kind !== FileKind.PIPE && kind !== FileKind.SOCKET) {
    throw new SystemError(Errno.EINVAL);
  }
  const made = make(batch, folder, name, kind, FILE_MODE, 0);
  if (pointers) batch.store.editInode(made).pointers = pointers;
  return made;
}

export function link(batch: Batch, folder: Inode, name: string, file: Inode): void {
  const kind = kindOf(batch.live(file));
  checkAbsent(batch, folder, name);
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EPERM);
  if (batch.removals.isOrphan(file)) throw new SystemError(Errno.ENOENT);
  checkLinks(batch, file);
  batch.begin();
  const slot = makeRoom(batch, folder, name);
  addLinks(batch, file, 1);
  slot({ inode: file, kind });
  touchFolder(batch, folder);
}

export function remove(batch: Batch, folder: Inode, name: string, asFolder: boolean): void {
  const named = findExisting(batch, folder, name);
  checkRemovable(batch, named, asFolder);
  batch.begin();
  removeName(batch, folder, name);
  dropLink(batch, named);
  addSubfolders(batch, folder, -Number(asFolder));
  touchFolder(batch, folder);
}

export function rename(batch: Batch, from: Inode, name: string, to: Inode, toName: string): void {
  const { folders, store } = batch;
  const moved = findExisting(batch, from, name);
  const { inode } = moved;
  const replaced = find(batch, to, toName);
  if (replaced?.inode === inode) return;
  const isFolder = moved.kind === FileKind.DIRECTORY;
  const reparented = isFolder && from !== to;
  if (reparented && isWithin(batch, to, inode)) throw new SystemError(Errno.EINVAL);
  if (replaced) checkRemovable(batch, replaced, isFolder);
  else checkAbsent(batch, to, toName);
  if (reparented && !replaced) checkLinks(batch, to);
  batch.begin();
  // Two folders that move in one batch could be found inside each other. And the name of a folder
  // or a hard link may be the only way, on the disk, to a file whose new name is not yet written.
  const isOnlyWay = replaced && (isFolder || store.inode(replaced.inode).links > 1);
  if (reparented || isOnlyWay || (replaced && isInline(store.inode(to)))) batch.barrier();
  if (replaced) {
    folders.retarget(to, toName, moved);
    batch.born.delete(inode);
    dropLink(batch, replaced);
  } else makeRoom(batch, to, toName)(moved);
  removeName(batch, from, name);
  if (reparented) folders.retarget(inode, "..", { inode: to, kind: FileKind.DIRECTORY });
  addSubfolders(batch, to, Number(reparented) - Number(isFolder && replaced !== undefined));
  addSubfolders(batch, from, -Number(reparented));
  setTime(store.geometry, store.editInode(inode), "changed", batch.time);
  touchFolder(batch, from);
  touchFolder(batch, to);
}

export function replace(batch: Batch, folder: Inode, draftName: string, file: Inode): void {
  const { store, removals } = batch;
  const draft = findExisting(batch, folder, draftName).inode;
  const size = contents.fileSize(batch, draft);
  contents.fileSize(batch, file);
  const { links, modified } = toStat(store.geometry, draft, store.inode(draft));
  if (draft === file || links !== 1) throw new SystemError(Errno.EINVAL);
  batch.begin();
  contents.moveOutOfInode(batch, draft, size);
  removals.hold(draft);
  try {
    remove(batch, folder, draftName, false);
    // The draft must be dead on the disk first, or a power cut could leave its blocks two owners.
    if (!batch.born.has(draft)) batch.barrier();
    store.editInode(draft).links = 0;
    contents.takeOver(batch, draft, file, toTime(modified));
  } finally {
    removals.release(draft);
  }
}

/** Gets a folder ready for a new name. It may commit, so it comes before any other change. */
export function makeRoom(batch: Batch, folder: Inode, name: string): Slot {
  const { folders, store } = batch;
  // Otherwise a power cut could leave the name twice, with no telling which is right.
  if (folders.linear.hides(folder, name)) batch.barrier();
  if (isInline(store.inode(folder))) {
    batch.blocks.require(1);
    folders.moveOutOfInode(folder);
  } else if (folders.hasIdleIndex(folder)) {
    // The disk must stop claiming the index before we write over it.
    store.editInode(folder).flags &= ~InodeFlag.INDEXED;
    batch.barrier();
    for (const block of folders.blocks.leftovers(folder)) folders.blocks.reclaim(folder, block);
  }
  return folders.makeRoom(folder, name);
}

/** The folder that a folder's `..` leads to. */
export function parentOf(batch: Batch, folder: Inode): Inode {
  const parent = batch.folders.parentOf(folder);
  if (kindOf(batch.store.inode(parent)) === FileKind.DIRECTORY) return parent;
  throw new Damage(`the parent of folder ${folder} is not a folder`);
}

/** Makes and names an inode, once sure that `blocks` are left for its contents. */
function make(
  batch: Batch,
  folder: Inode,
  name: string,
  kind: FileKind,
  mode: number,
  blocks: number,
): Inode {
  const { store } = batch;
  checkAbsent(batch, folder, name);
  batch.begin();
  batch.inodes.require(1);
  const slot = makeRoom(batch, folder, name);
  batch.blocks.require(blocks);
  const made = batch.inodes.take(1).start;
  initialise(store.geometry, store.blankInode(made), kind, mode, batch.time);
  batch.born.add(made);
  slot({ inode: made, kind });
  touchFolder(batch, folder);
  return made;
}

function removeName(batch: Batch, folder: Inode, name: string): void {
  // A name in an inode cannot be hidden, and inodes are written before the file's new name is.
  if (isInline(batch.store.inode(folder))) batch.barrier();
  batch.folders.remove(folder, name);
}

function dropLink(batch: Batch, { inode, kind }: Target): void {
  const isLast = kind === FileKind.DIRECTORY || batch.store.inode(inode).links === 1;
  if (isLast) batch.removals.orphan(inode);
  else addLinks(batch, inode, -1);
}

function touchFolder({ store, time }: Batch, folder: Inode): void {
  touch(store.geometry, store.editInode(folder), time);
}

/** Whether `folder` is `ancestor` or lies below it. */
function isWithin(batch: Batch, folder: Inode, ancestor: Inode): boolean {
  const seen = new Set<Inode>();
  for (; folder !== ancestor; folder = parentOf(batch, folder)) {
    if (folder === ROOT_INODE || batch.removals.isOrphan(folder)) return false;
    if (seen.has(folder)) throw new Damage(`folder ${folder} is inside itself`);
    seen.add(folder);
  }
  return true;
}

function findExisting(batch: Batch, folder: Inode, name: string): Target {
  const named = find(batch, folder, name);
  if (!named) throw new SystemError(Errno.ENOENT);
  return named;
}

function checkFolder(batch: Batch, folder: Inode): void {
  if (kindOf(batch.live(folder)) !== FileKind.DIRECTORY) throw new SystemError(Errno.ENOTDIR);
}

function checkAbsent(batch: Batch, folder: Inode, name: string): void {
  if (find(batch, folder, name)) throw new SystemError(Errno.EEXIST);
  if (batch.removals.isOrphan(folder)) throw new SystemError(Errno.ENOENT);
  // A name that would read back as another could end up in the folder twice.
  if (!name.isWellFormed() && decodeText(encodeText(name)) !== name) {
    throw new SystemError(Errno.EILSEQ);
  }
}

function checkRemovable(batch: Batch, { inode, kind }: Target, asFolder: boolean): void {
  if (kind !== FileKind.DIRECTORY) {
    if (asFolder) throw new SystemError(Errno.ENOTDIR);
  } else if (!asFolder) throw new SystemError(Errno.EISDIR);
  else if (Iterator.from(batch.folders.scan(inode)).some(({ name }) => !isDots(name))) {
    throw new SystemError(Errno.ENOTEMPTY);
  }
}
