/**
 * The operations on names: looking up, making, linking, removing and renaming.
 *
 * Each checks everything that can refuse it before its first change, so a refusal leaves nothing
 * half done. Where two changes in one batch could, between them, cost a file its only name in a
 * power cut, the batch is committed before the second.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { type DirectoryEntry, FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeText, textSize } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { targetNeedsBlock, writeTarget } from "../files/contents.ts";
import type { Slot } from "./linear.ts";
import { initialise, kindOf, setTime, touch } from "../files/inode.ts";
import { INDEXED_FLAG, LONGEST_NAME, MOST_LINKS, ROOT_INODE } from "../layout/records.ts";
import { Damage, Stage, type Store } from "../store/store.ts";

const FILE_MODE = 0o644;
const FOLDER_MODE = 0o755;
const LINK_MODE = 0o777;

/** A name that exists. */
interface Named {
  folder: Inode;
  name: string;
  address: number;
  inode: Inode;
  kind: FileKind;
}

export function isDots(name: string): boolean {
  return name === "." || name === "..";
}

/** The kind of the file that an entry points to. Throws unless a name may point there. */
export function kindOfNamed(store: Store, inode: Inode): FileKind {
  const record = store.inode(inode);
  const kind = kindOf(record);
  if (inode < store.geometry.firstInode || record.links === 0 || kind === FileKind.UNKNOWN) {
    throw new Damage(`a name leads to inode ${inode}, which is not a file`);
  }
  return kind;
}

export function find(batch: Batch, folder: Inode, name: string): Named | undefined {
  checkFolder(batch, folder);
  if (textSize(name) > LONGEST_NAME) {
    const message = `File name too long: ext2 allows ${LONGEST_NAME} bytes`;
    throw new SystemError(Errno.ENAMETOOLONG, message);
  }
  const address = batch.folders.find(folder, name);
  if (address === undefined) return undefined;
  const inode = batch.folders.inodeAt(address);
  const kind = kindOfNamed(batch.store, inode);
  // A power cut can leave a folder under a second name, but never under itself.
  if (kind === FileKind.DIRECTORY && parentOf(batch, inode) !== folder) {
    if (isWithin(batch, folder, inode)) throw new Damage(`folder ${inode} is inside itself`);
  }
  return { folder, name, address, inode, kind };
}

export function* list(batch: Batch, folder: Inode, cookie: number): Generator<DirectoryEntry> {
  checkFolder(batch, folder);
  for (const { name, inode, kind, position } of batch.folders.scan(folder, cookie)) {
    if (isDots(name)) continue;
    yield { name, inode, kind: kind || kindOfNamed(batch.store, inode), next: position + 1 };
  }
}

export function create(batch: Batch, folder: Inode, name: string): Inode {
  return make(batch, folder, name, FileKind.FILE, FILE_MODE, 0);
}

export function mkdir(batch: Batch, folder: Inode, name: string): Inode {
  const { store } = batch;
  checkLinks(batch, folder);
  const made = make(batch, folder, name, FileKind.DIRECTORY, FOLDER_MODE, 1);
  batch.folders.start(made, folder);
  store.editInode(folder).links++;
  store.editDescriptor(store.geometry.groupOfInode(made), Stage.DATA).folders++;
  return made;
}

export function symlink(batch: Batch, folder: Inode, name: string, target: string): Inode {
  const bytes = encodeText(target);
  if (bytes.length === 0) throw new SystemError(Errno.ENOENT);
  if (bytes.includes(0)) throw new SystemError(Errno.EINVAL);
  if (bytes.length >= batch.store.geometry.blockSize) throw new SystemError(Errno.ENAMETOOLONG);
  const blocks = Number(targetNeedsBlock(bytes));
  const made = make(batch, folder, name, FileKind.SYMLINK, LINK_MODE, blocks);
  writeTarget(batch, made, bytes);
  return made;
}

export function link(batch: Batch, folder: Inode, name: string, file: Inode): void {
  const kind = kindOf(batch.live(file));
  checkAbsent(batch, folder, name);
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EPERM);
  if (batch.isOrphan(file)) throw new SystemError(Errno.ENOENT);
  checkLinks(batch, file);
  batch.begin();
  const slot = makeRoom(batch, folder, name);
  addLinks(batch, file, 1);
  batch.folders.add(slot, name, file, kind);
  touchFolder(batch, folder);
}

export function remove(batch: Batch, folder: Inode, name: string, asFolder: boolean): void {
  const named = findExisting(batch, folder, name);
  checkRemovable(batch, named, asFolder);
  batch.begin();
  batch.folders.remove(folder, name, named.address);
  dropLink(batch, named);
  touchFolder(batch, folder);
}

