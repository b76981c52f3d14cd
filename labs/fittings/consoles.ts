/** Makes a student's `con.ts` the driver of `/console` and `/splash`. */
import { glyphOf } from "../../drivers/con/glyphs.ts";
import { COLUMNS, ROWS } from "../../hw/vga/text.ts";
import { type CharDriver, WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { Terminal } from "../../kernel/abi/syscalls.ts";
import type * as Con from "../stubs/con.ts";
import type { Invoke } from "./student.ts";
import { Terminals } from "./terminals.ts";

const SPLASH_MINOR = 1;
/** No console has this handle. */
const SPLASH = 0;
const KEYBOARD = { DATA: 0x60, STATUS: 0x64, OUTPUT_FULL: 0x01, ENTER: 0x1c };
const NEW_LINE = 0x0a;
// deno-lint-ignore no-control-regex
const ESCAPE_SEQUENCE = /\x1b\[[\d;?]*[@-~]/g;

/** `hasArt` says whether the optional exercise is done. If not, the screen is just cleared. */
export function fitConsoles(
  con: typeof Con,
  hasArt: boolean,
  hardware: Hardware,
  invoke: Invoke,
): CharDriver {
  let isEmpty = true;
  let entered = false;

  function showArt(): void {
    isEmpty = true;
    if (hasArt) con.con_art();
    else con.con_show({ cells: new Uint16Array(ROWS * COLUMNS), cursor: 0 });
  }

  /** With no console open the keys are the system's, so that Enter can make `init` open one. */
  function interrupt(): void {
    const { io } = hardware;
    if (!isEmpty) return con.con_interrupt();
    while (io.inb(KEYBOARD.STATUS) & KEYBOARD.OUTPUT_FULL) {
      if (io.inb(KEYBOARD.DATA) === KEYBOARD.ENTER) entered = true;
    }
  }

  function open(): ReturnType<typeof con.con_open> {
    isEmpty = entered = false;
    return con.con_open();
  }

  invoke(showArt);
  const devices = { mode: Terminal.COOKED, open, interrupt, filter: toGlyphs, onEmpty: showArt };
  return new class extends Terminals {
    override open(minor: number, mode: number): number {
      return minor === SPLASH_MINOR ? SPLASH : super.open(minor, mode);
    }

    override read(handle: number, into: Uint8Array): number {
      if (handle !== SPLASH) return super.read(handle, into);
      if (!entered) return WOULD_BLOCK;
      entered = false;
      into[0] = NEW_LINE;
      return 1;
    }
  }(devices, invoke);
}

/** A student's screen takes one byte for each cell, and knows no escape sequences. */
function toGlyphs(): (bytes: Uint8Array) => Uint8Array {
  const decoder = new TextDecoder();
  return (bytes) =>
    Uint8Array.from(
      decoder.decode(bytes, { stream: true }).replace(ESCAPE_SEQUENCE, ""),
      (character) => character < " " ? character.charCodeAt(0) : glyphOf(character),
    );
}
