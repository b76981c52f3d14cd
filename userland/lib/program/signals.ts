/** Clearing up before a signal ends the program. */
import { Signal, SIGNALLED } from "../../../kernel/abi/syscalls.ts";
import * as sys from "../sys.ts";

const ENDING = [Signal.HANGUP, Signal.INTERRUPT, Signal.QUIT, Signal.TERMINATE];

let guarding = false;
let caught: Signal | undefined;

/**
 * Runs `work` and then `clearUp`, even if Ctrl+C or another signal comes. Such a signal stops the
 * work at its next `heedSignals`, and ends the program afterwards, with the usual status.
 */
export function guarded<T>(work: () => T, clearUp: () => void): T {
  const outermost = !guarding;
  if (outermost) sys.catchSignals(...ENDING);
  guarding = true;
  try {
    return work();
  } finally {
    // A signal that has not been taken would make the calls that clear up fail.
    take(ENDING);
    guarding = false;
    try {
      clearUp();
    } finally {
      guarding = !outermost;
      if (outermost) take([]);
      if (outermost && caught) sys.exit(SIGNALLED + caught);
    }
  }
}

/** Unwinds guarded work if a signal has come. Every read, write and failed `attempt` calls it. */
export function heedSignals(): void {
  if (guarding && take(ENDING)) throw new Error("a signal came");
}

function take(stillCaught: Signal[]): Signal | undefined {
  const mask = sys.catchSignals(...stillCaught);
  return caught ??= ENDING.find((signal) => mask & 1 << signal);
}
