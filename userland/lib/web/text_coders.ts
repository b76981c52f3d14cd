/** The web's `TextEncoder` and `TextDecoder`, for UTF-8. Unlike `text.ts`, they replace bad input. */
import { decodeText, encodeText, sequenceLength, textSize } from "../../../kernel/abi/text.ts";

const LONGEST_SEQUENCE = 4;
const FIRST_LEAD_BYTE = 0xc0;

/** Text to UTF-8. */
export class TextEncoder {
  readonly encoding = "utf-8";

  /** The bytes of a text. */
  encode(text: unknown = ""): Uint8Array {
    return encodeText(String(text).toWellFormed());
  }

  /** Writes as many whole characters as fit. */
  encodeInto(text: string, into: Uint8Array): { read: number; written: number } {
    let read = 0;
    let written = 0;
    for (const character of text.toWellFormed()) {
      if (written + textSize(character) > into.length) break;
      read += character.length;
      written += textSize(character);
    }
    into.set(this.encode(text.slice(0, read)));
    return { read, written };
  }
}

/** UTF-8 to text. */
export class TextDecoder {
  readonly encoding = "utf-8";
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  #unfinished = new Uint8Array(0);
  #started = false;

  constructor(label = "utf-8", { fatal = false, ignoreBOM = false } = {}) {
    if (!/^utf-?8$/i.test(label)) throw new RangeError(`Cannot decode ${label}: only UTF-8`);
    this.fatal = fatal;
    this.ignoreBOM = ignoreBOM;
  }

  /** With `stream`, a character that is cut short waits for the next call. */
  decode(input: ArrayBufferView | ArrayBuffer = new Uint8Array(), { stream = false } = {}): string {
    const fresh = ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input);
    const bytes = new Uint8Array(this.#unfinished.length + fresh.length);
    bytes.set(this.#unfinished);
    bytes.set(fresh, this.#unfinished.length);
    const end = stream ? endOfWholeCharacters(bytes) : bytes.length;
    this.#unfinished = bytes.slice(end);

    const text = decodeText(bytes, 0, end);
    if (this.fatal && !text.isWellFormed()) throw new TypeError("Cannot decode: not valid UTF-8");
    const marked = !this.#started && !this.ignoreBOM && text.startsWith("\ufeff");
    this.#started = stream && (this.#started || end > 0);
    return text.slice(Number(marked)).toWellFormed();
  }
}

function endOfWholeCharacters(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= 0 && at > bytes.length - LONGEST_SEQUENCE; at--) {
    if (bytes[at]! < FIRST_LEAD_BYTE) continue;
    return at + sequenceLength(bytes[at]!) > bytes.length ? at : bytes.length;
  }
  return bytes.length;
}
