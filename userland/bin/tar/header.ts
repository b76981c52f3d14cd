/** A member of an archive, and its 512-byte header in the forms of POSIX and GNU. */
import { type Field, layout, raw, type RecordOf, u8 } from "../../../kernel/abi/data/layout.ts";
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";

export const BLOCK = 512;
export const [NAME_SIZE, PREFIX_SIZE] = [100, 155];
export const [POSIX_MAGIC, GNU_MAGIC] = ["ustar\x0000", "ustar  \0"];
const CHECKSUM = { at: 148, size: 8 };
const [SPACE, ZERO] = [0x20, 0x30];
/** Marks a number that is too large for octal digits, and is binary. */
const BINARY = 0x80;

export enum Type {
  FILE = "0",
  HARD_LINK = "1",
  SYMLINK = "2",
  CHAR_DEVICE = "3",
  BLOCK_DEVICE = "4",
  FOLDER = "5",
  PIPE = "6",
  /** These four hold something about the members that follow. */
  RECORDS = "x",
  GLOBAL_RECORDS = "g",
  LONG_NAME = "L",
  LONG_TARGET = "K",
  LISTED_FOLDER = "D",
  CONTINUED = "M",
  SPARSE = "S",
  LABEL = "V",
}

/** POSIX says to take any other type for a regular file. */
export const KINDS: Record<string, FileKind> = {
  [Type.FILE]: FileKind.FILE,
  [Type.SYMLINK]: FileKind.SYMLINK,
  [Type.CHAR_DEVICE]: FileKind.CHAR_DEVICE,
  [Type.BLOCK_DEVICE]: FileKind.BLOCK_DEVICE,
  [Type.FOLDER]: FileKind.DIRECTORY,
  [Type.PIPE]: FileKind.PIPE,
  [Type.LISTED_FOLDER]: FileKind.DIRECTORY,
};

export interface Member extends Stat {
  name: string;
  /** Of a link. It is a hard link unless `kind` says otherwise. */
  target?: string;
  user: string;
  group: string;
  /** A device's numbers. */
  numbers?: string;
  hasExtendedAttributes?: boolean;
}

export function isHardLink({ kind, target }: Member): boolean {
  return target !== undefined && kind !== FileKind.SYMLINK;
}

/** From `prefix` on, POSIX and GNU use the same bytes for different things. */
export const Header = layout(BLOCK, {
  name: text(0, NAME_SIZE),
  mode: number(100, 8),
  uid: number(108, 8),
  gid: number(116, 8),
  size: number(124, 12),
  modified: number(136, 12),
  checksum: number(CHECKSUM.at, CHECKSUM.size - 1),
  type: text(156, 1),
  target: text(157, NAME_SIZE),
  magic: text(257, 8),
  user: text(265, 32),
  group: text(297, 32),
  major: number(329, 8),
  minor: number(337, 8),
  prefix: text(345, PREFIX_SIZE),
  stretches: raw(386, 96),
  hasMore: u8(482),
  realSize: number(483, 12),
});
export type Header = RecordOf<typeof Header>;

/** GNU's own form of a sparse file lists its stretches of data, and goes on in blocks like this. */
export const MoreStretches = layout(BLOCK, { stretches: raw(0, 504), hasMore: u8(504) });
export const Stretch = layout(24, { start: number(0, 12), size: number(12, 12) });

/** Whether a block has the checksum of a header. Some old writers added signed bytes. */
export function isHeader(block: Uint8Array): boolean {
  const { checksum } = Header.at(block);
  return checksum === sumOf(block) || checksum === sumOf(new Int8Array(block));
}

/** A header with these fields, and its checksum. */
export function makeHeader(fields: Partial<Header>): Uint8Array {
  const block = new Uint8Array(BLOCK).fill(SPACE, CHECKSUM.at, CHECKSUM.at + CHECKSUM.size);
  Object.assign(Header.at(block), fields).checksum = sumOf(block);
  return block;
}

/** Bytes up to the first NUL. */
export function readText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return decodeText(bytes, 0, end < 0 ? bytes.length : end);
}

/** The checksum's own bytes count as spaces. */
function sumOf(block: Uint8Array | Int8Array): number {
  let sum = CHECKSUM.size * SPACE;
  for (let at = 0; at < CHECKSUM.at; at++) sum += block[at]!;
  for (let at = CHECKSUM.at + CHECKSUM.size; at < BLOCK; at++) sum += block[at]!;
  return sum;
}

function text(offset: number, size: number): Field<string> {
  const field = raw(offset, size);
  return {
    get: (bytes, base) => readText(field.get(bytes, base)),
    set: (bytes, base, value) => field.set(bytes, base, encodeText(value)),
  };
}

/** It is NaN if the bytes spell no number. */
function number(offset: number, size: number): Field<number> {
  return {
    get(bytes, base) {
      const field = bytes.subarray(base + offset, base + offset + size);
      if (field[0]! & BINARY) {
        return field.subarray(1).reduce((value, byte) => value * 256 + byte, field[0]! << 25 >> 25);
      }
      const digits = readText(field).trim();
      return /^[0-7]*$/.test(digits) ? parseInt(`0${digits}`, 8) : NaN;
    },
    set(bytes, base, value) {
      const isOctal = value >= 0 && value < 8 ** (size - 1);
      const [start, radix] = [base + offset, isOctal ? 8 : 256];
      let at = start + size;
      if (isOctal) bytes[--at] = 0;
      for (; at > start; value = Math.floor(value / radix)) {
        bytes[--at] = isOctal ? ZERO + value % radix : value % radix;
      }
      if (!isOctal) bytes[start]! |= BINARY;
    },
  };
}
