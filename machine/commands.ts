/** The `boot` and `exec` commands: a machine on this process's terminal, streams and signals. */
import { join } from "node:path";
import { guardStream } from "../host/outputs.ts";
import { onEndingSignal } from "../host/signals.ts";
import { stderr, stdout } from "../host/standard_streams.ts";
import { within } from "../host/time.ts";
import { DRIVE_NAMES } from "../hw/drive_bay.ts";
import { StandardInput } from "../hw/host/streams/standard_input.ts";
import { dataFolder } from "../images/data_folder.ts";
import { SystemError } from "../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../kernel/abi/syscalls.ts";
import { CommandLine } from "./command_line.ts";
import { Notices } from "./notices.ts";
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
/** How long the last notices wait for a reader. */
const NOTICE_PATIENCE_MS = 5000;

/** A command's own part: it uses the machine, and gives the exit status. */
type Use = (machine: RunningMachine, notices: Notices) => Promise<number>;

/** A front panel that is listening, and has yet to be given its machine. */
export interface Panel {
  readonly address: string;
  /** Settles once the machine has stopped, and the pages have been told. */
  show(machine: RunningMachine): Promise<void>;
}

/** Runs a machine until it is powered off, and returns the exit status. */
export async function bootCommand(
  options: StartOptions,
  { headless, openPanel }: { headless: boolean; openPanel?: (() => Promise<Panel>) | undefined },
): Promise<number> {
  const onTerminal = !headless && Deno.stdin.isTerminal() && Deno.stdout.isTerminal();
  const code = onTerminal ? await import("../hw/host/terminal/terminal.ts") : undefined;
  let panel: Panel | undefined;
  const prepare = async (notices: Notices): Promise<void> => {
    panel = await openPanel?.();
    if (panel) notices.add(`the front panel is at ${panel.address}`);
  };
  return await runCommand({ ...options, probed: !!openPanel }, async (machine, notices) => {
    const stopped = panel?.show(machine) ?? machine.stopped;
    if (!code) return await stopped, 0;
    let status = 0;
    await notices.release();
    notices.hold();
    const fail = (why: ExitStatus, line: string): void => {
      if (status === 0) notices.add(line);
      status ||= why;
      machine.powerOff();
    };
    machine.crippled.then((name) =>
      fail(ExitStatus.CANNOT_START, `the machine cannot go on without ${name}`)
    );
    const terminal = code.attachTerminal(machine.keyboard, machine.monitor, (failure) => {
      if (failure) fail(ExitStatus.TERMINAL_GONE, `the terminal has gone: ${failure}`);
      else machine.powerOff();
    }, panel?.address);
    await stopped.finally(() => terminal.detach());
    return status;
  }, prepare);
}

/** Runs one command line in a machine of its own, and returns the exit status. */
export function execCommand(
  line: string,
  options: StartOptions,
  limits: { timeoutMs?: number } = {},
): Promise<number> {
  return runCommand({ ...options, init: false }, async (machine) => {
    const command = new CommandLine(line, limits);
    return (await machine.runOn(command, [new StandardInput(), stdout, stderr])).status;
  });
}

/** Turns a failure into a line and a status, and sees the notices out. `prepare` comes first. */
async function runCommand(
  options: StartOptions,
  use: Use,
  prepare?: (notices: Notices) => Promise<void>,
): Promise<number> {
  const images = DRIVE_NAMES.map((drive) => options[drive] ?? join(dataFolder(), `${drive}.img`));
  let notices: Notices | undefined;
  try {
    // If standard error leads into an image, not even the reason may be written there.
    guardStream(stderr, images);
    notices = new Notices();
    guardStream(stdout, images);
    await prepare?.(notices);
    return await withMachine(options, notices, use);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    notices?.add(withFollowableAdvice(error.message));
    return error instanceof OptionError ? ExitStatus.WRONG_CALL : ExitStatus.CANNOT_START;
  } finally {
    if (notices) await within(NOTICE_PATIENCE_MS, notices.release());
  }
}

/** Starts a machine for `use`, and powers it off cleanly after that, or at a signal. */
async function withMachine(options: StartOptions, notices: Notices, use: Use): Promise<number> {
  const signalled = Promise.withResolvers<void>();
  let signalStatus: number | undefined;
  onEndingSignal((status) => {
    signalStatus ??= status;
    signalled.resolve();
  });
  const starting = startMachine({ ...options, notify: notices.add });
  await Promise.race([starting, signalled.promise]);
  if (!await within(START_GRACE_MS, starting)) return signalStatus!;

  await using machine = await starting;
  narrowPermissions(machine.share, options.substitutes?.folder);
  signalled.promise.then(() => machine.powerOff());
  const status = signalStatus ?? await use(machine, notices);
  const { safe, powerCut } = await machine.powerOff();
  if (powerCut) {
    notices.add(`the power was cut${options.probed ? "" : ", as --fault asked"}`);
    return ExitStatus.POWER_CUT;
  }
  if (safe) return signalStatus ?? status;
  return notices.add("some writes may not have reached the disk"), ExitStatus.DATA_LOST;
}
