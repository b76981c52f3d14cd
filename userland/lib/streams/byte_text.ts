/**
 * Byte texts: strings with one unit, below 256, for each byte.
 *
 * They let JavaScript's comparisons and regular expressions work on any data, a byte at a time,
 * just as C's do in the C locale.
 */
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import type { Reader } from "./reader.ts";
import type { Writer } from "./writer.ts";

/** `String.fromCharCode` takes its characters as arguments, which live on the stack. */
const BYTES_AT_ONCE = 8192;

let scratch: Uint8Array | undefined;

/** The byte text of some bytes. */
export function byteText(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += BYTES_AT_ONCE) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + BYTES_AT_ONCE));
  }
  return text;
}

/** The byte text of an argument or a name. */
export function toByteText(text: string): string {
  return byteText(encodeText(text));
}

/** The name or the message that a byte text spells. */
export function fromByteText(text: string): string {
  return decodeText(Uint8Array.from(text, (unit) => unit.charCodeAt(0)));
}

/** Writes the bytes of a byte text. */
export function writeByteText(output: Writer, text: string): void {
  const bytes = scratch ??= new Uint8Array(BYTES_AT_ONCE);
  for (let start = 0; start < text.length; start += BYTES_AT_ONCE) {
    const size = Math.min(BYTES_AT_ONCE, text.length - start);
    for (let i = 0; i < size; i++) bytes[i] = text.charCodeAt(start + i);
    output.writeRange(bytes, 0, size);
  }
}

/** Calls `use` with each line as a byte text, and says whether a newline ended it. */
export function eachLine(input: Reader, use: (line: string, ended: boolean) => void): void {
  for (const block of input.blocks()) {
    const lines = byteText(block).split("\n");
    const unfinished = lines.pop();
    for (const line of lines) use(line, true);
    if (unfinished) use(unfinished, false);
  }
}

/** The byte text with its ASCII letters as capitals. Other bytes have no case. */
export function foldCase(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text.toUpperCase();
  return text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}
