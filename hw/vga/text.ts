/**
 * A VGA adapter in 80×25 colour text mode: its memory, and its registers.
 *
 * A real one scans its memory out 70 times a second. This one does so when a driver moves the
 * cursor or the start of the screen, or hands the memory over with `dma.toDevice`. So an idle screen
 * costs nothing, and the monitor never sees half of a change. The other registers hold what is
 * written to them, and change nothing.
 */
import type { Board } from "../board.ts";
import { Changes } from "../changes.ts";
import { type Chip, portsOf, type RegisterView, view } from "../chip.ts";
import type { Lock } from "../lock.ts";
import type { State } from "../state.ts";
import { Bank } from "./bank.ts";
import {
  ATTRIBUTE_INDEX_BITS,
  Crtc,
  CursorStart,
  DAC_BITS,
  DAC_PARTS,
  DAC_SIZE,
  InputStatus,
  LINE_COMPARE,
  Port,
  PROTECT,
  TEXT_MODE,
} from "./registers.ts";

export const COLUMNS = 80;
export const ROWS = 25;
const CELLS = COLUMNS * ROWS;

const TEXT_ADDRESS = 0xb8000;
const TEXT_CELLS = 0x4000;

const FIELDS = {
  poweredOn: Boolean,
  miscellaneous: Number,
  /** The attribute index as it was written, and whether a value comes next. */
  attributeIndex: Number,
  attributeValueNext: Boolean,
  /** The next part of a colour to be read, and to be written. */
  dacRead: Number,
  dacWrite: Number,
  /** No beam moves, so each look at the status finds the opposite of the last. */
  inRetrace: Boolean,
  /** The CRT controller's register that was written last. */
  lastWritten: Number,
  cursor: Number,
  cursorShows: Boolean,
};

/** What goes down the cable. A cell has a code of page 437, then four bits of each colour. */
export interface Frame {
  cells: Uint16Array;
  /** The index of the cursor's cell, if it shows. */
  cursor: number | undefined;
  /** The row of memory after the last that shows. The monitor puts it on its rim. Zeros are blank. */
  caption?: Uint16Array;
}

/** One thread's view of the adapter. */
export class VgaText implements Chip {
  readonly ports = portsOf(Port);
  readonly lock: Lock;
  /** Counts the frames that differ from the one before. */
  readonly changes: Changes;
  readonly #state: State<typeof FIELDS>;
  readonly #crtc: Bank;
  readonly #attribute: Bank;
  /** By index port. The data port is the next. */
  readonly #banks: Map<number, Bank>;
  readonly #dac: Uint8Array;
  readonly #text: Uint16Array;
  readonly #scanned: Uint16Array;

