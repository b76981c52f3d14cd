/**
 * Puts the machine's screen and keyboard on the terminal that this process runs in.
 *
 * However the process ends, the terminal is left as it was found. Nothing runs while nothing
 * changes: a frame is painted when the adapter announces one, at once unless one was just painted.
 */
import { writeAll } from "../../../host/files.ts";
import { stdin, stdout } from "../../../host/standard_streams.ts";
import { pause } from "../../../host/time.ts";
import { COLUMNS, ROWS } from "../../vga/text.ts";
import type { Keyboard } from "./keyboard.ts";
import type { Monitor } from "./monitor.ts";
import { Painter } from "./painter.ts";
import { TerminalKeys } from "./terminal_keys.ts";

/** The alternate screen, with no wrapping at its edge, marks round a paste, and the title saved. */
const ENTER = "\x1b[?1049h\x1b[?7l\x1b[?2004h\x1b[22;2t";
const LEAVE = "\x1b[23;2t\x1b[?2004l\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";
/** Painting rests for a millisecond for each so many characters, so a flood costs few frames. */
const CHARACTERS_PER_MS = 100;
const LONGEST_REST_MS = 16;
const KEYS_AT_ONCE = 64 * 1024;
/** Before an uncaught error is printed, the screen that it is printed on must be back. */
const LAST_EVENTS = ["unload", "error", "unhandledrejection"];

/**
 * Takes over standard input and output, which must be a terminal, until `detach`. `powerOff` is
 * called when the user asks for it, or with a reason when the terminal has gone. `sign` shows on
 * the last row: for good if the screen leaves that free, and else until the first key.
 */
export function attachTerminal(
  keyboard: Keyboard,
  monitor: Monitor,
  powerOff: (failure?: string) => void,
  sign?: string,
): { detach(): void } {
  const keys = new TerminalKeys({ type: (text) => void keyboard.type(text), powerOff });
  let painter = newPainter();
  let attached = true;

  /** Does something to the terminal. If that has gone, nobody is left to use the machine. */
  function onTerminal(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!isHostFailure(error)) throw error;
      if (attached) powerOff(error.message);
    }
  }

  function paint(): number {
    const text = painter.paint(monitor.frame());
    onTerminal(() => send(sign && text ? text + onLastRow(sign) : text));
    return text.length;
  }

  function resize(): void {
    onTerminal(() => painter = newPainter());
    paint();
  }

  async function watchScreen(): Promise<void> {
    while (attached) {
      const changed = monitor.changed();
      const rest = Math.min(paint() / CHARACTERS_PER_MS, LONGEST_REST_MS);
      if (rest >= 1) await pause(rest);
      await changed;
    }
  }

  async function watchKeys(): Promise<void> {
    const buffer = new Uint8Array(KEYS_AT_ONCE);
    let failure = "its input has ended";
    try {
      for (let count; (count = await stdin.read(buffer)) && attached;) {
        if (sign && Deno.consoleSize().rows <= ROWS + 1) {
          sign = undefined;
          resize();
        }
        keys.take(buffer.slice(0, count));
      }
    } catch (error) {
      if (!isHostFailure(error)) throw error;
      failure = error.message;
    }
    if (attached) powerOff(failure);
  }

  function detach(): void {
    if (!attached) return;
    attached = false;
    keys.close();
    for (const event of LAST_EVENTS) removeEventListener(event, detach);
    Deno.removeSignalListener("SIGWINCH", resize);
    onTerminal(() => send(LEAVE));
    onTerminal(() => Deno.stdin.setRaw(false));
  }

  for (const event of LAST_EVENTS) addEventListener(event, detach);
  Deno.addSignalListener("SIGWINCH", resize);
  Deno.stdin.setRaw(true);
  send(ENTER);
  watchScreen();
  watchKeys();
  return { detach };
}

/** A terminal that does not know its size says that it has none. */
function newPainter(): Painter {
  const { columns, rows } = Deno.consoleSize();
  return new Painter({ columns: columns || COLUMNS, rows: rows || ROWS });
}

/** Writes in reverse, and leaves the cursor and the colours as they were. */
function onLastRow(text: string): string {
  return `\x1b7\x1b[999;1H\x1b[0m\x1b[K\x1b[7m ${text} \x1b8`;
}

/** The write is synchronous so that no frame can arrive after the terminal has been restored. */
function send(text: string): void {
  writeAll(stdout, new TextEncoder().encode(text));
}

function isHostFailure(error: unknown): error is Error {
  return error instanceof Error && ("code" in error || error instanceof Deno.errors.BadResource);
}
