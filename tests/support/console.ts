/** The console driver on our board, with no kernel, driven from the test's own thread. */
import { Buffer } from "node:buffer";
import { ConsoleDriver } from "../../drivers/con/driver.ts";
import { scancodesFor } from "../../hw/host/terminal/keystrokes.ts";
import { Monitor } from "../../hw/host/terminal/monitor.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { VgaText } from "../../hw/vga/text.ts";
import { Control } from "../../kernel/abi/syscalls.ts";
import { testHardware } from "./hardware.ts";

const KEYBOARD_IRQ = 1;

export const consoleHardware = () =>
  testHardware((board) => [new I8042(board), new VgaText(board)]);

/** A driver with one console open, whose handle is the default of each method. */
export function testConsole() {
  const hardware = consoleHardware();
  const driver = new ConsoleDriver(hardware);
  const monitor = new Monitor(hardware.board);
  const keyboard = new I8042(hardware.board);
  const first = driver.open(0);
  /** Does what the server loop does between requests. */
  function settle() {
    do if (hardware.interrupts.wait(KEYBOARD_IRQ, 0)) driver.interrupt(); while (
      driver.idle() === 0
    );
  }
  /** Returns how many scancodes the keyboard had no room for. */
  function press(codes) {
    let left = Uint8Array.from(codes);
    for (let taken; left.length > 0 && (taken = keyboard.press(left)) > 0; settle()) {
      left = left.subarray(taken);
    }
    return left.length;
  }
  return {
    driver,
    first,
    press,
    type: (text) => press(scancodesFor(text)),
    write: (data, handle = first) => driver.write(handle, Buffer.from(data)),
    /** The text that one read gives, or its failure. */
    read(handle = first, size = 1 << 17) {
      const into = Buffer.alloc(size);
      const count = driver.read(handle, into);
      return count < 0 ? count : into.toString("utf8", 0, count);
    },
    setMode: (mode) => driver.control(first, Control.SET_TERMINAL, mode),
    get monitor() {
      settle();
      return monitor;
    },
  };
}

/** Waits until both of `init`'s consoles are open. `terminal` is a machine or a tmux pane. */
export async function awaitBothConsoles(terminal) {
  const next = "\x1b[1;4C";
  await terminal.type("first=yes\r");
  for (let probe = 0;; probe++) {
    await terminal.type(`${next}echo "<${probe}$first>"\r`);
    const text = await terminal.waitFor(new RegExp(`^<${probe}(yes)?>$`, "m"));
    if (text.includes(`<${probe}>`)) return terminal.type(next);
  }
}
