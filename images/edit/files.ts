/**
 * Whole files on a volume: reading one in pieces, writing one with its holes, and replacing one.
 *
 * A file that is being replaced stays whole until its successor is, and a failure leaves no part
 * of the successor behind.
 */
import type { Inode, Range, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { isUnix } from "../formats.ts";
import { finish, type Job } from "../job.ts";
import { CHUNK_SIZE, type Pour, type Sink } from "../sources/item.ts";
import { isFolder, type Place } from "./paths.ts";

/** The smallest run of zeros that becomes a hole. */
const HOLE_SIZE = 4096;

/** Makes a name with `make`, and puts it in the place of what is there. */
export function replaceName(
  volume: Volume,
  { folder, name, file }: Place,
  make: (name: string) => void,
): void {
  if (isFolder(volume, file)) throw new SystemError(Errno.EISDIR);
  if (file === undefined) return make(name);
  const draft = freeName(volume, folder);
  make(draft);
  try {
    volume.rename(folder, draft, folder, name);
  } finally {
    discard(volume, folder, draft);
  }
}

/**
 * Gives a place new contents, and returns its file. A regular file that is there stays the same
 * file, with its owner, its attributes and its other names, unless it is to be made `anew`.
 */
export function* storeFile(
  volume: Volume,
  { folder, name, file: old }: Place,
  pour: Pour,
  { advance, anew }: Pick<Sink, "advance"> & { anew?: boolean } = {},
): Job<Inode> {
  const kind = old === undefined ? undefined : volume.stat(old).kind;
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EISDIR);
  const draft = old === undefined ? name : freeName(volume, folder);
  let file: Inode | undefined;
  try {
    file = volume.create(folder, draft);
    yield* fill(volume, file, pour, advance);
    if (kind === FileKind.FILE && !anew) {
      volume.replace(folder, draft, old!);
      return old!;
    }
    if (old !== undefined) volume.rename(folder, draft, folder, name);
    return file;
  } catch (error) {
    if (file !== undefined) discard(volume, folder, draft);
    const isFull = error instanceof SystemError && error.errno === Errno.ENOSPC;
    if (!isFull || old === undefined) throw error;
    const advice = "the old file is kept, and takes room: --remove-destination removes it first";
    throw new SystemError(error.errno, `${error.message} (${advice})`);
  }
}

/** Makes or replaces a file that holds `chunks`. */
export function writeFile(volume: Volume, place: Place, chunks: Iterable<Uint8Array>): void {
  finish(storeFile(volume, place, pourChunks(chunks)));
}

/** Contents that are a series of pieces. */
export function pourChunks(chunks: Iterable<Uint8Array>): Pour {
  return function* (sink) {
    let size = 0;
    for (const chunk of chunks) {
      sink.write(size, chunk);
      size += chunk.length;
      yield;
    }
    return size;
  };
}

/** The pieces of a regular file, or of a range of it. Each is good until the next is asked for. */
export function* chunksOf(
  volume: Volume,
  file: Inode,
  { start, end }: Range = { start: 0, end: regularSize(volume, file) },
  buffer: Uint8Array = new Uint8Array(Math.min(CHUNK_SIZE, end - start)),
): Generator<Uint8Array> {
  for (let position = start; position < end; position += buffer.length) {
    const chunk = buffer.subarray(0, Math.min(buffer.length, end - position));
    if (volume.read(file, position, chunk) < chunk.length) throw new SystemError(Errno.EIO);
    yield chunk;
  }
}

/** All of a regular file. */
export function readFile(volume: Volume, file: Inode): Uint8Array {
  const bytes = new Uint8Array(regularSize(volume, file));
  return bytes.subarray(0, volume.read(file, 0, bytes));
}

/** Where each part of `bytes` that is not a hole starts and ends. */
export function dataRuns(bytes: Uint8Array): Range[] {
  const runs: Range[] = [];
  for (let start = 0; start < bytes.length; start += HOLE_SIZE) {
    const end = Math.min(start + HOLE_SIZE, bytes.length);
    if (isBlank(bytes, start, end)) continue;
    const last = runs.at(-1);
    if (last?.end === start) last.end = end;
    else runs.push({ start, end });
  }
  return runs;
}

/** Writes to an empty file. Zeros become holes, where the format has them. */
function* fill(volume: Volume, file: Inode, pour: Pour, advance: Sink["advance"]): Job {
  const hasHoles = isUnix(volume.type);
  let written = 0;
  const write = (position: number, bytes: Uint8Array) => {
    for (const { start, end } of hasHoles ? dataRuns(bytes) : [{ start: 0, end: bytes.length }]) {
      // After a short write, the next one throws the reason.
      for (let at = start; at < end; written = position + at) {
        at += volume.write(file, position + at, bytes.subarray(at, end));
      }
    }
  };
  const size = yield* pour({ write, advance });
  if (written < size) volume.truncate(file, size);
}

function regularSize(volume: Volume, file: Inode): number {
  const { kind, size } = volume.stat(file);
  if (kind === FileKind.DIRECTORY) throw new SystemError(Errno.EISDIR);
  if (kind !== FileKind.FILE) throw new SystemError(Errno.EINVAL, "is not a regular file");
  return size;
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

function discard(volume: Volume, folder: Inode, draft: string): void {
  if (!volume.readOnlyReason && volume.lookup(folder, draft) !== undefined) {
    volume.unlink(folder, draft);
  }
}

/** An unused name. It is short, so that it takes a single entry of a FAT folder. */
function freeName(volume: Volume, folder: Inode): string {
  for (let n = 0;; n++) {
    if (volume.lookup(folder, `NEW${n}.TMP`) === undefined) return `NEW${n}.TMP`;
  }
}
