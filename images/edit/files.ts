/**
 * Whole files on a volume: reading one in pieces, writing one with its holes, and replacing one.
 *
 * A file that is being replaced stays whole until its successor is, and a failure leaves no part
 * of the successor behind.
 */
import type { Inode, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { isFolder, type Place } from "./paths.ts";

/** How much is copied at once. More would no longer fit in the processor's cache. */
export const CHUNK_SIZE = 512 * 1024;
/** The smallest run of zeros that becomes a hole. */
const HOLE_SIZE = 4096;

/** Makes a name with `make`, which may fail half way, and puts it in the place of what is there. */
export function replace(
  volume: Volume,
  { folder, name, file }: Place,
  make: (folder: Inode, name: string) => void,
): void {
  if (isFolder(volume, file)) throw new SystemError(Errno.EISDIR);
  const draft = file === undefined ? name : freeName(volume, folder);
  try {
    make(folder, draft);
    if (draft !== name) volume.rename(folder, draft, folder, name);
  } catch (error) {
    const left = !volume.readOnlyReason && volume.lookup(folder, draft) !== undefined;
    if (left) volume.unlink(folder, draft);
    if (draft === name || !(error instanceof SystemError) || error.errno !== Errno.ENOSPC) {
      throw error;
    }
    throw new SystemError(error.errno, `${error.message} (the old file is kept, and takes room)`);
  }
}

/** Makes or replaces a file that holds `chunks`. */
export function writeFile(volume: Volume, place: Place, chunks: Iterable<Uint8Array>): void {
  replace(volume, place, (folder, name) => fill(volume, volume.create(folder, name), chunks));
}

/** Writes `chunks` to an empty file. Zeros become holes, where the format has them. */
export function fill(volume: Volume, file: Inode, chunks: Iterable<Uint8Array>): void {
  let size = 0;
  let written = 0;
  for (const chunk of chunks) {
    for (const [start, end] of volume.type === "ext2" ? dataRuns(chunk) : [[0, chunk.length]]) {
      // After a short write, the next one throws the reason.
      for (let at = start!; at < end!; written = size + at) {
        at += volume.write(file, size + at, chunk.subarray(at, end));
      }
    }
    size += chunk.length;
  }
  if (written < size) volume.truncate(file, size);
}

/** All of a regular file. */
export function readFile(volume: Volume, file: Inode): Uint8Array {
  const bytes = new Uint8Array(regularSize(volume, file));
  return bytes.subarray(0, volume.read(file, 0, bytes));
}

/** The size of a file, which must be a regular one. */
export function regularSize(volume: Volume, file: Inode): number {
  const { kind, size } = volume.stat(file);
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EISDIR);
  if (kind !== FileKind.FILE) throw new SystemError(Errno.EINVAL, "is not a regular file");
  return size;
}

/** Where each part of `bytes` that is not a hole starts and ends. */
export function dataRuns(bytes: Uint8Array): [start: number, end: number][] {
  const runs: [number, number][] = [];
  for (let start = 0; start < bytes.length; start += HOLE_SIZE) {
    const end = Math.min(start + HOLE_SIZE, bytes.length);
    if (isBlank(bytes, start, end)) continue;
    const last = runs.at(-1);
    if (last?.[1] === start) last[1] = end;
    else runs.push([start, end]);
  }
  return runs;
}

function isBlank(bytes: Uint8Array, start: number, end: number): boolean {
  if (bytes[start] !== 0) return false;
  const offset = bytes.byteOffset + start;
  const size = Int32Array.BYTES_PER_ELEMENT;
  if (offset % size !== 0 || (end - start) % size !== 0) {
    return bytes.subarray(start, end).every((byte) => byte === 0);
  }
  const words = new Int32Array(bytes.buffer, offset, (end - start) / size);
  for (let i = 0; i < words.length; i++) if (words[i] !== 0) return false;
  return true;
}

/** An unused name. It is short, so that it takes a single entry of a FAT folder. */
function freeName(volume: Volume, folder: Inode): string {
  for (let n = 0;; n++) {
    if (volume.lookup(folder, `NEW${n}.TMP`) === undefined) return `NEW${n}.TMP`;
  }
}
