/** The bytes of an archive that is read, unpacked if they are gzip's. */
import { isGzip, Unpacker } from "../../lib/compression/gzip.ts";
import { Failure } from "../../lib/program/errors.ts";
import { byteText } from "../../lib/streams/byte_text.ts";
import type { Reader } from "../../lib/streams/reader.ts";
import { BLOCK, isHeader } from "./header.ts";

const OTHER_FORMATS = { bzip2: "BZh", xz: "\xfd7zXZ", zstd: "(\xb5/\xfd", zip: "PK\x03\x04" };

export class Input {
  position = 0;
  isPacked = false;
  /** Once this is set, every read throws it. So it outlasts the report on any one member. */
  #failure: unknown;
  #chunks: Iterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(readonly reader: Reader) {
    this.#chunks = reader.chunks();
    const start = this.block();
    this.isPacked = isGzip(start);
    const [other] = Object.entries(OTHER_FORMATS)
      .find(([, magic]) => byteText(start).startsWith(magic) && !isHeader(start)) ?? [];
    if (other) throw new Failure(`${reader.name}: is packed with ${other}, and only gzip is known`);
    const [rest, later] = [this.#rest, this.#chunks];
    const again = (function* () {
      yield* [start, rest].filter(({ length }) => length > 0);
      yield* Iterator.from(later);
    })();
    this.#chunks = this.isPacked ? new Unpacker(again, reader.name).chunks() : again;
    [this.#rest, this.position] = [new Uint8Array(0), 0];
  }

  get isBroken(): boolean {
    return this.#failure !== undefined;
  }

  /** The next block, which is short only at the end. */
  block(): Uint8Array {
    const block = new Uint8Array(BLOCK);
    let size = 0;
    for (let piece; size < BLOCK && (piece = this.#read(BLOCK - size)).length > 0;) {
      block.set(piece, size);
      size += piece.length;
    }
    return block.subarray(0, size);
  }

  /** Exactly `size` bytes, in pieces that are each good until the next. */
  *pieces(size: number): Generator<Uint8Array> {
    while (size > 0) {
      const piece = this.#read(size);
      if (piece.length === 0) throw this.#failure = this.damaged("it is cut short");
      size -= piece.length;
      yield piece;
    }
  }

  take(size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    const start = this.position;
    for (const piece of this.pieces(size)) bytes.set(piece, this.position - piece.length - start);
    return bytes;
  }

  /** Goes on to the first whole block at or after `position`. */
  skipTo(position: number): void {
    for (const _ of this.pieces(Math.ceil(position / BLOCK) * BLOCK - this.position));
  }

  /** Reads to the end, so that gzip's checksum is checked and a writer is not left hanging. */
  finish(): void {
    while (this.#read(Infinity).length > 0);
  }

  damaged(what: string): Failure {
    return new Failure(`${this.reader.name}: the archive is damaged: ${what}`);
  }

  #read(most: number): Uint8Array {
    if (this.isBroken) throw this.#failure;
    try {
      if (this.#rest.length === 0) this.#rest = this.#chunks.next().value ?? this.#rest;
    } catch (error) {
      throw this.#failure = error;
    }
    const piece = this.#rest.subarray(0, most);
    this.#rest = this.#rest.subarray(piece.length);
    this.position += piece.length;
    return piece;
  }
}
