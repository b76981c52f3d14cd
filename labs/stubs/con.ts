// deno-lint-ignore-file no-unused-vars
/** Exercises 3 to 7: consoles, which share one screen and one keyboard. Read sheets/con.md first. */
import {
  type Console,
  type Hardware,
  PLAIN,
  type Screen,
  SHIFTED,
  todo,
  WOULD_BLOCK,
} from "hornero/lab";

/** 3. Sets the keyboard up and enables its interrupt. It runs once. */
export function con_init(hardware: Hardware): void {
  todo(3);
}

/** 3. Puts one byte on a screen, at its cursor, and scrolls if need be. It touches no hardware. */
export function con_put(screen: Screen, byte: number): void {
  todo(3);
}

/** 3. Makes the monitor show a screen, with its cursor. */
export function con_show(screen: Screen): void {
  todo(3);
}

/** 4. Adds a new `TextConsole` to the ring. It gets the focus if no other is open. */
export function con_open(): Console {
  todo(4);
}

/** 5. Runs after each interrupt of the keyboard. */
export function con_interrupt(): void {
  todo(5);
}

class TextConsole implements Console {
  references = 0;
  input: number[] = [];

  constructor(readonly screen: Screen) {}

  /** 6. Moves typed bytes to `into`, and returns how many. With none, `WOULD_BLOCK`. */
  read(into: Uint8Array): number {
    todo(6);
  }

  /** 6. Puts all the bytes on its screen, and returns how many. */
  write(bytes: Uint8Array): number {
    todo(6);
  }

  /** 6. Takes it out of the ring, and returns 0. */
  flush(): number {
    todo(6);
  }
}

/** 7, optional. Shows a picture. The system calls it whenever no console is open. */
export function con_art(): void {
  todo(7);
}