  constructor(board: Board) {
    const size = Uint16Array.BYTES_PER_ELEMENT;
    this.lock = board.lock("vga");
    this.changes = new Changes(board.regions.words("vga changes", 1));
    this.#state = board.state("vga", FIELDS);
    this.#crtc = new Bank(board, "crtc", TEXT_MODE.crtc);
    this.#attribute = new Bank(board, "attribute", TEXT_MODE.attribute);
    this.#banks = new Map([
      [Port.CRTC_INDEX, this.#crtc],
      [Port.ATTRIBUTE_INDEX, this.#attribute],
      [Port.SEQUENCER_INDEX, new Bank(board, "sequencer", TEXT_MODE.sequencer)],
      [Port.GRAPHICS_INDEX, new Bank(board, "graphics", TEXT_MODE.graphics)],
    ]);
    this.#dac = board.regions.bytes("vga dac", DAC_SIZE);
    this.#text = asCells(board.deviceMemory(TEXT_ADDRESS, TEXT_CELLS * size));
    this.#scanned = asCells(board.regions.bytes("vga frame", (CELLS + COLUMNS) * size));
    this.lock.hold(() => {
      if (this.#state.poweredOn) return;
      Object.assign(this.#state, { poweredOn: true, miscellaneous: TEXT_MODE.miscellaneous });
      for (const bank of this.#banks.values()) bank.powerOn();
    });
  }

  /** For the monitor: a copy of the last frame. */
  frame(): Frame {
    return this.lock.hold(() => ({
      cells: this.#scanned.slice(0, CELLS),
      cursor: this.#state.cursorShows ? this.#state.cursor : undefined,
      caption: this.#scanned.slice(CELLS),
    }));
  }

  read(port: Port): number {
    const state = this.#state;
    switch (port) {
      case Port.ATTRIBUTE_INDEX:
        return state.attributeIndex;
      case Port.MISCELLANEOUS:
        return state.miscellaneous;
      case Port.DAC_WRITE_INDEX:
        return Math.floor(state.dacWrite / DAC_PARTS);
      case Port.DAC_DATA: {
        const part = this.#dac[state.dacRead]!;
        state.dacRead = (state.dacRead + 1) % DAC_SIZE;
        return part;
      }
      case Port.INPUT_STATUS_1:
        state.attributeValueNext = false;
        state.inRetrace = !state.inRetrace;
        return this.#inputStatus;
      default:
        return this.#banks.get(port)?.index ?? this.#banks.get(port - 1)?.value ?? 0;
    }
  }

  write(port: Port, value: number): void {
    const state = this.#state;
    switch (port) {
      case Port.CRTC_DATA:
        return this.#writeCrtc(value);
      case Port.CRTC_INDEX:
      case Port.SEQUENCER_INDEX:
      case Port.GRAPHICS_INDEX:
        return void (this.#banks.get(port)!.index = value);
      case Port.SEQUENCER_DATA:
      case Port.GRAPHICS_DATA:
        return void (this.#banks.get(port - 1)!.value = value);
      case Port.ATTRIBUTE_INDEX:
        if (state.attributeValueNext) this.#attribute.value = value;
        else this.#attribute.index = (state.attributeIndex = value) & ATTRIBUTE_INDEX_BITS;
        return void (state.attributeValueNext = !state.attributeValueNext);
      case Port.INPUT_STATUS_0:
        return void (state.miscellaneous = value);
      case Port.DAC_READ_INDEX:
        return void (state.dacRead = value * DAC_PARTS);
      case Port.DAC_WRITE_INDEX:
        return void (state.dacWrite = value * DAC_PARTS);
      case Port.DAC_DATA:
        this.#dac[state.dacWrite] = value & DAC_BITS;
        state.dacWrite = (state.dacWrite + 1) % DAC_SIZE;
    }
  }

  registerName(port: Port, writing: boolean): string {
    if (port === Port.CRTC_DATA) return Crtc[this.#crtc.index] ?? Port[port];
    if (writing && port === Port.INPUT_STATUS_0) return Port[Port.MISCELLANEOUS];
    const isValue = writing && port === Port.ATTRIBUTE_INDEX && this.#state.attributeValueNext;
    return Port[isValue ? Port.ATTRIBUTE_DATA : port];
  }

  inspect(): RegisterView[] {
    const { index, registers } = this.#crtc;
    return [
      view("CRTC_INDEX", index),
      ...[...registers].flatMap((value, at) =>
        at in Crtc ? view(Crtc[at]!, value, at === Crtc.CURSOR_START ? CursorStart : {}) : []
      ),
      view("INPUT_STATUS_1", this.#inputStatus, InputStatus),
      view("MISCELLANEOUS", this.#state.miscellaneous),
    ];
  }

  /** Scans the memory out. */
  noticeMemory(): void {
    const { registers } = this.#crtc;
    const text = this.#text;
    const scanned = this.#scanned;
    const start = registers[Crtc.START_HIGH]! << 8 | registers[Crtc.START_LOW]!;
    const cursor = (registers[Crtc.CURSOR_HIGH]! << 8 | registers[Crtc.CURSOR_LOW]!) - start;
    const enabled = (registers[Crtc.CURSOR_START]! & CursorStart.DISABLE) === 0;
    const cursorShows = enabled && cursor >= 0 && cursor < CELLS;
    let changed = cursor !== this.#state.cursor || cursorShows !== this.#state.cursorShows;
    for (let index = 0; index < scanned.length; index++) {
      const cell = text[(start + index) % TEXT_CELLS]!;
      changed ||= cell !== scanned[index];
      scanned[index] = cell;
    }
    Object.assign(this.#state, { cursor, cursorShows });
    if (changed) this.changes.announce();
  }

  get #inputStatus(): number {
    return this.#state.inRetrace ? InputStatus.BLANKING | InputStatus.VERTICAL_RETRACE : 0;
  }

  #writeCrtc(value: number): void {
    const crtc = this.#crtc;
    const { index, value: old } = crtc;
    const isLocked = index <= Crtc.OVERFLOW && crtc.registers[Crtc.RETRACE_END]! & PROTECT;
    if (!isLocked) crtc.value = value;
    else if (index === Crtc.OVERFLOW) crtc.value = old & ~LINE_COMPARE | value & LINE_COMPARE;
    // An address comes in two halves, in either order.
    const isLow = index === Crtc.CURSOR_LOW || index === Crtc.START_LOW;
    const isLateHigh = (index === Crtc.CURSOR_HIGH || index === Crtc.START_HIGH) &&
      this.#state.lastWritten === index + 1;
    const toggles = index === Crtc.CURSOR_START && (old ^ value) & CursorStart.DISABLE;
    this.#state.lastWritten = index;
    if (isLow || isLateHigh || toggles) this.noticeMemory();
  }
}

function asCells({ buffer, byteOffset, length }: Uint8Array): Uint16Array {
  return new Uint16Array(buffer, byteOffset, length / Uint16Array.BYTES_PER_ELEMENT);
}
