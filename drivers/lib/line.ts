/**
 * The line that is being typed at a terminal: its bytes, its erasing keys and their echo.
 *
 * It grows until it is finished. From then on it only shrinks, as readers take it.
 */
import { layout, u16, u8 } from "../../kernel/abi/data/layout.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { Ascii, isContinuation, TAB_WIDTH } from "./ascii.ts";

/** A longer line reaches its reader in pieces, and only the last piece can be edited. */
const MAX_LINE = 4096;
/** Turns a control code into the letter that names it. */
const CONTROL_BIT = 0x40;
const CARET_WIDTH = "^C".length;

const State = layout(4, { length: u16(0), finished: u8(2) });

/** A view of a line in kept memory. */
export class Line {
  readonly #state;
  readonly #bytes: Uint8Array;
  readonly #echo: (bytes: Uint8Array) => void;

  constructor(keep: (size: number) => Uint8Array, echo: (bytes: Uint8Array) => void) {
    const memory = keep(State.size + MAX_LINE);
    this.#state = State.at(memory);
    this.#bytes = memory.subarray(State.size);
    this.#echo = echo;
  }

  get length(): number {
    return this.#state.length;
  }

  /** Whether it is ready for a reader. One that is finished and empty is the end of input. */
  get finished(): boolean {
    return this.#state.finished !== 0;
  }

  /** Acts on one typed byte. The line must not be finished. */
  edit(byte: number): void {
    switch (byte) {
      case Ascii.BACKSPACE:
      case Ascii.DELETE:
        return this.#eraseFrom(this.#lastCharacter());
      case Ascii.CONTROL_W:
        return this.#eraseFrom(this.#lastWord());
      case Ascii.CONTROL_U:
        return this.#eraseFrom(0);
      case Ascii.CONTROL_D:
        return this.finish();
    }
    this.#echo(byte === Ascii.TAB ? encodeText(" ".repeat(this.#tabWidth())) : echoOf(byte));
    this.#bytes[this.#state.length++] = byte;
    if (byte === Ascii.LINE_FEED || this.length === MAX_LINE) this.finish();
  }

  finish(): void {
    this.#state.finished = 1;
  }

  /** Gives its first bytes to a reader, and returns how many. */
  take(into: Uint8Array): number {
    const count = Math.min(into.length, this.length);
    into.set(this.#bytes.subarray(0, count));
    this.#bytes.copyWithin(0, count, this.length);
    this.#state.length -= count;
    if (this.length === 0) this.clear();
    return count;
  }

  clear(): void {
    this.#state.length = this.#state.finished = 0;
  }

  #lastCharacter(): number {
    let start = Math.max(this.length - 1, 0);
    while (start > 0 && isContinuation(this.#bytes[start]!)) start--;
    return start;
  }

  #lastWord(): number {
    let start = this.length;
    while (start > 0 && this.#bytes[start - 1]! <= Ascii.SPACE) start--;
    while (start > 0 && this.#bytes[start - 1]! > Ascii.SPACE) start--;
    return start;
  }

  #eraseFrom(start: number): void {
    const columns = this.#widthTo(this.length) - this.#widthTo(start);
    this.#state.length = start;
    this.#echo(encodeText("\b \b".repeat(columns)));
  }

  /** A tab is echoed as spaces, counted from the line's start, so its width is known for erasing. */
  #tabWidth(column: number = this.#widthTo(this.length)): number {
    return TAB_WIDTH - column % TAB_WIDTH;
  }

  /** The columns that the echo of the first `end` bytes took. */
  #widthTo(end: number): number {
    let width = 0;
    for (const byte of this.#bytes.subarray(0, end)) {
      if (byte === Ascii.TAB) width += this.#tabWidth(width);
      else if (byte < Ascii.SPACE) width += CARET_WIDTH;
      else if (!isContinuation(byte)) width++;
    }
    return width;
  }
}

/** How a typed byte is shown. A control code is spelled out, as `^C`, so that it does nothing. */
export function echoOf(byte: number): Uint8Array {
  const spelled = byte < Ascii.SPACE && byte !== Ascii.LINE_FEED || byte === Ascii.DELETE;
  return spelled ? encodeText(`^${String.fromCharCode(byte ^ CONTROL_BIT)}`) : Uint8Array.of(byte);
}
