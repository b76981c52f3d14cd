/**
 * Splits what programs write into characters, control codes and escape sequences.
 *
 * A write may end anywhere, even inside a character, so the unfinished part waits in kept memory.
 */
import { layout, u8 } from "../../kernel/abi/data/layout.ts";
import { decodeText, sequenceLength } from "../../kernel/abi/text.ts";
import { Ascii, isContinuation } from "../lib/ascii.ts";
import type { Display, Keep } from "../lib/discipline.ts";
import { glyphOf, UNKNOWN_GLYPH } from "./glyphs.ts";
import type { Screen } from "./screen.ts";
import { performControl, performEscape, performSequence } from "./sequences.ts";

/** What the parser is in the middle of. */
enum Within {
  TEXT,
  CHARACTER,
  ESCAPE,
  SEQUENCE,
  /** A window's title or the like. It is skipped, up to a bell, an ESC or the end of the line. */
  STRING,
}

/** A sequence with more bytes of parameters than this is skipped. */
const MAX_PENDING = 128;
/** The bytes from these on end an escape, and a sequence. */
const ESCAPE_FINAL = 0x30;
const SEQUENCE_FINAL = 0x40;
const STRING_OPENERS = "]P^_X";

const State = layout(2, { within: u8(0), length: u8(1) });

/** A screen as a terminal: it takes any number of bytes, and never keeps a writer waiting. */
export class AnsiDisplay implements Display {
  readonly room = Infinity;
  readonly wantsEcho = true;
  readonly #screen: Screen;
  readonly #state;
  readonly #pending: Uint8Array;

  constructor(keep: Keep, screen: Screen) {
    const memory = keep("parser", State.size + MAX_PENDING);
    this.#state = State.at(memory);
    this.#pending = memory.subarray(State.size);
    this.#screen = screen;
  }

  reset(): void {
    this.#enter(Within.TEXT);
    this.#screen.reset();
  }

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at]!;
      if (this.#state.within === Within.CHARACTER) this.#inCharacter(byte);
      else this.#take(byte);
    }
  }

  #take(byte: number): void {
    const within: Within = this.#state.within;
    if (byte < Ascii.SPACE) this.#control(byte);
    else if (byte === Ascii.DELETE) return;
    else if (within === Within.TEXT) this.#inText(byte);
    else if (within === Within.ESCAPE) this.#inEscape(byte);
    else if (within === Within.SEQUENCE) this.#inSequence(byte);
  }

  #control(code: number): void {
    if (code === Ascii.ESCAPE) return this.#enter(Within.ESCAPE);
    const endsString = code === Ascii.BELL || code === Ascii.LINE_FEED;
    const cancels = code === Ascii.CANCEL || code === Ascii.SUBSTITUTE;
    if (cancels || endsString && this.#state.within === Within.STRING) this.#enter(Within.TEXT);
    if (this.#state.within !== Within.STRING) performControl(this.#screen, code);
  }

  #inText(byte: number): void {
    if (byte < Ascii.DELETE) return this.#screen.put(byte);
    if (sequenceLength(byte) === 1) return this.#screen.put(UNKNOWN_GLYPH);
    this.#enter(Within.CHARACTER);
    this.#hold(byte);
  }

  #inCharacter(byte: number): void {
    if (!isContinuation(byte)) {
      this.#enter(Within.TEXT);
      this.#screen.put(UNKNOWN_GLYPH);
      return this.#take(byte);
    }
    this.#hold(byte);
    if (this.#state.length === sequenceLength(this.#pending[0]!)) {
      this.#screen.put(glyphOf(this.#finish()));
    }
  }

  #inEscape(byte: number): void {
    if (byte < ESCAPE_FINAL) return this.#hold(byte);
    const command = this.#finish() + String.fromCharCode(byte);
    if (command === "[") this.#enter(Within.SEQUENCE);
    else if (command.length === 1 && STRING_OPENERS.includes(command)) this.#enter(Within.STRING);
    else performEscape(this.#screen, command);
  }

  #inSequence(byte: number): void {
    if (byte < SEQUENCE_FINAL) return this.#hold(byte);
    const parameters = this.#finish();
    if (parameters.length === MAX_PENDING) return;
    performSequence(this.#screen, parameters, String.fromCharCode(byte));
  }

  #enter(within: Within): void {
    this.#state.within = within;
    this.#state.length = 0;
  }

  #hold(byte: number): void {
    if (this.#state.length < MAX_PENDING) this.#pending[this.#state.length++] = byte;
  }

  /** Goes back to plain text, and returns what was held. */
  #finish(): string {
    const held = decodeText(this.#pending, 0, this.#state.length);
    this.#enter(Within.TEXT);
    return held;
  }
}
