/** Exercises 3 to 7: a ring of consoles that share the VGA's screen and the 8042's keyboard. */
import { type Console, type Hardware, PLAIN, type Screen, SHIFTED, WOULD_BLOCK } from "hornero/lab";

const COLUMNS = 80;
const CELLS = COLUMNS * 25;
const TAB_WIDTH = 8;
const TEXT_ADDRESS = 0xb8000;
const Crtc = { INDEX: 0x3d4, DATA: 0x3d5, CURSOR_HIGH: 0x0e, CURSOR_LOW: 0x0f };
const Colour = { GREY: 0x0700, BROWN: 0x0600, GREEN: 0x0a00, CYAN: 0x0b00, YELLOW: 0x0e00 };
const Ascii = { BACKSPACE: 0x08, TAB: 0x09, NEW_LINE: 0x0a, RETURN: 0x0d, SPACE: 0x20 };
const BLANK = Colour.GREY | Ascii.SPACE;

const Keyboard = { DATA: 0x60, STATUS: 0x64, COMMAND: 0x64, IRQ: 1 };
const Status = { OUTPUT_FULL: 0x01, INPUT_FULL: 0x02 };
const WRITE_CONFIGURATION = 0x60;
/** Interrupt for each byte, the system has passed its test, no mouse, scancode set 1. */
const CONFIGURATION = 0x01 | 0x04 | 0x20 | 0x40;
const EXTENDED = 0xe0;
const RELEASED = 0x80;
/** An extended key has `EXTENDED` for its high byte. */
const Key = { LEFT: 0xe04b, RIGHT: 0xe04d };
const SHIFTS = [0x2a, 0x36];
const CONTROLS = [0x1d, 0xe01d];
const ALTS = [0x38, 0xe038];
const CONTROL_BITS = 0x1f;

const ART: [number, string][] = [
  [Colour.YELLOW, "    __                   "],
  [Colour.YELLOW, "  <(o )___       .----.  "],
  [Colour.BROWN, "   ( ._> /      /  __  \\ "],
  [Colour.BROWN, "    `-|-'      |  (  )  |"],
  [Colour.GREEN, "======^=================="],
  [Colour.CYAN, " Enter opens a console.  "],
];
const ART_CORNER = 9 * COLUMNS + 27;

let hardware: Hardware;
let text: Uint8Array;
const ring: Console[] = [];
let focused: Console | undefined;
const held = new Set<number>();
let prefix = 0;

export function con_init(given: Hardware): void {
  hardware = given;
  text = hardware.dma.map(TEXT_ADDRESS, CELLS * 2);
  tellKeyboard(Keyboard.COMMAND, WRITE_CONFIGURATION);
  tellKeyboard(Keyboard.DATA, CONFIGURATION);
  hardware.interrupts.enable(Keyboard.IRQ);
}

export function con_put(screen: Screen, byte: number): void {
  const column = screen.cursor % COLUMNS;
  if (byte === Ascii.NEW_LINE) screen.cursor += COLUMNS - column;
  else if (byte === Ascii.RETURN) screen.cursor -= column;
  else if (byte === Ascii.TAB) screen.cursor += TAB_WIDTH - column % TAB_WIDTH;
  else if (byte === Ascii.BACKSPACE) screen.cursor = Math.max(screen.cursor - 1, 0);
  else screen.cells[screen.cursor++] = Colour.GREY | byte;
  if (screen.cursor < CELLS) return;
  screen.cells.copyWithin(0, COLUMNS);
  screen.cells.fill(BLANK, CELLS - COLUMNS);
  screen.cursor -= COLUMNS;
}

export function con_show(screen: Screen): void {
  const { io, dma } = hardware;
  new Uint16Array(text.buffer, text.byteOffset, CELLS).set(screen.cells);
  dma.toDevice(text);
  io.outb(Crtc.INDEX, Crtc.CURSOR_HIGH);
  io.outb(Crtc.DATA, screen.cursor >> 8);
  io.outb(Crtc.INDEX, Crtc.CURSOR_LOW);
  io.outb(Crtc.DATA, screen.cursor & 0xff);
}

export function con_open(): Console {
  const con: Console = {
    references: 0,
    screen: blankScreen(),
    input: [],
    read: (into) => read(con, into),
    write: (bytes) => write(con, bytes),
    flush: () => flush(con),
  };
  ring.push(con);
  if (!focused) focus(con);
  return con;
}

export function con_interrupt(): void {
  while (hardware.io.inb(Keyboard.STATUS) & Status.OUTPUT_FULL) {
    const code = hardware.io.inb(Keyboard.DATA);
    const key = prefix << 8 | code & ~RELEASED;
    prefix = code === EXTENDED ? EXTENDED : 0;
    if (code === EXTENDED) continue;
    if (code & RELEASED) held.delete(key);
    else press(key);
  }
}

export function con_art(): void {
  const screen = blankScreen();
  for (const [row, [colour, line]] of ART.entries()) {
    const cells = Array.from(line, (character) => colour | character.charCodeAt(0));
    screen.cells.set(cells, ART_CORNER + row * COLUMNS);
  }
  con_show(screen);
}

function press(key: number): void {
  held.add(key);
  if (!focused) return;
  if (isHeld(ALTS) && isHeld(SHIFTS) && (key === Key.LEFT || key === Key.RIGHT)) {
    const step = key === Key.RIGHT ? 1 : -1;
    return focus(ring[(ring.indexOf(focused) + step + ring.length) % ring.length]);
  }
  const byte = (isHeld(SHIFTS) ? SHIFTED : PLAIN).charCodeAt(key);
  if (byte) focused.input.push(isHeld(CONTROLS) ? byte & CONTROL_BITS : byte);
}

function read(con: Console, into: Uint8Array): number {
  if (con.input.length === 0) return WOULD_BLOCK;
  const bytes = con.input.splice(0, into.length);
  into.set(bytes);
  return bytes.length;
}

function write(con: Console, bytes: Uint8Array): number {
  for (const byte of bytes) con_put(con.screen, byte);
  if (con === focused) con_show(con.screen);
  return bytes.length;
}

function flush(con: Console): number {
  ring.splice(ring.indexOf(con), 1);
  if (con === focused) focus(ring[0]);
  return 0;
}

function focus(con: Console | undefined): void {
  focused = con;
  if (con) con_show(con.screen);
}

function isHeld(keys: number[]): boolean {
  return keys.some((key) => held.has(key));
}

function blankScreen(): Screen {
  return { cells: new Uint16Array(CELLS).fill(BLANK), cursor: 0 };
}

function tellKeyboard(port: number, byte: number): void {
  while (hardware.io.inb(Keyboard.STATUS) & Status.INPUT_FULL);
  hardware.io.outb(port, byte);
}
