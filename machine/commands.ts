/** The `boot` and `exec` commands: a machine on this process's terminal, streams and signals. */
import { join } from "node:path";
import { hostErrno } from "../host/errors.ts";
import { writeAll } from "../host/files.ts";
import { guardStream } from "../host/outputs.ts";
import { onEndingSignal } from "../host/signals.ts";
import { stderr, stdout } from "../host/standard_streams.ts";
import { within } from "../host/time.ts";
import { DRIVE_NAMES } from "../hw/drive_bay.ts";
import { StandardInput } from "../hw/host/streams/standard_input.ts";
import { dataFolder } from "../images/data_folder.ts";
import { SystemError } from "../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../kernel/abi/syscalls.ts";
import { encodeText, printable } from "../kernel/abi/text.ts";
import { CommandLine } from "./command_line.ts";
import { OptionError } from "./options.ts";
import { narrowPermissions, withFollowableAdvice } from "./permissions.ts";
import type { RunningMachine } from "./running_machine.ts";
import { startMachine, type StartOptions } from "./start.ts";

enum ExitStatus {
  WRONG_CALL = 2,
  /** Something that was written may not have reached its disk. */
  DATA_LOST = 74,
  CANNOT_START = 125,
  TERMINAL_GONE = SIGNALLED + Signal.HANGUP,
  POWER_CUT = SIGNALLED + Signal.KILL,
}

/** After a signal, a start has so long to finish and end cleanly. It may be waiting for a peer. */
const START_GRACE_MS = 1000;

/** Runs a machine until it is powered off, and returns the exit status. */
export function bootCommand(
  options: StartOptions,
  { headless }: { headless: boolean },
): Promise<number> {
  const onTerminal = !headless && Deno.stdin.isTerminal() && Deno.stdout.isTerminal();
  const terminalCode = onTerminal ? import("../hw/host/terminal/terminal.ts") : undefined;
  /** Lines wait here while the machine's screen covers the terminal. `dmesg` has them meanwhile. */
  let held: string[] | undefined;
  const notify = (line: string): void => void (held ? held.push(line) : report(line));
  return withMachine({ ...options, notify }, terminalCode, async (machine) => {
    const code = await terminalCode;
    if (!code) return await machine.stopped, 0;
    let status = 0;
    const terminal = code.attachTerminal(machine.keyboard, machine.monitor, (failure) => {
      if (failure && status === 0) notify(`the terminal has gone: ${failure}`);
      if (failure) status = ExitStatus.TERMINAL_GONE;
      machine.powerOff();
    });
    held = [];
    await machine.stopped.finally(() => terminal.detach());
    held.forEach(report);
    held = undefined;
    return status;
  });
}

/** Runs one command line in a machine of its own, and returns the exit status. */
export function execCommand(
  line: string,
  options: StartOptions,
  limits: { timeoutMs?: number } = {},
): Promise<number> {
  return withMachine({ ...options, init: false, notify: report }, undefined, async (machine) => {
    const command = new CommandLine(line, limits);
    return (await machine.runOn(command, [new StandardInput(), stdout, stderr])).status;
  });
}

/** Starts a machine for `use`, and powers it off cleanly after that, or at a signal. */
async function withMachine(
  options: StartOptions,
  loading: Promise<unknown> | undefined,
  use: (machine: RunningMachine) => Promise<number>,
): Promise<number> {
  const signalled = Promise.withResolvers<void>();
  let signalStatus: number | undefined;
  onEndingSignal((status) => {
    signalStatus ??= status;
    signalled.resolve();
  });
  const images = DRIVE_NAMES.map((drive) => options[drive] ?? join(dataFolder(), `${drive}.img`));
  let say = (_line: string): void => {};
  try {
    // If standard error leads into an image, not even the reason may be written there.
    guardStream(stderr, images);
    say = report;
    guardStream(stdout, images);
    const starting = startMachine(options);
    await Promise.race([starting, signalled.promise]);
    if (!await within(START_GRACE_MS, starting)) return signalStatus!;
    await using machine = await starting;
    await loading;
    narrowPermissions(machine.share, options.substitutes?.folder);
    signalled.promise.then(() => machine.powerOff());
    const status = signalStatus ?? await use(machine);
    const { safe, powerCut } = await machine.powerOff();
    if (powerCut) return report("the power was cut, as --fault asked"), ExitStatus.POWER_CUT;
    if (!safe) return report("some writes may not have reached the disk"), ExitStatus.DATA_LOST;
    return signalStatus ?? status;
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    say(withFollowableAdvice(error.message));
    if (signalStatus) return signalStatus;
    return error instanceof OptionError ? ExitStatus.WRONG_CALL : ExitStatus.CANNOT_START;
  }
}

function report(line: string): void {
  try {
    writeAll(stderr, encodeText(`hornero: ${printable(line)}\n`));
  } catch (error) {
    // Standard error has been closed, or its terminal has gone. The exit status still tells.
    if (hostErrno(error) === undefined && !(error instanceof Deno.errors.BadResource)) throw error;
  }
}
