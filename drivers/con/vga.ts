/** The VGA adapter in its 80×25 text mode: its registers, and how to put a picture on it. */
import type { Hardware } from "../../kernel/abi/hardware.ts";

export const COLUMNS = 80;
export const ROWS = 25;
export const CELLS = COLUMNS * ROWS;

/** The colours. Each has a bright form too. */
export enum Colour {
  BLACK,
  BLUE,
  GREEN,
  CYAN,
  RED,
  MAGENTA,
  BROWN,
  GREY,
  BRIGHT = 8,
}

/** A screenful of cells, and the index of the one that has the cursor if it shows. */
export interface Picture {
  readonly cells: Uint16Array;
  readonly cursor: number | undefined;
}

const TEXT_ADDRESS = 0xb8000;

enum Port {
  CRTC_INDEX = 0x3d4,
  CRTC_DATA = 0x3d5,
}

enum Crtc {
  CURSOR_START = 0x0a,
  CURSOR_END = 0x0b,
  CURSOR_HIGH = 0x0e,
  CURSOR_LOW = 0x0f,
}

/** The scan lines of an underline. */
const CURSOR_TOP = 13;
const CURSOR_BOTTOM = 14;
const CURSOR_DISABLE = 0x20;

/** One cell of the screen: a code of page 437, in two colours. */
export function cell(glyph: number, foreground: Colour, background: Colour): number {
  return glyph | foreground << 8 | background << 12;
}

/** The adapter. It holds nothing but a copy, so a restarted driver just shows the picture again. */
export class Vga {
  readonly #hardware: Hardware;
  readonly #bytes: Uint8Array;
  readonly #cells: Uint16Array;
  /** What each register was last set to. */
  readonly #registers = new Map<Crtc, number>();

  constructor(hardware: Hardware) {
    this.#hardware = hardware;
    const length = CELLS + COLUMNS;
    this.#bytes = hardware.dma.map(TEXT_ADDRESS, length * Uint16Array.BYTES_PER_ELEMENT);
    this.#cells = new Uint16Array(this.#bytes.buffer, this.#bytes.byteOffset, length);
    this.#set(Crtc.CURSOR_END, CURSOR_BOTTOM);
  }

  /** The caption goes in the row of memory after the screen, which the monitor shows on its rim. */
  show({ cells, cursor }: Picture, caption: string): void {
    this.#cells.set(cells);
    this.#cells.fill(0, CELLS);
    this.#cells.set(Array.from(caption, (letter) => letter.charCodeAt(0)), CELLS);
    this.#set(Crtc.CURSOR_HIGH, (cursor ?? 0) >> 8);
    this.#set(Crtc.CURSOR_LOW, (cursor ?? 0) & 0xff);
    this.#set(Crtc.CURSOR_START, cursor === undefined ? CURSOR_DISABLE : CURSOR_TOP);
    this.#hardware.dma.toDevice(this.#bytes);
  }

  #set(register: Crtc, value: number): void {
    if (this.#registers.get(register) === value) return;
    this.#registers.set(register, value);
    this.#hardware.io.outb(Port.CRTC_INDEX, register);
    this.#hardware.io.outb(Port.CRTC_DATA, value);
  }
}
