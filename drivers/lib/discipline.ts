/**
 * The line discipline: what lies between a terminal's bytes and a program's, by its `Terminal` bits.
 *
 * Typed bytes wait as they came. They are edited and echoed only when a program reads or polls, by
 * the mode that holds then. So what is typed ahead means the same as if it had been typed later,
 * however often the mode changes in between. Only Ctrl+C acts at once.
 *
 * All state is in kept memory and nothing here touches a port, so no restart can split a step.
 */
import { ByteQueue } from "../../kernel/abi/data/byte_queue.ts";
import { WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { layout, u8 } from "../../kernel/abi/data/layout.ts";
import { Control, Ready, Signal, Terminal } from "../../kernel/abi/syscalls.ts";
import { Ascii } from "./ascii.ts";
import { echoOf, Line } from "./line.ts";

/** Where a terminal's output and echo go. */
export interface Display {
  /** How many bytes `write` would take now. */
  readonly room: number;
  /** False if the other end shows what is typed by itself, so that an echo would double it. */
  readonly wantsEcho: boolean;
  /** Takes what there is room for. */
  write(bytes: Uint8Array): void;
}

/** Gives the kept memory of one terminal, by the name of the part that wants it. */
export type Keep = (part: string, size: number) => Uint8Array;

/** The bytes that can be typed ahead. */
export const INPUT_CAPACITY = 64 * 1024;
/** Room that a writer leaves free, so that echo goes on under a flood of output. */
const ECHO_RESERVE = 1024;
/** Enough for the echo of any key but one that erases many characters. */
const ECHO_OF_A_KEY = 32;
const COLUMNS_PER_SIZE_ROW = 65536;
const NEW_LINE = Uint8Array.of(Ascii.RETURN, Ascii.LINE_FEED);
const NOTHING = -1;

const State = layout(4, { mode: u8(0), afterReturn: u8(1), interrupted: u8(2), ended: u8(3) });

/** What `Control.GET_SIZE` gives for a screen. */
export function packSize(rows: number, columns: number): number {
  return rows * COLUMNS_PER_SIZE_ROW + columns;
}

/** A view of one terminal's input and modes. */
export class Discipline {
  readonly #state;
  readonly #typed: ByteQueue;
  readonly #line: Line;
  readonly #display: Display;

  constructor(keep: Keep, display: Display) {
    this.#state = State.at(keep("modes", State.size));
    this.#typed = new ByteQueue(INPUT_CAPACITY, (size) => keep("typed", size));
    this.#line = new Line((size) => keep("line", size), (bytes) => this.#echo(bytes));
    this.#display = display;
  }

  /** The `Terminal` bits. */
  get mode(): number {
    return this.#state.mode;
  }
  set mode(mode: number) {
    this.#state.mode = mode;
  }

  /** How many more bytes `receive` can keep. */
  get room(): number {
    return this.#typed.room;
  }

  /** Whether any input has yet to be read. */
  get holdsInput(): boolean {
    return this.#typed.length > 0 || this.#line.length > 0;
  }

  /** Whether no more input will come. Readers get what is left, and then 0. */
  get ended(): boolean {
    return this.#state.ended !== 0;
  }
  set ended(ended: boolean) {
    this.#state.ended = Number(ended);
  }

  /** Forgets all input, and any signal that nobody has taken. */
  reset(): void {
    this.#typed.clear();
    this.#line.clear();
    this.#state.afterReturn = this.#state.interrupted = this.#state.ended = 0;
  }

  /** Takes a byte from the terminal. With no room it is lost, unless it is a signal. */
  receive(byte: number): void {
    if (this.#isInterrupt(byte)) {
      this.#typed.clear();
      this.#interrupt();
    } else if (this.#typed.room > 0) {
      this.#typed.push(byte);
    }
  }

  read(into: Uint8Array): number {
    if (into.length === 0) return 0;
    if (!this.#readable()) return WOULD_BLOCK;
    if (this.#has(Terminal.LINES) || this.#line.length > 0) return this.#line.take(into);
    if (this.mode === 0) return this.#typed.read(into);
    let count = 0;
    for (let byte; count < into.length && (byte = this.#next()) !== NOTHING;) {
      if (this.#has(Terminal.ECHO)) this.#echo(echoOf(byte));
      into[count++] = byte;
    }
    return count === 0 && !this.#exhausted ? WOULD_BLOCK : count;
  }

  write(bytes: Uint8Array): number {
    const room = this.#display.room - ECHO_RESERVE;
    // At worst every byte is a line feed, which takes two.
    const count = Math.min(bytes.length, this.#has(Terminal.TEXT) ? Math.floor(room / 2) : room);
    if (count <= 0) return WOULD_BLOCK;
    this.#show(bytes.subarray(0, count));
    return count;
  }

  poll(): number {
    const writable = this.#display.room >= ECHO_RESERVE + NEW_LINE.length;
    return (this.#readable() ? Ready.READ : 0) | (writable ? Ready.WRITE : 0);
  }

  /** The controls that every terminal has. */
  control(control: number, value: number): number {
    if (control === Control.GET_TERMINAL) return this.mode;
    if (control !== Control.SET_TERMINAL) return -Errno.ENOTTY;
    if ((value & Terminal.COOKED) !== value) return -Errno.EINVAL;
    this.mode = value;
    return 0;
  }

  takeSignal(): number {
    if (!this.#state.interrupted) return WOULD_BLOCK;
    this.#state.interrupted = 0;
    return Signal.INTERRUPT;
  }

  #has(bit: Terminal): boolean {
    return (this.#state.mode & bit) !== 0;
  }

  #isInterrupt(byte: number): boolean {
    return byte === Ascii.CONTROL_C && this.#has(Terminal.SIGNALS);
  }

  get #exhausted(): boolean {
    return this.ended && this.#typed.length === 0;
  }

  /** Edits as far as a reader needs, and says whether a read would return. */
  #readable(): boolean {
    const line = this.#line;
    this.#skipRestOfEnter();
    if (!this.#has(Terminal.LINES)) {
      if (line.length === 0) line.clear();
      return this.holdsInput || this.#exhausted;
    }
    for (let byte; !line.finished && (byte = this.#next()) !== NOTHING;) line.edit(byte);
    return line.finished || this.#exhausted;
  }

  /** The next typed byte, unless its echo would have to wait or a signal has to be taken first. */
  #next(): number {
    this.#skipRestOfEnter();
    if (this.#typed.length === 0) return NOTHING;
    if (this.#echoes && this.#display.room < ECHO_OF_A_KEY) return NOTHING;
    const byte = this.#typed.shift();
    // This one was typed while Ctrl+C was no signal.
    if (this.#isInterrupt(byte)) {
      this.#interrupt();
      return NOTHING;
    }
    if (byte !== Ascii.RETURN || !this.#has(Terminal.TEXT)) return byte;
    this.#state.afterReturn = 1;
    return Ascii.LINE_FEED;
  }

  /** Terminals send Enter as CR, CR LF or CR NUL. */
  #skipRestOfEnter(): void {
    if (!this.#state.afterReturn || this.#typed.length === 0) return;
    this.#state.afterReturn = 0;
    const { first } = this.#typed;
    if (first === Ascii.LINE_FEED || first === Ascii.NUL) this.#typed.shift();
  }

  #interrupt(): void {
    this.#line.clear();
    this.#echo(echoOf(Ascii.CONTROL_C));
    this.#state.interrupted = 1;
  }

  get #echoes(): boolean {
    return this.#has(Terminal.ECHO) && this.#display.wantsEcho;
  }

  #echo(bytes: Uint8Array): void {
    if (this.#echoes) this.#show(bytes);
  }

  #show(bytes: Uint8Array): void {
    let start = 0;
    if (this.#has(Terminal.TEXT)) {
      for (let end; (end = bytes.indexOf(Ascii.LINE_FEED, start)) >= 0; start = end + 1) {
        this.#display.write(bytes.subarray(start, end));
        this.#display.write(NEW_LINE);
      }
    }
    this.#display.write(bytes.subarray(start));
  }
}
