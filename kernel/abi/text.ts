/**
 * Text to bytes and back, without loss.
 *
 * Names and arguments are UTF-8, but a disk may hold a name that is not. A byte that belongs to no
 * valid sequence becomes the lone surrogate U+DC00 + byte, and is written back as that byte.
 * The code is plain JavaScript because a process has no `TextEncoder`.
 */

const RAW_BYTE = 0xdc00;
const REPLACEMENT = 0xfffd;
/** `String.fromCharCode` takes its characters as arguments, which live on the stack. */
const UNITS_AT_ONCE = 4096;

/** The bytes of a text. */
export function encodeText(text: string): Uint8Array {
  const bytes = new Uint8Array(textSize(text));
  encodeTextInto(text, bytes, 0);
  return bytes;
}

/** How many bytes a text takes. */
export function textSize(text: string): number {
  let size = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    if (point > 0xffff) i++;
    size += point < 0x80 || isRawByte(point) ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  }
  return size;
}

/** Writes a text at `at` and returns where it ends. The caller makes sure that it fits. */
export function encodeTextInto(text: string, bytes: Uint8Array, at: number): number {
  for (let i = 0; i < text.length; i++) {
    let point = text.codePointAt(i)!;
    if (point < 0x80 || isRawByte(point)) {
      bytes[at++] = point;
      continue;
    }
    if (isSurrogate(point)) point = REPLACEMENT;
    if (point < 0x800) {
      bytes[at++] = 0xc0 | point >> 6;
    } else if (point < 0x10000) {
      bytes[at++] = 0xe0 | point >> 12;
      bytes[at++] = 0x80 | point >> 6 & 0x3f;
    } else {
      bytes[at++] = 0xf0 | point >> 18;
      bytes[at++] = 0x80 | point >> 12 & 0x3f;
      bytes[at++] = 0x80 | point >> 6 & 0x3f;
      i++;
    }
    bytes[at++] = 0x80 | point & 0x3f;
  }
  return at;
}

/** The text that some bytes spell. */
export function decodeText(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  let text = "";
  const units: number[] = [];
  for (let at = start; at < end;) {
    const lead = bytes[at]!;
    const point = lead < 0x80 ? lead : decodeSequence(bytes, at, end);
    if (point < 0) units.push(RAW_BYTE + lead);
    else if (point < 0x10000) units.push(point);
    else units.push(0xd7c0 + (point >> 10), 0xdc00 + (point & 0x3ff));
    at += point < 0x80 ? 1 : sequenceLength(lead);
    if (units.length >= UNITS_AT_ONCE) {
      text += String.fromCharCode.apply(null, units);
      units.length = 0;
    }
  }
  return text + String.fromCharCode.apply(null, units);
}

/** How many bytes the sequence that starts with `lead` has. A byte that starts none counts as 1. */
export function sequenceLength(lead: number): number {
  return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 1;
}

/** Makes a name safe to show on a terminal: control characters and raw bytes become `\xNN`. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\udc80-\udcff]/gu,
    (unit) => `\\x${(unit.charCodeAt(0) & 0xff).toString(16).padStart(2, "0")}`,
  );
}

/** The code point of the multi-byte sequence at `at`, or -1 if it is not valid UTF-8. */
function decodeSequence(bytes: Uint8Array, at: number, end: number): number {
  const length = sequenceLength(bytes[at]!);
  if (length === 1 || at + length > end) return -1;
  let point = bytes[at]! & 0x7f >> length;
  for (let i = 1; i < length; i++) {
    const next = bytes[at + i]!;
    if ((next & 0xc0) !== 0x80) return -1;
    point = point << 6 | next & 0x3f;
  }
  const smallest = length === 2 ? 0x80 : length === 3 ? 0x800 : 0x10000;
  return point < smallest || point > 0x10ffff || isSurrogate(point) ? -1 : point;
}

function isRawByte(point: number): boolean {
  return point >= RAW_BYTE + 0x80 && point <= RAW_BYTE + 0xff;
}

function isSurrogate(point: number): boolean {
  return point >= 0xd800 && point <= 0xdfff;
}
