/**
 * `console`: opens a new console, or a serial line, and runs commands from it.
 *
 * The shell runs in this process, since a second one would cost time and memory at every boot.
 * A session gives status 0 however its last command fared, or that of a hang-up if it was cut short.
 * So `init` can tell a user who has gone from a console that cannot work.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import { Control, Mode, Signal, SIGNALLED, Terminal } from "../../kernel/abi/syscalls.ts";
import { printable } from "../../kernel/abi/text.ts";
import { NOTICES, runsConsole } from "../init/login.ts";
import { checkFile, Failure } from "../lib/program/errors.ts";
import { openFile, readText, statIfExists } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attempt, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { print, stdout } from "../lib/streams/writer.ts";
import { becomeInteractive, interact } from "./sh/prompt/session.ts";
import { DESCRIPTOR_COUNT } from "./sh/process/pipes.ts";
import type { Shell } from "./sh/state/shell.ts";
import { runShell, runStartFiles, startShell } from "./sh/start.ts";

const MOTD = "/disk/etc/motd";
const STANDARD_DESCRIPTORS = 3;

main(() => {
  const { options, operands: [device = "/console"] } = parseArguments({
    summary: "Open a new console, or a serial line, and run a shell on it",
    operands: "[DEVICE]",
    count: [0, 1],
    options: { motd: ["m", `greet with ${MOTD}`] },
    notes: "'console &' adds a console, and 'exit' closes one.",
  });
  moveTo(openTerminal(device));
  greet(options.motd);
  const shell = startShell();
  const { cutShort } = runShell(shell, () => {
    becomeInteractive(shell);
    runStartFiles(shell, true);
    return interact(shell);
  });
  hangUpJobs(shell);
  return cutShort ? SIGNALLED + Signal.HANGUP : 0;
});

function openTerminal(device: string): number {
  const fd = openFile(device, Mode.READ | Mode.WRITE);
  if (sys.control(fd, Control.GET_TERMINAL) < 0) throw new Failure(`${device}: not a terminal`);
  // Only a serial line has a carrier.
  const carrier = sys.control(fd, Control.AWAIT_CARRIER);
  if (carrier !== -Errno.ENOTTY) checkFile(carrier, device);
  checkFile(sys.control(fd, Control.SET_TERMINAL, Terminal.COOKED), device);
  checkFile(sys.control(fd, Control.TAKE_TERMINAL), device);
  return fd;
}

/** Lets go of all that was inherited, or the console that started this one could never close. */
function moveTo(terminal: number): void {
  for (let fd = 0; fd < STANDARD_DESCRIPTORS; fd++) if (fd !== terminal) sys.dup(terminal, fd);
  for (let fd = STANDARD_DESCRIPTORS; fd <= DESCRIPTOR_COUNT; fd++) sys.close(fd);
}

function greet(withMotd: boolean): void {
  attempt(() => {
    if (withMotd && statIfExists(MOTD)) stdout.write(readText(MOTD));
    else print(`Hornero console, process ${sys.getpid()}. Type 'help' for help.`);
  });
  for (const notice of sys.environment.get(NOTICES)?.split("\n") ?? []) print(printable(notice));
  sys.environment.delete(NOTICES);
}

/** A job would keep this console open with nobody to read it, unless it has a console of its own. */
function hangUpJobs({ jobs }: Shell): void {
  for (const { child, text } of jobs) {
    if (child.status === undefined && !runsConsole(text)) sys.kill(-child.pid, Signal.HANGUP);
  }
}
