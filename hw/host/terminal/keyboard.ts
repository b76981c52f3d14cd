/**
 * The typist's end of the keyboard.
 *
 * Keys go in the order in which they were typed, and none is dropped: what the keyboard has no room
 * for waits here, whether the console driver is slow, restarting or not yet started.
 */
import type { Board } from "../../board.ts";
import { I8042 } from "../../ps2/i8042.ts";
import { scancodesFor } from "./keystrokes.ts";

/** The machine's keyboard. */
export class Keyboard {
  readonly #controller: I8042;
  #lastTyping = Promise.resolve();
  #closed = false;

  constructor(board: Board) {
    this.#controller = new I8042(board);
  }

  /** Types text and a terminal's key sequences. Settles once the keyboard has them all. */
  type(text: string): Promise<void> {
    return this.#lastTyping = this.#lastTyping.then(() => this.#press(scancodesFor(text)));
  }

  /** Drops what is still waiting, and settles its promises. */
  close(): void {
    this.#closed = true;
    this.#controller.changes.announce();
  }

  async #press(scancodes: Uint8Array): Promise<void> {
    const { changes } = this.#controller;
    while (!this.#closed) {
      const seen = changes.count;
      scancodes = scancodes.subarray(this.#controller.press(scancodes));
      if (scancodes.length === 0) return;
      await changes.after(seen);
    }
  }
}
