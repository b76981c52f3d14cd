/**
 * A VGA adapter in 80×25 colour text mode: its memory, and the CRT controller's registers.
 *
 * A real one scans its memory out 70 times a second. This one does so when the low byte of the
 * cursor's place is written, which a driver does after each change. So an idle screen costs nothing,
 * and the monitor never sees half of a change.
 */
import type { Board } from "../board.ts";
import { Changes } from "../changes.ts";
import { type Chip, FLOATING } from "../chip.ts";
import type { Lock } from "../lock.ts";

export const COLUMNS = 80;
export const ROWS = 25;
const CELLS = COLUMNS * ROWS;

const TEXT_ADDRESS = 0xb8000;
const TEXT_CELLS = 0x4000;

enum Port {
  CRTC_INDEX = 0x3d4,
  CRTC_DATA = 0x3d5,
}

enum Crtc {
  CURSOR_START = 0x0a,
  CURSOR_END = 0x0b,
  START_HIGH = 0x0c,
  START_LOW = 0x0d,
  CURSOR_HIGH = 0x0e,
  CURSOR_LOW = 0x0f,
}

const CRTC_REGISTERS = 0x19;
const CURSOR_DISABLE = 0x20;

/** What goes down the cable. A cell has a code of page 437, then four bits of each colour. */
export interface Frame {
  cells: Uint16Array;
  /** The index of the cursor's cell, if it shows. */
  cursor: number | undefined;
}

/** One thread's view of the adapter. */
export class VgaText implements Chip {
  readonly ports = [Port.CRTC_INDEX, Port.CRTC_DATA];
  readonly lock: Lock;
  /** Counts the frames that differ from the one before. */
  readonly changes: Changes;
  readonly #state;
  readonly #registers: Uint8Array;
  readonly #text: Uint16Array;
  readonly #scanned: Uint16Array;

  constructor(board: Board) {
    const size = Uint16Array.BYTES_PER_ELEMENT;
    this.lock = board.lock("vga");
    this.changes = new Changes(board.regions.words("vga changes", 1));
    this.#state = board.state("vga", { index: Number, cursor: Number, cursorShows: Boolean });
    this.#registers = board.regions.bytes("vga crtc", CRTC_REGISTERS);
    this.#text = asCells(board.deviceMemory(TEXT_ADDRESS, TEXT_CELLS * size));
    this.#scanned = asCells(board.regions.bytes("vga frame", CELLS * size));
  }

  /** For the monitor: a copy of the last frame. */
  frame(): Frame {
    return this.lock.hold(() => ({
      cells: this.#scanned.slice(),
      cursor: this.#state.cursorShows ? this.#state.cursor : undefined,
    }));
  }

  read(port: number): number {
    const { index } = this.#state;
    return port === Port.CRTC_INDEX ? index : this.#registers[index] ?? FLOATING;
  }

  write(port: number, value: number): void {
    if (port === Port.CRTC_INDEX) {
      this.#state.index = value;
    } else if (this.#state.index < CRTC_REGISTERS) {
      this.#registers[this.#state.index] = value;
      if (this.#state.index === Crtc.CURSOR_LOW) this.#scanOut();
    }
  }

  registerName(port: number): string {
    return port === Port.CRTC_INDEX ? "CRTC_INDEX" : Crtc[this.#state.index] ?? "CRTC_DATA";
  }

  #scanOut(): void {
    const registers = this.#registers;
    const text = this.#text;
    const scanned = this.#scanned;
    const start = registers[Crtc.START_HIGH]! << 8 | registers[Crtc.START_LOW]!;
    const cursor = (registers[Crtc.CURSOR_HIGH]! << 8 | registers[Crtc.CURSOR_LOW]!) - start;
    const enabled = (registers[Crtc.CURSOR_START]! & CURSOR_DISABLE) === 0;
    const cursorShows = enabled && cursor >= 0 && cursor < CELLS;
    let changed = cursor !== this.#state.cursor || cursorShows !== this.#state.cursorShows;
    for (let index = 0; index < CELLS; index++) {
      const cell = text[(start + index) % TEXT_CELLS]!;
      changed ||= cell !== scanned[index];
      scanned[index] = cell;
    }
    Object.assign(this.#state, { cursor, cursorShows });
    if (changed) this.changes.announce();
  }
}

function asCells({ buffer, byteOffset, length }: Uint8Array): Uint16Array {
  return new Uint16Array(buffer, byteOffset, length / Uint16Array.BYTES_PER_ELEMENT);
}
