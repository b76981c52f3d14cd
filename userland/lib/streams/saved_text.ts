/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, LF or CR LF. */
import { decodeText } from "../../../kernel/abi/text.ts";

const BYTE_ORDER_MARK = 0xfeff;
/** How many units are looked at to tell UTF-16 that has no mark. */
const SAMPLE_UNITS = 32;

/** The encodings that `decodeSavedText` reads. */
export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** A file's text, with no byte-order mark and with LF at the end of its lines. */
export function decodeSavedText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  const text = encoding === "utf-8" ? decodeText(bytes) : decodeUtf16(bytes, encoding);
  const body = text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
  // A lone CR ends a line only in a file that has no LF at all.
  return body.replaceAll(body.includes("\n") ? "\r\n" : "\r", "\n");
}

/** Tells UTF-16 by its mark, or else by the zero in every other byte that ASCII gives it. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  const units = Math.min(bytes.length >> 1, SAMPLE_UNITS);
  for (const encoding of ["utf-16le", "utf-16be"] as const) {
    if (units > 0 && unitAt(bytes, 0, encoding) === BYTE_ORDER_MARK) return encoding;
    let ascii = 0;
    for (let i = 0; i < units; i++) {
      const unit = unitAt(bytes, i * 2, encoding);
      if (unit > 0 && unit < 0x80) ascii++;
    }
    if (bytes.length % 2 === 0 && ascii > units / 2) return encoding;
  }
  return "utf-8";
}

/** The text of UTF-16 bytes. Half a unit at the end becomes U+FFFD. */
export function decodeUtf16(bytes: Uint8Array, encoding: Exclude<Encoding, "utf-8">): string {
  let text = "";
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    text += String.fromCharCode(unitAt(bytes, at, encoding));
  }
  return bytes.length % 2 ? `${text}\ufffd` : text;
}

function unitAt(bytes: Uint8Array, at: number, encoding: Encoding): number {
  const [first, second] = [bytes[at]!, bytes[at + 1]!];
  return encoding === "utf-16le" ? second << 8 | first : first << 8 | second;
}
