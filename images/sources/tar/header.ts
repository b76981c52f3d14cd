/**
 * The 512-byte header of a tar member, in the forms of POSIX and GNU, and the records of pax.
 *
 * Text is bytes. A name that is not UTF-8 keeps them, as `kernel/abi/text.ts` describes.
 */
import { type Field, layout, raw, type RecordOf, u8 } from "../../../kernel/abi/data/layout.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { decodeText } from "../../../kernel/abi/text.ts";

export const BLOCK = 512;
const CHECKSUM = { at: 148, size: 8 };
const [SPACE, EQUALS, NEWLINE, ZERO] = [0x20, 0x3d, 0x0a, 0x30];
/** Marks a number that is too large for octal digits, and is binary. */
const BINARY = 0x80;

/** From `prefix` on, POSIX and GNU use the same bytes for different things. */
export const Header = layout(BLOCK, {
  name: text(0, 100),
  mode: number(100, 8),
  uid: number(108, 8),
  gid: number(116, 8),
  size: number(124, 12),
  modified: number(136, 12),
  checksum: number(CHECKSUM.at, CHECKSUM.size),
  type: text(156, 1),
  target: text(157, 100),
  magic: text(257, 6),
  major: number(329, 8),
  minor: number(337, 8),
  prefix: text(345, 155),
  stretches: raw(386, 96),
  hasMore: u8(482),
  realSize: number(483, 12),
});
export type Header = RecordOf<typeof Header>;

/** In GNU's own form of a sparse file, a block that goes on with the header's list. */
export const MoreStretches = layout(BLOCK, { stretches: raw(0, 504), hasMore: u8(504) });
const Stretch = layout(24, { start: number(0, 12), size: number(12, 12) });

/** Pax's records, in order. A key may come more than once, and a value may be any bytes. */
export type Records = [key: string, value: Uint8Array][];

/** Whether a block has the checksum of a header. Some old writers added signed bytes. */
export function isHeader(block: Uint8Array): boolean {
  let [sum, high] = [CHECKSUM.size * SPACE, 0];
  for (let at = 0; at < BLOCK; at++) {
    if (at === CHECKSUM.at) at += CHECKSUM.size;
    sum += block[at]!;
    high += block[at]! >> 7;
  }
  const { checksum } = Header.at(block);
  return checksum === sum || checksum === sum - high * 256;
}

/** A list of GNU's, as a start and a size for each stretch. */
export function readStretches(bytes: Uint8Array): number[] {
  const numbers = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0; at += Stretch.size) {
    const { start, size } = Stretch.at(bytes, at);
    numbers.push(start, size);
  }
  return numbers;
}

/** Each record is `LENGTH KEY=VALUE` and a newline, and its length counts all of that. */
export function readRecords(bytes: Uint8Array): Records {
  const records: Records = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    const space = bytes.indexOf(SPACE, at);
    const equals = bytes.indexOf(EQUALS, space);
    const end = at + Number(decodeText(bytes, at, space));
    if (space < 0 || equals < 0 || !(equals < end) || bytes[end - 1] !== NEWLINE) {
      throw damaged("an extended header cannot be read");
    }
    records.push([decodeText(bytes, space + 1, equals), bytes.subarray(equals + 1, end - 1)]);
    at = end;
  }
  return records;
}

/** Bytes up to the first NUL. */
export function readText(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  let nul = start;
  while (nul < end && bytes[nul] !== 0) nul++;
  return decodeText(bytes, start, nul);
}

export function damaged(what: string): SystemError {
  return new SystemError(Errno.EIO, `The archive is damaged: ${what}`);
}

function text(offset: number, size: number): Field<string> {
  return onlyRead((bytes, base) => readText(bytes, base + offset, base + offset + size));
}

/** It is NaN if the bytes spell no number. */
function number(offset: number, size: number): Field<number> {
  return onlyRead((bytes, base) => {
    let [at, value] = [base + offset, 0];
    const end = at + size;
    if (bytes[at]! & BINARY) {
      value = bytes[at]! << 25 >> 25;
      while (++at < end) value = value * 256 + bytes[at]!;
      return value;
    }
    while (at < end && bytes[at] === SPACE) at++;
    for (; at < end && bytes[at] !== 0 && bytes[at] !== SPACE; at++) {
      const digit = bytes[at]! - ZERO;
      value = digit >= 0 && digit < 8 ? value * 8 + digit : NaN;
    }
    return value;
  });
}

function onlyRead<T>(get: Field<T>["get"]): Field<T> {
  return {
    get,
    set() {
      throw new TypeError("A tar header is only read");
    },
  };
}
