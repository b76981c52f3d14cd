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
const UNITS_AT_ONCE = 1024;
const BYTES_AT_ONCE = 8192;
const META = 0x80;
const CONTROL = 0x40;

let units: number[] | undefined;
let scratch: Uint8Array | undefined;

/** The byte text of some bytes. */
export function byteText(bytes: Uint8Array): string {
  let [text, at] = ["", 0];
  // V8 spreads a plain array several times as fast as a typed one.
  for (; at + UNITS_AT_ONCE <= bytes.length; at += UNITS_AT_ONCE) {
    const list = units ??= Array.from(bytes.subarray(0, UNITS_AT_ONCE));
    for (let i = 0; i < UNITS_AT_ONCE; i++) list[i] = bytes[at + i]!;
    text += String.fromCharCode.apply(null, list);
  }
  return text + Reflect.apply(String.fromCharCode, null, at ? bytes.subarray(at) : bytes);
}

/** The byte text of an argument or a name. */
export function toByteText(text: string): string {
  return byteText(encodeText(text));
}

/** The name or the message that a byte text spells. */
export function fromByteText(text: string): string {
  return decodeText(bytesOf(text));
}

/** The bytes of a byte text. */
export function bytesOf(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Writes the bytes of a byte text, and of its `end`, which saves joining the two. */
export function writeByteText(output: Writer, text: string, end = ""): void {
  const bytes = scratch ??= new Uint8Array(BYTES_AT_ONCE);
  for (let start = 0; start < text.length; start += BYTES_AT_ONCE) {
    const size = Math.min(BYTES_AT_ONCE, text.length - start);
    for (let i = 0; i < size; i++) bytes[i] = text.charCodeAt(start + i);
    output.writeRange(bytes, 0, size);
  }
  if (end) writeByteText(output, end);
}

/** The option of the filters whose lines may end otherwise. */
export const ZERO_OPTION = {
  zeroTerminated: ["z", "lines end with a NUL, not a newline"],
} as const;

/** What ends a line, by `ZERO_OPTION`. */
export function newlineOf({ zeroTerminated }: { zeroTerminated: boolean }): string {
  return zeroTerminated ? "\0" : "\n";
}

/** An input's lines as byte texts, one at a time. */
export class Lines {
  /** Whether a newline ended the line that was given last. */
  ended = true;
  readonly #blocks: Iterator<Uint8Array, undefined>;
  #text = "";
  #at = 0;

  constructor(readonly input: Reader, readonly newline = "\n") {
    this.#blocks = input.blocks(newline.charCodeAt(0));
  }

  /** Whether there is another line. It may wait for one. */
  get more(): boolean {
    if (this.#at < this.#text.length) return true;
    const block = this.#blocks.next().value;
    if (block) [this.#text, this.#at] = [byteText(block), 0];
    return block !== undefined;
  }

  /** The next line without its newline, or `undefined` at the end. */
  next(): string | undefined {
    if (!this.more) return undefined;
    const start = this.#at;
    const found = this.#text.indexOf(this.newline, start);
    this.ended = found >= 0;
    this.#at = this.ended ? found + 1 : this.#text.length;
    return this.#text.slice(start, this.ended ? found : this.#at);
  }

  /** Leaves the rest of a file to its next reader. */
  giveBack(): void {
    this.input.giveBack(this.#text.length - this.#at);
  }
}

/** Calls `use` with each line as a byte text, and says whether a newline ended it. */
export function eachLine(
  input: Reader,
  use: (line: string, ended: boolean) => void,
  newline = "\n",
): void {
  const lines = new Lines(input, newline);
  for (let line; (line = lines.next()) !== undefined;) use(line, lines.ended);
}

/** The byte text with its ASCII letters as capitals. Other bytes have no case. */
export function foldCase(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text.toUpperCase();
  return text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** A byte as C spells it after a backslash: `\n`, `\\` or `\377`. */
export function cEscape(unit: string): string {
  const letter = "abfnrtv"["\x07\b\f\n\r\t\v".indexOf(unit)];
  const plain = unit >= " " && unit <= "~" ? unit : undefined;
  return `\\${letter ?? plain ?? unit.charCodeAt(0).toString(8).padStart(3, "0")}`;
}

/** A byte as `cat -v` shows it: `^C`, or `M-a` for a high one. */
export function visible(unit: string): string {
  const code = unit.charCodeAt(0);
  if (code >= META) return `M-${visible(String.fromCharCode(code - META))}`;
  return /[ -~]/.test(unit) ? unit : `^${String.fromCharCode(code ^ CONTROL)}`;
}
