/**
 * A file's contents: reading, writing, changing the size, and a symbolic link's target.
 *
 * Data moves in the longest runs that the block map allows. What lies past the end of a file in its
 * last block is not trusted: it is zeroed before the file grows over it.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import type { Inode, Range } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { POINTERS_SIZE, ReadOnlyCompatible, Revision } from "../layout/records.ts";
import { Damage, type Run } from "../store/metadata.ts";
import { dropInline, readInline } from "./inline.ts";
import { checkPlain, hasBlocks, isInline, kindOf, setTime, type Time, touch } from "./inode.ts";

/** The largest size without the "large file" feature. */
const LARGEST_SMALL_FILE = 2 ** 31 - 1;
/** Without "huge file", an inode counts its sectors in 32 bits, its map's among them. */
const LARGEST_PLAIN_FILE = 2 ** 41 - 2 ** 32;

export function read(batch: Batch, file: Inode, position: number, into: Uint8Array): number {
  const { cache, geometry: { blockSize } } = batch.store;
  const length = Math.max(0, Math.min(into.length, fileSize(batch, file) - position));
  const record = batch.store.inode(file);
  checkPlain(record);
  if (isInline(record)) {
    into.fill(0, 0, length).set(
      readInline(batch.store, file).subarray(position, position + length),
    );
    return length;
  }
  const map = batch.maps.for(record);
  for (let done = 0; done < length;) {
    const offset = (position + done) % blockSize;
    const index = (position + done - offset) / blockSize;
    const run = map.find(file, index, Math.ceil((offset + length - done) / blockSize));
    const part = into.subarray(done, Math.min(length, done + run.count * blockSize - offset));
    if (run.start === 0) part.fill(0);
    else cache.readData(run.start * blockSize + offset, part);
    done += part.length;
  }
  return length;
}

export function findData(batch: Batch, file: Inode, position: number): Range | undefined {
  const { blockSize } = batch.store.geometry;
  const size = fileSize(batch, file);
  if (position >= size) return undefined;
  if (isInline(batch.store.inode(file))) return { start: position, end: size };
  const [map, end] = [batch.maps.of(file), Math.ceil(size / blockSize)];
  let index = Math.floor(position / blockSize);
  const passOver = (holes: boolean): number => {
    while (index < end) {
      const { start, count } = map.find(file, index, end - index);
      if ((start === 0) !== holes) break;
      index += count;
    }
    return Math.min(size, Math.max(position, index * blockSize));
  };
  const start = passOver(true);
  return start < size ? { start, end: passOver(false) } : undefined;
}

export function write(batch: Batch, file: Inode, position: number, bytes: Uint8Array): number {
  const size = fileSize(batch, file);
  if (bytes.length === 0) return 0;
  batch.begin(bytes.length);
  moveOutOfInode(batch, file, size);
  const length = Math.min(bytes.length, checkSize(batch, file, position + 1) - position);
  if (position > size) zeroTail(batch, file, size);
  let done = 0;
  try {
    while (done < length) {
      if (done > 0) batch.begin(length - done);
      done += writeRun(batch, file, position + done, bytes.subarray(done, length));
      setSize(batch, file, Math.max(size, position + done));
    }
  } catch (error) {
    const full = error instanceof SystemError && error.errno === Errno.ENOSPC;
    if (!full || done === 0 || batch.failure) throw error;
  }
  return done;
}

export function truncate(batch: Batch, file: Inode, size: number): void {
  const before = fileSize(batch, file);
  batch.begin();
  moveOutOfInode(batch, file, Math.min(size, before));
  if (size > before) checkSize(batch, file, size);
  setSize(batch, file, size);
  if (size > before) return zeroTail(batch, file, before);
  // The new size goes first, or a power cut could leave the old one with a tail of zeros.
  if (size > 0 && size < before) batch.barrier();
  cut(batch, file, size);
  if (size === before || size % batch.store.geometry.blockSize === 0) return;
  if (batch.store.geometry.has.journal) batch.commit();
  zeroTail(batch, file, size);
}

/** Takes away the blocks that lie wholly past `size`. */
export function cut({ store, maps, blocks }: Batch, file: Inode, size: number): void {
  const index = Math.ceil(size / store.geometry.blockSize);
  for (const { start, count } of maps.of(file).cut(file, index)) blocks.retire(start, count);
}

/** Gives `file` the blocks, the size and the modification time of `draft`, which is left empty. */
export function takeOver(batch: Batch, draft: Inode, file: Inode, modified: Time): void {
  const { store, maps } = batch;
  if (isInline(store.inode(file))) dropInline(store, maps, file);
  else cut(batch, file, 0);
  maps.move(draft, file);
  setSize(batch, file, store.inode(draft).size);
  setTime(store.geometry, store.editInode(file), "modified", modified);
  store.editInode(draft).size = 0;
}

