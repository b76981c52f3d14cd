/**
 * Subshells. `( ... )` and `$(...)` run in this process, on a copy of the shell. One that must go on
 * alongside the shell is handed over to another `sh`, as a parcel of JSON.
 */
import { decodeText, encodeText } from "../../../../kernel/abi/text.ts";
import { SHELL_PROGRAM } from "../../../lib/processes/scripts.ts";
import { FileError } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import type { Command } from "../parse/syntax.ts";
import { Capture } from "../process/capture.ts";
import type { Child } from "../process/children.ts";
import { Descriptors } from "../process/descriptors.ts";
import { receiveParcel, withParcel } from "../process/pipes.ts";
import { Traps } from "../process/signals.ts";
import { Stream } from "../process/streams.ts";
import { type Start, startFile } from "../state/programs.ts";
import {
  Inheritance,
  type Interpreter,
  setWorkingFolder,
  Shell,
  workingFolder,
} from "../state/shell.ts";
import { runToEnd } from "./endings.ts";
import { execute } from "./execute.ts";

/** The shell's argument when its parcel is a subshell to be. */
export const SUBSHELL_FLAG = "--subshell";

/** Runs a command in a copy of a shell, which then ends. What it changed in the process is undone. */
export function runSubshell(copy: Shell, command: Command): number {
  const folder = workingFolder();
  try {
    return runToEnd(copy, () => execute(copy, command));
  } finally {
    copy.descriptors.close();
    copy.traps.restore();
    setWorkingFolder(folder);
    if (copy.outerUmask !== undefined) sys.umask(copy.outerUmask);
  }
}

/** Runs a command in a copy of a shell, and gives its status and what it wrote. */
export function captureOutput(copy: Shell, command: Command): [status: number, bytes: Uint8Array] {
  const capture = new Capture();
  copy.descriptors.set(1, capture);
  const status = runSubshell(copy, command);
  return [status, capture.finish(() => copy.traps.next() !== undefined)];
}

/** What `$(command)` stands for. No argument can hold a NUL, so those are dropped. */
export function substitute(shell: Shell, command: Command): string {
  const copy = shell.copy();
  copy.tested = false;
  const [status, bytes] = captureOutput(copy, command);
  // Output that Ctrl+C cut short must never become an argument.
  shell.interpreter.actOnSignals(shell);
  shell.substituted = status;
  const text = decodeText(bytes).replaceAll("\0", "");
  let end = text.length;
  while (text[end - 1] === "\n") end--;
  return text.slice(0, end);
}

/** Starts a process that runs a command in a subshell. */
export function handOver(shell: Shell, command: Command, how: Start): Child {
  const parcel = encodeText(JSON.stringify([new Inheritance(shell), command]));
  const child = withParcel(parcel, (fd) => {
    return startFile(shell, SHELL_PROGRAM, ["sh", SUBSHELL_FLAG], {
      ...how,
      extra: new Stream(fd),
    });
  });
  if (typeof child === "number") throw new FileError(-child, SHELL_PROGRAM);
  return child;
}

/** In the new process: runs what `handOver` sent, and gives its status. */
export function takeOver(interpreter: Interpreter): number {
  const [inheritance, command]: [Inheritance, Command] = JSON.parse(decodeText(receiveParcel()));
  const shell = new Shell(interpreter, Descriptors.ofProcess(), new Traps(), inheritance);
  return runToEnd(shell, () => execute(shell, command));
}
