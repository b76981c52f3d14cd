/**
 * The guard that keeps output off disk images. Every file that a command writes goes through here.
 *
 * Files are compared by device and inode, so no link and no other spelling gets past. The `images`
 * of each function are the paths of those that the command itself uses, which it may not have locked
 * yet. Any other machine's or command's image is known by its lock.
 */
import { Errno } from "../kernel/abi/errno.ts";
import { hostErrno, hostError, ifPresent, onHost, PathError } from "./errors.ts";
import { identityOf, nodeFs } from "./files.ts";
import { tryLock } from "./locks.ts";
import { type StandardOutput, streamNamed } from "./standard_streams.ts";

/** An open file, or a standard stream, which is never closed. */
export type Output = Pick<Deno.FsFile, "write" | "writeSync"> & { close?(): void };

/** Makes or empties a file, and opens it for writing. Throws a `SystemError` that names it. */
export function openOutput(path: string, images: string[] = []): Deno.FsFile {
  return onHost(path, () => {
    const file = Deno.openSync(path, { write: true, create: true });
    try {
      const info = file.statSync();
      refuseImage(path, info, images);
      if (isStorage(info) && !tryLock(file, true)) throw inUse(path);
      // The lock keeps a second output off the file. On Windows it would keep readers off too.
      if (isStorage(info) && Deno.build.os === "windows") file.unlockSync();
      if (info.isFile) file.truncateSync();
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  });
}

/** The same for output that is only a series of bytes, and so may go to `/dev/stdout` or a pipe. */
export async function openSink(path: string, images: string[]): Promise<Output> {
  const stream = streamNamed(path);
  if (stream) return guardStream(stream, images), stream;
  try {
    // A named pipe opens only once it has a reader, and signals must be heard meanwhile.
    if (ifPresent(() => Deno.statSync(path))?.isFifo) return await Deno.open(path, { write: true });
  } catch (error) {
    throw hostError(error, path);
  }
  return openOutput(path, images);
}

/** Throws if `path` leads to an image. Call it before a file is removed, or renamed over. */
export function guardOutput(path: string, images: string[] = []): void {
  onHost(path, () => {
    const info = ifPresent(() => Deno.statSync(path));
    if (!info) return;
    refuseImage(path, info, images);
    if (isStorage(info) && isLockedAt(path)) throw inUse(path);
  });
}

/** Throws if the shell has led a standard stream into one of the images, as `>> disk.img` does. */
export function guardStream({ descriptor }: StandardOutput, images: string[]): void {
  const name = descriptor === 1 ? "standard output" : "standard error";
  refuseImage(name, onHost(name, () => nodeFs().fstatSync(descriptor)), images);
}

/** Whether somebody has a lock on an open file, through another opening of it. */
export function isLocked(file: Deno.FsFile): boolean {
  if (!file.tryLockSync(true)) return true;
  file.unlockSync();
  return false;
}

/** The same for a path. A file that we may not read is no machine's of ours. */
export function isLockedAt(path: string): boolean {
  try {
    using file = Deno.openSync(path);
    return isLocked(file);
  } catch (error) {
    if (hostErrno(error) === Errno.EACCES) return false;
    throw error;
  }
}

function refuseImage(name: string, info: Parameters<typeof identityOf>[0], images: string[]): void {
  const identity = identityOf(info);
  const image = identity && images.find((path) => {
    const info = ifPresent(() => Deno.statSync(path));
    return info && identityOf(info) === identity;
  });
  if (!image) return;
  const which = image === name ? "a disk image" : `the disk image ${image}`;
  throw new PathError(name, Errno.EBUSY, `is ${which}, so nothing is written to it`);
}

function isStorage({ isFile, isBlockDevice }: Deno.FileInfo): boolean {
  return isFile || isBlockDevice === true;
}

function inUse(path: string): PathError {
  return new PathError(path, Errno.EBUSY, "is in use by a machine or another command");
}