/** If a file's contents are inline, moves the first `size` bytes of them to a block. */
export function moveOutOfInode(batch: Batch, file: Inode, size: number): void {
  if (!isInline(batch.store.inode(file))) return;
  const bytes = readInline(batch.store, file).subarray(0, size);
  if (size > 0) batch.blocks.require(1);
  dropInline(batch.store, batch.maps, file);
  if (size > 0) writeRun(batch, file, 0, bytes);
}

export function readTarget(batch: Batch, file: Inode): string {
  const { store } = batch;
  const record = batch.live(file);
  if (kindOf(record) !== FileKind.SYMLINK) throw new SystemError(Errno.EINVAL);
  checkPlain(record);
  let bytes = isInline(record) ? readInline(store, file) : record.pointers;
  if (hasBlocks(store.geometry, record)) {
    const { start } = batch.maps.for(record).find(file, 0, 1);
    bytes = start === 0 ? new Uint8Array(0) : store.cache.read(start);
  }
  const size = record.sizeLow;
  if (size === 0 || size > bytes.length || bytes.subarray(0, size).includes(0)) {
    throw new Damage(`symbolic link ${file} has an impossible target`);
  }
  return decodeText(bytes, 0, size);
}

/** A target that fits, with a zero after it, is kept in the inode in place of the pointers. */
export function targetNeedsBlock(size: number): boolean {
  return size >= POINTERS_SIZE;
}

export function writeTarget(batch: Batch, file: Inode, target: Uint8Array): void {
  if (targetNeedsBlock(target.length)) {
    batch.maps.start(file);
    writeRun(batch, file, 0, target);
  } else batch.store.editInode(file).pointers = target;
  batch.store.editInode(file).size = target.length;
}

/** The size of a regular file. */
export function fileSize(batch: Batch, file: Inode): number {
  const record = batch.live(file);
  const kind = kindOf(record);
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EISDIR);
  if (kind !== FileKind.FILE) throw new SystemError(Errno.EINVAL);
  const { size } = record;
  if (size > batch.maps.for(record).capacity * batch.store.geometry.blockSize) {
    throw new Damage(`file ${file} has an impossible size`);
  }
  return size;
}

/** Writes as much as goes in one run of blocks, and returns how much that was. */
function writeRun(batch: Batch, file: Inode, position: number, bytes: Uint8Array): number {
  const { cache, geometry: { blockSize } } = batch.store;
  const map = batch.maps.of(file);
  const offset = position % blockSize;
  const index = (position - offset) / blockSize;
  const found = map.find(file, index, Math.ceil((offset + bytes.length) / blockSize));
  const hole = found.start === 0;
  let part = bytes;
  const fill = ({ start, count }: Run): void => {
    part = bytes.subarray(0, count * blockSize - offset);
    cache.writeData(start * blockSize + offset, part, hole);
  };
  if (hole) map.allocate(file, index, found.count, fill);
  else fill(found);
  return part.length;
}

function zeroTail(batch: Batch, file: Inode, size: number): void {
  const { cache, geometry: { blockSize } } = batch.store;
  const offset = size % blockSize;
  const start = offset && batch.maps.of(file).find(file, (size - offset) / blockSize, 1).start;
  if (start) cache.writeData(start * blockSize + offset, new Uint8Array(blockSize - offset), false);
}

/** Throws if the file cannot be this large, and otherwise returns the limit. */
function checkSize({ store, maps }: Batch, file: Inode, size: number): number {
  const { type, has, blockSize } = store.geometry;
  const limit = store.superblock.revision === Revision.ORIGINAL
    ? LARGEST_SMALL_FILE
    : Math.min(has.hugeFiles ? Infinity : LARGEST_PLAIN_FILE, maps.of(file).capacity * blockSize);
  if (size <= limit) return limit;
  const message = `File too large: this ${type} volume's limit is ${limit} bytes`;
  throw new SystemError(Errno.EFBIG, message);
}

function setSize({ store, time }: Batch, file: Inode, size: number): void {
  const { LARGE_FILE } = ReadOnlyCompatible;
  if (size > LARGEST_SMALL_FILE && !(store.superblock.readOnlyCompatible & LARGE_FILE)) {
    store.editSuperblock().readOnlyCompatible |= LARGE_FILE;
  }
  const record = store.editInode(file);
  record.size = size;
  touch(store.geometry, record, time);
}
