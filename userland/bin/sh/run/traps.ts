/** What the shell does about a signal, which it does only between two commands. */
import { Signal, SIGNALLED } from "../../../../kernel/abi/syscalls.ts";
import { Exit, Interrupted } from "../jumps.ts";
import type { Shell } from "../state/shell.ts";
import { runText } from "./scripts.ts";
import { forgetSignal, pendingSignal } from "../process/signals.ts";

/** Runs the traps of the signals that have come, or leaves the running commands for them. */
export function actOnSignals(shell: Shell): void {
  for (let signal; (signal = pendingSignal(shell)) !== undefined;) {
    const trap = shell.traps.get(signal);
    if (trap === undefined && shell.parent) throw new Exit(SIGNALLED + signal);
    forgetSignal(signal);
    if (trap !== undefined) runTrap(shell, trap);
    else if (signal === Signal.INTERRUPT && shell.interactive) throw new Interrupted();
  }
}

/** Runs a trap's commands, which leave `$?` as it was. */
export function runTrap(shell: Shell, trap: string): void {
  const { status } = shell;
  runText(shell, trap);
  shell.status = status;
}