export function rename(batch: Batch, from: Inode, name: string, to: Inode, toName: string): void {
  const { folders, store } = batch;
  const { inode, kind, address } = findExisting(batch, from, name);
  const replaced = find(batch, to, toName);
  if (replaced?.inode === inode) return;
  const isFolder = kind === FileKind.DIRECTORY;
  const reparented = isFolder && from !== to;
  if (reparented && isWithin(batch, to, inode)) throw new SystemError(Errno.EINVAL);
  if (replaced) checkRemovable(batch, replaced, isFolder);
  else checkAbsent(batch, to, toName);
  if (reparented && !replaced) checkLinks(batch, to);
  batch.begin();
  // Two folders that move in one batch could be found inside each other. And the name of a folder
  // or a hard link may be the only way, on the disk, to a file whose new name is not yet written.
  if (reparented || (replaced && store.inode(replaced.inode).links > 1)) batch.commit();
  if (reparented) dropHashIndex(batch, inode);
  if (replaced) {
    dropHashIndex(batch, to);
    folders.retarget(replaced.address, inode, kind);
    dropLink(batch, replaced);
  } else folders.add(makeRoom(batch, to, toName), toName, inode, kind);
  folders.remove(from, name, address);
  if (reparented) {
    folders.retarget(folders.find(inode, "..")!, to, kind);
    addLinks(batch, from, -1);
    addLinks(batch, to, 1);
  }
  setTime(store.geometry, store.editInode(inode), "changed", batch.time);
  touchFolder(batch, from);
  touchFolder(batch, to);
}

/** Gets a folder ready for a new name. It may commit, so it comes before any other change. */
export function makeRoom(batch: Batch, folder: Inode, name: string): Slot {
  // Otherwise a power cut could leave the name twice, with no telling which is right.
  if (batch.folders.hides(folder, name)) batch.commit();
  dropHashIndex(batch, folder);
  return batch.folders.makeRoom(folder, name);
}

/** We keep no hash index, so the disk must stop claiming one before we write over it. */
export function dropHashIndex(batch: Batch, folder: Inode): void {
  if (!(batch.store.inode(folder).flags & INDEXED_FLAG)) return;
  batch.store.editInode(folder).flags &= ~INDEXED_FLAG;
  batch.commit();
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
  if (store.inode(made).links !== 0) throw new Damage(`inode ${made} is in use but marked free`);
  initialise(store.geometry, store.blankInode(made), kind, mode, batch.time);
  batch.folders.add(slot, name, made, kind);
  touchFolder(batch, folder);
  return made;
}

function dropLink(batch: Batch, { folder, inode, kind }: Named): void {
  if (kind === FileKind.DIRECTORY) addLinks(batch, folder, -1);
  if (kind === FileKind.DIRECTORY || batch.store.inode(inode).links === 1) batch.orphan(inode);
  else addLinks(batch, inode, -1);
}

function addLinks({ store, time }: Batch, file: Inode, change: number): void {
  const record = store.editInode(file);
  if (record.links + change < 1) throw new Damage(`inode ${file} counts too few links`);
  record.links += change;
  setTime(store.geometry, record, "changed", time);
}

function touchFolder({ store, time }: Batch, folder: Inode): void {
  touch(store.geometry, store.editInode(folder), time);
}

/** Whether `folder` is `ancestor` or lies below it. */
function isWithin(batch: Batch, folder: Inode, ancestor: Inode): boolean {
  const seen = new Set<Inode>();
  for (; folder !== ancestor; folder = parentOf(batch, folder)) {
    if (folder === ROOT_INODE || batch.isOrphan(folder)) return false;
    if (seen.has(folder)) throw new Damage(`folder ${folder} is inside itself`);
    seen.add(folder);
  }
  return true;
}

function findExisting(batch: Batch, folder: Inode, name: string): Named {
  const named = find(batch, folder, name);
  if (!named) throw new SystemError(Errno.ENOENT);
  return named;
}

function checkFolder(batch: Batch, folder: Inode): void {
  if (kindOf(batch.live(folder)) !== FileKind.DIRECTORY) throw new SystemError(Errno.ENOTDIR);
}

function checkAbsent(batch: Batch, folder: Inode, name: string): void {
  if (find(batch, folder, name)) throw new SystemError(Errno.EEXIST);
  if (batch.isOrphan(folder)) throw new SystemError(Errno.ENOENT);
  // A name that would read back as another could end up in the folder twice.
  if (!name.isWellFormed() && decodeText(encodeText(name)) !== name) {
    throw new SystemError(Errno.EILSEQ);
  }
}

function checkRemovable(batch: Batch, { inode, kind }: Named, asFolder: boolean): void {
  if (kind !== FileKind.DIRECTORY) {
    if (asFolder) throw new SystemError(Errno.ENOTDIR);
  } else if (!asFolder) throw new SystemError(Errno.EISDIR);
  else if (!list(batch, inode, 0).next().done) throw new SystemError(Errno.ENOTEMPTY);
}

function checkLinks(batch: Batch, file: Inode): void {
  if (batch.live(file).links >= MOST_LINKS) throw new SystemError(Errno.EMLINK);
}
