/** The bytes of a tar file, plain or gzipped, read once from start to end in constant memory. */
import { signedFormat } from "../../../fs/foreign.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { type Job, waitFor } from "../../job.ts";

const PIECE_SIZE = 256 * 1024;
const GZIP_MARK = "1f8b";

/** A reader from the start of a file. Disposing of it leaves the file open. */
export class Input implements Disposable {
  /** How many bytes have been read or skipped. */
  position = 0;
  readonly #file: Deno.FsFile;
  readonly #buffer = new Uint8Array(PIECE_SIZE);
  #piece: Uint8Array = new Uint8Array(0);
  #at = 0;
  #inflated: AsyncIterator<Uint8Array> | undefined;

  constructor(file: Deno.FsFile) {
    this.#file = file;
    file.seekSync(0, Deno.SeekMode.Start);
    const start = readPiece(file, this.#buffer);
    if (start.subarray(0, 2).toHex() === GZIP_MARK) this.#inflated = inflate(file, start.slice());
    else this.#piece = start;
  }

  /** What the file is instead of a tar, from the piece that was read last. */
  get format(): string | undefined {
    return signedFormat(this.#piece)?.name;
  }

  /** Fills `into`, and returns less than its length only at the end of the file. */
  *read(into: Uint8Array): Job<number> {
    let done = 0;
    while (done < into.length && (this.#at < this.#piece.length || (yield* this.#refill()))) {
      const part = this.#piece.subarray(this.#at, this.#at + into.length - done);
      into.set(part, done);
      done += part.length;
      this.#at += part.length;
    }
    this.position += done;
    return done;
  }

  /** Passes over bytes, and returns whether there were so many. */
  *skip(count: number): Job<boolean> {
    this.position += count;
    let left = count;
    while (left > this.#piece.length - this.#at) {
      left -= this.#piece.length - this.#at;
      // The last byte is read, for seeking does not notice the end of a file.
      if (!this.#inflated) {
        this.#file.seekSync(left - 1, Deno.SeekMode.Current);
        left = 1;
      }
      if (!(yield* this.#refill())) return false;
    }
    this.#at += left;
    return true;
  }

  /** Reads on to gzip's checksum, which comes after the end of the archive. */
  *verify(): Job {
    while (this.#inflated && (yield* this.#refill()));
  }

  [Symbol.dispose](): void {
    this.#inflated?.return?.();
  }

  *#refill(): Job<boolean> {
    const inflated = this.#inflated;
    const piece = inflated
      ? (yield* waitFor(() => inflated.next())).value
      : readPiece(this.#file, this.#buffer);
    if (!piece?.length) return false;
    [this.#piece, this.#at] = [piece, 0];
    return true;
  }
}

function readPiece(file: Deno.FsFile, buffer: Uint8Array): Uint8Array {
  return buffer.subarray(0, file.readSync(buffer) ?? 0);
}

async function* inflate(file: Deno.FsFile, start: Uint8Array): AsyncGenerator<Uint8Array> {
  const [{ Readable }, { createGunzip }] = [await import("node:stream"), await import("node:zlib")];
  function* pieces() {
    for (let piece = start; piece.length > 0; piece = readPiece(file, new Uint8Array(PIECE_SIZE))) {
      yield piece;
    }
  }
  const gunzip = createGunzip({ chunkSize: PIECE_SIZE });
  const packed = Readable.from(pieces(), { highWaterMark: 1 });
  try {
    yield* packed.on("error", (error) => gunzip.destroy(error)).pipe(gunzip);
  } catch (error) {
    if (!String((error as { code?: string }).code).startsWith("Z_")) throw error;
    throw new SystemError(Errno.EIO, `The gzip data is damaged: ${(error as Error).message}`);
  } finally {
    packed.destroy();
  }
}
