/**
 * A raw disk image on the host, as a block device.
 *
 * The file is locked while it is open: readers share the lock, and a writer holds it alone. The
 * host drops the lock when the process ends, however it ends. Data moves straight between the file
 * and the caller's memory, which may be shared.
 */
import { type BlockDevice, checkRange } from "../../../kernel/abi/block_device.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { hostErrno, onHost, PathError } from "../../../host/errors.ts";
import { tryLock } from "../../../host/locks.ts";

const SECTOR_SIZE = 512;

/**
 * Opens and locks an image, without waiting. Throws a `SystemError` that names the file: EBUSY if
 * the lock is taken, and EACCES, EPERM or EROFS if the host forbids it. The device's size is the
 * file's, even if that ends in part of a sector, which cannot be reached.
 */
export function openImageFile(path: string, { readOnly }: { readOnly: boolean }): ImageFile {
  return onHost(path, () => {
    // Opening a named pipe would wait for its other end, so look first.
    const { isFile, isBlockDevice, isCharDevice, isDirectory } = Deno.statSync(path);
    if (isDirectory) throw new PathError(path, Errno.EISDIR, "is a folder, not a disk image");
    if (!isFile && !isBlockDevice && !isCharDevice) {
      throw new PathError(path, Errno.ESPIPE, "is a pipe or a socket, not a disk image");
    }
    const file = Deno.openSync(path, { read: true, write: !readOnly });
    try {
      if (!tryLock(file, !readOnly)) {
        throw new PathError(path, Errno.EBUSY, "is in use by another machine or command");
      }
      return new ImageFile(file, readOnly);
    } catch (error) {
      file.close();
      throw error;
    }
  });
}

/** An open file as a disk. It is as large as the file, unless it is given a `size` to grow to. */
export class ImageFile implements BlockDevice {
  readonly class = "block";
  readonly sectorSize = SECTOR_SIZE;
  size: number;
  references = 0;
  readonly #file: Deno.FsFile;
  /** Where the file's cursor is, if that is known. A transfer that starts there needs no seek. */
  #cursor: number | undefined;

  constructor(file: Deno.FsFile, readonly readOnly: boolean, size?: number) {
    this.#file = file;
    // A real disk has no size by `stat`, but it has an end.
    this.size = size ?? file.seekSync(0, Deno.SeekMode.End);
  }

  read(position: number, into: Uint8Array): number {
    return this.#transfer(position, into, (rest) => this.#file.readSync(rest));
  }

  write(position: number, bytes: Uint8Array): number {
    if (this.readOnly) return -Errno.EROFS;
    return this.#transfer(position, bytes, (rest) => this.#file.writeSync(rest));
  }

  sync(): number {
    try {
      if (!this.readOnly) this.#file.syncDataSync();
      return 0;
    } catch (error) {
      return hostFailure(error);
    }
  }

  /** Lengthens the file with zeros, and keeps its lock. The host's error is thrown as it is. */
  grow(size: number): void {
    this.#file.truncateSync(size);
    this.size = size;
  }

  flush(): number {
    this.#file.close();
    return 0;
  }

  #transfer(position: number, bytes: Uint8Array, move: (rest: Uint8Array) => number | null) {
    const refusal = checkRange(this, position, bytes.length);
    if (refusal) return refusal;
    const cursor = this.#cursor;
    this.#cursor = undefined;
    try {
      if (cursor !== position) this.#file.seekSync(position, Deno.SeekMode.Start);
      for (let done = 0; done < bytes.length;) {
        const count = move(done === 0 ? bytes : bytes.subarray(done));
        // Something that ignores the lock has cut the file short.
        if (!count) return -Errno.EIO;
        done += count;
      }
    } catch (error) {
      return hostFailure(error);
    }
    this.#cursor = position + bytes.length;
    return bytes.length;
  }
}

function hostFailure(error: unknown): number {
  const errno = hostErrno(error);
  if (errno === undefined) throw error;
  return -errno;
}
