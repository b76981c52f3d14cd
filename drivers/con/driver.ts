/**
 * The console driver: a ring of consoles that share one keyboard and one screen.
 *
 * All that it knows is in kept memory, and a driver can be stopped only at a port access. So a
 * request touches no port, a scancode is acted on before the next access, and the screen is copied
 * to the adapter afterwards, which does no harm if it is done twice. A restart then loses nothing.
 */
import { type CharDriver, WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { layout, u8 } from "../../kernel/abi/data/layout.ts";
import { Control, Ready, Terminal } from "../../kernel/abi/syscalls.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { Ascii } from "../lib/ascii.ts";
import { Discipline, type Keep, packSize } from "../lib/discipline.ts";
import { AnsiDisplay } from "./ansi.ts";
import { drawArt } from "./art.ts";
import { hasScancode, KEYBOARD_IRQ, readScancode, startKeyboard } from "./i8042.ts";
import { Keymap, PASTE_END, PASTE_START } from "./keymap.ts";
import { MAX_CONSOLES, Ring } from "./ring.ts";
import { Screen } from "./screen.ts";
import { COLUMNS, ROWS, Vga } from "./vga.ts";

enum Minor {
  CONSOLE,
  SPLASH,
}

/** A console's handle is its slot. Every open of `/splash` has this one. */
const SPLASH = MAX_CONSOLES;
/** What Alt+Shift+→ and Alt+Shift+← type. */
const NEXT_CONSOLE = "\x1b[1;4C";
const PREVIOUS_CONSOLE = "\x1b[1;4D";
/** What Shift+PageUp and Shift+PageDown type, and how many rows they look back. One stays in view. */
const SCROLLS = new Map([["\x1b[5;2~", ROWS - 1], ["\x1b[6;2~", 1 - ROWS]]);
/** No key types more bytes than this. */
const LONGEST_KEY = 8;
/** How long keys are left in the keyboard for a console that is full, and for one that is to open. */
const FULL_PATIENCE_MS = 2000;
const OPEN_PATIENCE_MS = 10_000;

const Splash = layout(2, {
  /** Enter has been pressed at the art, and nobody has read it yet. */
  entered: u8(0),
  /** The last console has closed, and no new one has been asked for. */
  resting: u8(1),
});

interface Console {
  readonly screen: Screen;
  readonly display: AnsiDisplay;
  readonly terminal: Discipline;
}

/** The driver of `/console` and `/splash`. */
export class ConsoleDriver implements CharDriver {
  readonly #hardware: Hardware;
  readonly #vga: Vga;
  readonly #keymap: Keymap;
  readonly #ring: Ring;
  readonly #splash;
  readonly #consoles: Console[] = [];
  /** Whether the adapter may show something other than it should. */
  #stale = true;
  /** Since when keys have waited in the keyboard with nowhere to go. */
  #heldSince: number | undefined;

  constructor(hardware: Hardware) {
    this.#hardware = hardware;
    this.#vga = new Vga(hardware);
    this.#keymap = new Keymap((size) => hardware.keep("con keymap", size));
    this.#ring = new Ring((size) => hardware.keep("con ring", size));
    this.#splash = Splash.at(hardware.keep("con splash", Splash.size));
    startKeyboard(hardware.io);
    hardware.interrupts.enable(KEYBOARD_IRQ);
    // The interrupt for a byte that is already waiting may have gone to a predecessor.
    this.interrupt();
  }

  open(minor: number): number {
    if (minor === Minor.SPLASH) return SPLASH;
    if (minor !== Minor.CONSOLE) return -Errno.ENXIO;
    // Asking for kept memory may throw, so it comes before any change.
    const slot = this.#ring.freeSlot;
    if (slot === undefined) return -Errno.ENFILE;
    const { display, terminal } = this.#console(slot);
    display.reset();
    terminal.reset();
    terminal.mode = Terminal.COOKED;
    this.#ring.add(slot);
    this.#splash.entered = this.#splash.resting = 0;
    this.#stale = true;
    return slot;
  }

  read(handle: number, into: Uint8Array): number {
    this.#stale = true;
    if (handle !== SPLASH) return this.#console(handle).terminal.read(into);
    if (into.length === 0) return 0;
    if (!this.#splash.entered) return WOULD_BLOCK;
    this.#splash.entered = 0;
    into[0] = Ascii.LINE_FEED;
    return 1;
  }

  write(handle: number, bytes: Uint8Array): number {
    this.#stale = true;
    return handle === SPLASH ? -Errno.EINVAL : this.#console(handle).terminal.write(bytes);
  }

  flush(handle: number): number {
    if (handle === SPLASH) return 0;
    this.#ring.remove(handle);
    this.#splash.resting = Number(this.#ring.focused === undefined);
    this.#stale = true;
    return 0;
  }

  poll(handle: number): number {
    this.#stale = true;
    if (handle === SPLASH) return this.#splash.entered ? Ready.READ : 0;
    return this.#console(handle).terminal.poll();
  }

  control(handle: number, control: number, value: number): number {
    if (handle === SPLASH) return -Errno.ENOTTY;
    if (control === Control.GET_SIZE) return packSize(ROWS, COLUMNS);
    return this.#console(handle).terminal.control(control, value);
  }

  takeSignal(handle: number): number {
    return handle === SPLASH ? -Errno.ENOTTY : this.#console(handle).terminal.takeSignal();
  }

  /** The keyboard's interrupt handler. */
  interrupt(): void {
    const { io } = this.#hardware;
    while (hasScancode(io)) {
      // Looked up first, because nothing may throw between taking a byte and acting on it.
      const focused = this.#focused;
      if (this.#patience(focused) > 0) return;
      const typed = this.#keymap.translate(readScancode(io));
      if (typed !== "") this.#type(focused, typed);
    }
    this.#heldSince = undefined;
  }

  idle(): number | void {
    if (this.#stale) this.#show(this.#focused?.screen);
    this.#stale = false;
    if (this.#heldSince === undefined) return;
    // Keys that were left in the keyboard raise no new interrupt.
    const patience = this.#patience(this.#focused);
    if (patience > 0) return patience;
    this.interrupt();
    return 0;
  }

  stop(): number {
    this.idle();
    return 0;
  }

  get #focused(): Console | undefined {
    const slot = this.#ring.focused;
    return slot === undefined ? undefined : this.#console(slot);
  }

  #show(screen: Screen | undefined): void {
    if (!screen) return this.#vga.show(drawArt(), "");
    const { back } = screen.scrollback;
    this.#vga.show(screen.picture, `Console ${this.#ring.place}${back > 0 ? `, ${back} up` : ""}`);
  }

  #console(slot: number): Console {
    if (this.#consoles[slot]) return this.#consoles[slot];
    const keep: Keep = (part, size) => this.#hardware.keep(`con ${slot} ${part}`, size);
    const screen = new Screen(keep);
    const display = new AnsiDisplay(keep, screen);
    return this.#consoles[slot] = { screen, display, terminal: new Discipline(keep, display) };
  }

  /**
   * For how many more milliseconds to leave keys in the keyboard, which holds the typist back. It
   * cannot be for ever: Ctrl+C or a switch of consoles may be waiting behind them.
   */
  #patience(focused: Console | undefined): number {
    if (focused ? focused.terminal.room >= LONGEST_KEY : this.#splash.resting) {
      this.#heldSince = undefined;
      return 0;
    }
    this.#heldSince ??= performance.now();
    return this.#heldSince + (focused ? FULL_PATIENCE_MS : OPEN_PATIENCE_MS) - performance.now();
  }

  #type(focused: Console | undefined, typed: string): void {
    this.#stale = true;
    if (typed === NEXT_CONSOLE) return this.#ring.turn(1);
    if (typed === PREVIOUS_CONSOLE) return this.#ring.turn(-1);
    if (!focused) {
      if (typed === "\r") Object.assign(this.#splash, { entered: 1, resting: 0 });
      return;
    }
    const { screen, terminal } = focused;
    const rows = screen.hasPast ? SCROLLS.get(typed) : undefined;
    screen.scrollback.back = rows === undefined ? 0 : screen.scrollback.back + rows;
    const isMark = typed === PASTE_START || typed === PASTE_END;
    if (rows !== undefined || isMark && !screen.marksPastes) return;
    for (const byte of encodeText(typed)) terminal.receive(byte);
  }
}
