/** The `boot` and `exec` commands: a machine on this process's terminal, streams and signals. */
import { StandardInput } from "../hw/host/streams/standard_input.ts";
import { SystemError } from "../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../kernel/abi/syscalls.ts";
import { encodeText, printable } from "../kernel/abi/text.ts";
import { type MachineOptions, OptionError } from "./options.ts";
import { narrowPermissions } from "./permissions.ts";
import type { RunningMachine } from "./running_machine.ts";
import { startMachine } from "./start.ts";

enum ExitStatus {
  WRONG_CALL = 2,
  /** Something that was written may not have reached its disk. */
  DATA_LOST = 74,
  CANNOT_START = 125,
  POWER_CUT = SIGNALLED + Signal.KILL,
}

const SIGNALS: [Deno.Signal, Signal][] = [
  ["SIGHUP", Signal.HANGUP],
  ["SIGINT", Signal.INTERRUPT],
  ["SIGTERM", Signal.TERMINATE],
];

/** Runs a machine until it is powered off, and returns the exit status. */
export function bootCommand(
  options: MachineOptions,
  { headless }: { headless: boolean },
): Promise<number> {
  const onTerminal = !headless && Deno.stdin.isTerminal() && Deno.stdout.isTerminal();
  const terminalCode = onTerminal ? import("../hw/host/terminal/terminal.ts") : undefined;
  /** Lines wait here while the machine's screen covers the terminal. `dmesg` has them meanwhile. */
  let held: string[] | undefined;
  const notify = (line: string): void => void (held ? held.push(line) : report(line));
  return withMachine({ ...options, notify }, async (machine) => {
    const code = await terminalCode;
    narrowPermissions(machine.share);
    if (!code) return await machine.stopped, 0;
    const terminal = code.attachTerminal(
      machine.keyboard,
      machine.monitor,
      () => machine.powerOff(),
    );
    held = [];
    await machine.stopped.finally(() => terminal.detach());
    held.forEach(report);
    held = undefined;
    return 0;
  });
}

/** Runs one command line in a machine of its own, and returns the exit status. */
export function execCommand(line: string, options: MachineOptions): Promise<number> {
  return withMachine({ ...options, init: false, notify: report }, (machine) => {
    narrowPermissions(machine.share);
    return machine.runOn(line, new StandardInput(), Deno.stdout, Deno.stderr);
  });
}

/** Starts a machine for `use`, and powers it off cleanly after that, or at a signal. */
async function withMachine(
  options: MachineOptions,
  use: (machine: RunningMachine) => Promise<number>,
): Promise<number> {
  const signalled = Promise.withResolvers<number>();
  for (const [name, number] of SIGNALS) {
    if (Deno.build.os === "windows" && name !== "SIGINT") continue;
    Deno.addSignalListener(name, () => signalled.resolve(SIGNALLED + number));
  }
  try {
    await using machine = await startMachine(options);
    let signalStatus: number | undefined;
    signalled.promise.then((status) => {
      signalStatus = status;
      return machine.powerOff();
    });
    const status = await use(machine);
    const { safe, powerCut } = await machine.powerOff();
    if (powerCut) return report("the power was cut, as --fault asked"), ExitStatus.POWER_CUT;
    if (!safe) return report("some writes may not have reached the disk"), ExitStatus.DATA_LOST;
    return signalStatus ?? status;
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    report(error.message);
    return error instanceof OptionError ? ExitStatus.WRONG_CALL : ExitStatus.CANNOT_START;
  }
}

function report(line: string): void {
  try {
    Deno.stderr.writeSync(encodeText(`hornero: ${printable(line)}\n`));
  } catch {
    // Standard error has been closed, or its terminal has gone. The exit status still tells.
  }
}
