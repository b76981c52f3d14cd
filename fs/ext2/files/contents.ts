/**
 * A file's contents: reading, writing, changing the size, and a symbolic link's target.
 *
 * Data moves in the longest runs that the block map allows. What lies past the end of a file in its
 * last block is not trusted: it is zeroed before the file grows over it.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { hasBlocks, kindOf, touch } from "./inode.ts";
import { POINTERS_SIZE, ReadOnlyCompatible, Revision } from "../layout/records.ts";
import { Damage, type Run } from "../store/store.ts";

/** The largest size without the "large file" feature. */
const LARGEST_SMALL_FILE = 2 ** 31 - 1;
/** An inode counts its sectors in 32 bits, and that has to cover the indirect blocks too. */
const LARGEST_FILE = 2 ** 41 - 2 ** 32;

export function read(batch: Batch, file: Inode, position: number, into: Uint8Array): number {
  const { cache, geometry: { blockSize } } = batch.store;
  const length = Math.max(0, Math.min(into.length, fileSize(batch, file) - position));
  for (let done = 0; done < length;) {
    const offset = (position + done) % blockSize;
    const index = (position + done - offset) / blockSize;
    const run = batch.map.extent(file, index, Math.ceil((offset + length - done) / blockSize));
    const part = into.subarray(done, Math.min(length, done + run.count * blockSize - offset));
    if (run.start === 0) part.fill(0);
    else cache.readData(run.start * blockSize + offset, part);
    done += part.length;
  }
  return length;
}

export function write(batch: Batch, file: Inode, position: number, bytes: Uint8Array): number {
  const size = fileSize(batch, file);
  if (bytes.length === 0) return 0;
  const length = Math.min(bytes.length, checkSize(batch, position + 1) - position);
  batch.begin(length);
  if (position > size) zeroTail(batch, file, size);
  let done = 0;
  try {
    while (done < length) {
      done += writeRun(batch, file, position + done, bytes.subarray(done, length));
      setSize(batch, file, Math.max(size, position + done));
    }
  } catch (error) {
    const full = error instanceof SystemError && error.errno === Errno.ENOSPC;
    if (!full || done === 0) throw error;
  }
  return done;
}

export function truncate(batch: Batch, file: Inode, size: number): void {
  const before = fileSize(batch, file);
  if (size > before) checkSize(batch, size);
  batch.begin();
  setSize(batch, file, size);
  if (size > before) zeroTail(batch, file, before);
  if (size >= before) return;
  // The new size goes first, or a power cut could leave the old one with a tail of zeros.
  if (size > 0) batch.commit();
  zeroTail(batch, file, size);
  batch.cut(file, Math.ceil(size / batch.store.geometry.blockSize));
}

export function readTarget(batch: Batch, file: Inode): string {
  const { cache, geometry } = batch.store;
  const record = batch.live(file);
  if (kindOf(record) !== FileKind.SYMLINK) throw new SystemError(Errno.EINVAL);
  let bytes = record.pointers;
  if (hasBlocks(geometry, record)) {
    const { start } = batch.map.extent(file, 0, 1);
    bytes = start === 0 ? new Uint8Array(0) : cache.read(start);
  }
  const size = record.sizeLow;
  if (size === 0 || size >= bytes.length || bytes.subarray(0, size).includes(0)) {
    throw new Damage(`symbolic link ${file} has an impossible target`);
  }
  return decodeText(bytes, 0, size);
}

/** A target that fits, with a zero after it, is kept in the inode in place of the pointers. */
export function targetNeedsBlock(target: Uint8Array): boolean {
  return target.length >= POINTERS_SIZE;
}

export function writeTarget(batch: Batch, file: Inode, target: Uint8Array): void {
  if (targetNeedsBlock(target)) writeRun(batch, file, 0, target);
  else batch.store.editInode(file).pointers = target;
  batch.store.editInode(file).size = target.length;
}

/** The size of a regular file. */
export function fileSize(batch: Batch, file: Inode): number {
  const record = batch.live(file);
  const kind = kindOf(record);
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EISDIR);
  if (kind !== FileKind.FILE) throw new SystemError(Errno.EINVAL);
  const { size } = record;
  if (size > batch.map.capacity * batch.store.geometry.blockSize) {
    throw new Damage(`file ${file} has an impossible size`);
  }
  return size;
}

/** Writes as much as goes in one run of blocks, and returns how much that was. */
function writeRun(batch: Batch, file: Inode, position: number, bytes: Uint8Array): number {
  const { cache, geometry: { blockSize } } = batch.store;
  const offset = position % blockSize;
  const index = (position - offset) / blockSize;
  const found = batch.map.extent(file, index, Math.ceil((offset + bytes.length) / blockSize));
  const hole = found.start === 0;
  let part = bytes;
  const fill = ({ start, count }: Run): void => {
    part = bytes.subarray(0, count * blockSize - offset);
    cache.writeData(start * blockSize + offset, part, hole);
  };
  if (hole) batch.map.allocate(file, index, found.count, fill);
  else fill(found);
  return part.length;
}

function zeroTail(batch: Batch, file: Inode, size: number): void {
  const { cache, geometry: { blockSize } } = batch.store;
  const offset = size % blockSize;
  const start = offset && batch.map.extent(file, (size - offset) / blockSize, 1).start;
  if (start) cache.writeData(start * blockSize + offset, new Uint8Array(blockSize - offset), false);
}

/** Throws if no file can be this large, and otherwise returns the limit. */
function checkSize({ store, map }: Batch, size: number): number {
  const limit = store.superblock().revision === Revision.ORIGINAL
    ? LARGEST_SMALL_FILE
    : Math.min(LARGEST_FILE, map.capacity * store.geometry.blockSize);
  if (size <= limit) return limit;
  throw new SystemError(Errno.EFBIG, `File too large: this ext2 volume's limit is ${limit} bytes`);
}

function setSize({ store, time }: Batch, file: Inode, size: number): void {
  const { LARGE_FILE } = ReadOnlyCompatible;
  if (size > LARGEST_SMALL_FILE && !(store.superblock().readOnlyCompatible & LARGE_FILE)) {
    store.editSuperblock().readOnlyCompatible |= LARGE_FILE;
  }
  const record = store.editInode(file);
  record.size = size;
  touch(store.geometry, record, time);
}
