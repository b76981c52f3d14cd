/** The gzip format of RFC 1952: members, each a header, DEFLATE data, and its CRC and size. */
import { Deflate, type DeflateOptions } from "fflate";
import { layout, u16, u32, u8 } from "../../../kernel/abi/data/layout.ts";
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import { Failure } from "../program/errors.ts";
import type { Writer } from "../streams/writer.ts";
import { Inflater } from "./inflate.ts";

const Header = layout(10, {
  magic: u16(0),
  method: u8(2),
  flags: u8(3),
  modified: u32(4),
  effort: u8(8),
  system: u8(9),
});
const Trailer = layout(8, { crc: u32(0), size: u32(4) });

enum Flag {
  HEADER_CRC = 2,
  EXTRA = 4,
  NAME = 8,
  COMMENT = 16,
  RESERVED = 0xe0,
}
const [MAGIC, DEFLATE, UNIX, DEFAULT_LEVEL] = [0x8b1f, 8, 3, 6];
const EFFORTS: Record<number, number> = { 1: 4, 9: 2 };
/** A table of 512 KiB. The usual 2 MiB packs no better, and leaves the processor's cache. */
const HASH_LEVEL = 6;
const POLYNOMIAL = 0xedb88320;
const LONGEST_NAME = 4096;

/** What a header tells of the file that was packed. `modified` is in seconds, and 0 if unknown. */
export interface Original {
  name: string;
  modified: number;
}

/** Whether some bytes start as gzip's do. */
export function isGzip(start: Uint8Array): boolean {
  return (start[0]! | start[1]! << 8) === MAGIC;
}

/** Packs all that is written to it into one member. */
export class Packer {
  readonly #deflate: Deflate;
  #crc = 0;
  #size = 0;

  constructor(readonly output: Pick<Writer, "write">, level = DEFAULT_LEVEL, original?: Original) {
    const header = new Uint8Array(Header.size);
    Object.assign(Header.at(header), {
      magic: MAGIC,
      method: DEFLATE,
      flags: original ? Flag.NAME : 0,
      modified: original && original.modified >>> 0 === original.modified ? original.modified : 0,
      effort: EFFORTS[level] ?? 0,
      system: UNIX,
    });
    output.write(header);
    if (original) output.write(encodeText(`${original.name}\0`));
    const options = { level, mem: HASH_LEVEL } as DeflateOptions;
    this.#deflate = new Deflate(options, (bytes) => output.write(bytes));
  }

  write(bytes: Uint8Array): void {
    this.#crc = crc32(bytes, this.#crc);
    this.#size += bytes.length;
    this.#deflate.push(bytes);
  }

  end(): void {
    this.#deflate.push(new Uint8Array(0), true);
    const trailer = new Uint8Array(Trailer.size);
    Object.assign(Trailer.at(trailer), { crc: this.#crc, size: this.#size >>> 0 });
    this.output.write(trailer);
  }
}

/** Unpacks every member of an input, and checks each. Making one reads the first header. */
export class Unpacker {
  readonly original: Original;
  /** Whether something other than zeros followed the last member. */
  sawGarbage = false;
  /** The bytes that the headers and trailers took. */
  overhead = 0;
  readonly #input: Inflater;

  constructor(chunks: Iterator<Uint8Array>, name: string) {
    this.#input = new Inflater(chunks, name);
    const start = this.#bytes(2);
    if (!isGzip(start)) throw new Failure(`${name}: not in gzip format`);
    this.original = this.#header(start);
  }

  /** Each piece is good until the next is asked for. */
  *chunks(): Generator<Uint8Array> {
    const input = this.#input;
    do {
      let [crc, size] = [0, 0];
      for (const chunk of input.unpack()) {
        [crc, size] = [crc32(chunk, crc), size + chunk.length];
        yield chunk;
      }
      const trailer = Trailer.at(this.#bytes(Trailer.size));
      if (trailer.crc !== crc) throw input.damaged("its checksum is wrong");
      if (trailer.size !== size >>> 0) throw input.damaged("its length is wrong");
    } while (this.#nextMember());
  }

  #nextMember(): boolean {
    const input = this.#input;
    const start = Uint8Array.from({ length: 2 }, () => input.more ? input.take(8) : 0);
    if (isGzip(start)) return Boolean(this.#header(start));
    this.sawGarbage = start.some(Boolean);
    while (!this.sawGarbage && input.more) this.sawGarbage = input.take(8) !== 0;
    return false;
  }

  #header(start: Uint8Array): Original {
    const rest = this.#bytes(Header.size - start.length);
    const { method, flags, modified } = Header.at(Uint8Array.of(...start, ...rest));
    if (method !== DEFLATE || flags & Flag.RESERVED) throw this.#input.damaged("a wrong header");
    if (flags & Flag.EXTRA) this.#bytes(this.#input.take(16));
    const name = flags & Flag.NAME ? this.#text() : "";
    if (flags & Flag.COMMENT) this.#text();
    if (flags & Flag.HEADER_CRC) this.#bytes(2);
    return { name, modified };
  }

  #text(): string {
    const bytes = [];
    for (let byte; (byte = this.#bytes(1)[0]!);) if (bytes.length < LONGEST_NAME) bytes.push(byte);
    return decodeText(Uint8Array.from(bytes));
  }

  #bytes(length: number): Uint8Array {
    this.overhead += length;
    return Uint8Array.from({ length }, () => this.#input.take(8));
  }
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >>> 1 ^ POLYNOMIAL : crc >>> 1;
  return crc;
});

function crc32(bytes: Uint8Array, previous: number): number {
  const table = CRC_TABLE;
  let crc = ~previous;
  for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]!) & 0xff]! ^ crc >>> 8;
  return ~crc >>> 0;
}
