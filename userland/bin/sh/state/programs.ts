/** Finds and starts the program or script that a command names, or says just why it cannot run. */
import { describeErrno, Errno } from "../../../../kernel/abi/errno.ts";
import { FileKind, makeStat } from "../../../../kernel/abi/stat.ts";
import { Signal } from "../../../../kernel/abi/syscalls.ts";
import { findProgram } from "../../../lib/processes/processes.ts";
import { interpreterFor } from "../../../lib/processes/scripts.ts";
import { FileError } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import { Status } from "../jumps.ts";
import { noBreakHint } from "../parse/source.ts";
import { type Child, finished, spawn } from "../process/children.ts";
import type { Stream } from "../process/streams.ts";
import { type Shell, workingFolder } from "./shell.ts";
import { Table } from "./table.ts";

/** Where the system's own programs are. */
export const STANDARD_PATH = "/disk/bin";

/** Other shells' commands, and what to use here. */
const FOREIGN: [RegExp, string][] = [
  [/^\[\[$/, "[ ... ] or case"],
  [/^(declare|typeset)$/, "NAME=VALUE, local or export"],
  [/^let$|^\w+(\+\+|--)$/, "$((...))"],
  [/^function$/, "NAME() { ...; }"],
  [/^\w+\+=/, "NAME=${NAME}VALUE"],
  [/^\w+\[.*\]=/, "set -- for a list"],
];

/** How to start a program. */
export interface Start {
  /** Out of reach of Ctrl+C, in a group of its own. */
  background?: boolean;
  /** Where to look, in place of `PATH`. */
  path?: string | undefined;
  /** A stream that it gets after the ten of the shell's table. */
  extra?: Stream;
}

/** The programs that have been found since `PATH` was last set. */
export function foundPrograms(shell: Shell): Table<string> {
  const path = shell.variables.get("PATH");
  if (shell.found.path !== path) shell.found = { path, files: new Table() };
  return shell.found.files;
}

/** Looks for the file that a command's name stands for, on `path` or else on `PATH`. */
export function locate(shell: Shell, name: string, path?: string): string | undefined {
  if (name === "") return undefined;
  const file = findProgram(name, path ?? shell.variables.value("PATH") ?? STANDARD_PATH);
  if (path === undefined && !name.includes("/")) {
    foundPrograms(shell).set(name, file?.startsWith("/") ? file : undefined);
  }
  return file;
}

/** Starts a program. If it cannot, the reason is reported and the status is 126 or 127. */
export function startProgram(shell: Shell, args: string[], how: Start = {}): Child {
  const name = args[0]!;
  try {
    // A file that was found before may have gone, and then it is looked for again.
    let file = how.path === undefined ? foundPrograms(shell).get(name) : undefined;
    let child = file === undefined ? -Errno.ENOENT : startFile(shell, file, args, how);
    if (child === -Errno.ENOENT) {
      file = locate(shell, name, how.path) ?? refuseMissing(name);
      child = startFile(shell, file, args, how);
    }
    if (child === -Errno.ENOEXEC) {
      const script = interpreterFor(file!, args, (name) => locate(shell, name));
      child = startFile(shell, script.program, script.args, how);
    }
    if (typeof child !== "number") return child;
    throw new FileError(-child, name, child === -Errno.EAGAIN ? "too many processes" : undefined);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    shell.complain(error.message);
    const isMissing = [Errno.ENOENT, Errno.ENOTDIR, Errno.ELOOP, Errno.ENAMETOOLONG];
    return finished(isMissing.includes(error.errno) ? Status.NOT_FOUND : Status.CANNOT_RUN);
  }
}

/** Starts a file with a shell's descriptors and variables, or gives the negated errno. */
export function startFile(shell: Shell, file: string, args: string[], how: Start): Child | number {
  const { streams } = shell.descriptors;
  const child = spawn(file, {
    args,
    environment: shell.variables.environment().set("PWD", workingFolder()),
    streams: how.extra ? [...streams, how.extra] : streams,
    newGroup: how.background ?? false,
  });
  // A Ctrl+C that came while it was loading has missed it.
  if (typeof child !== "number" && !how.background && shell.traps.next() === Signal.INTERRUPT) {
    sys.kill(child.pid, Signal.INTERRUPT);
  }
  return child;
}

function refuseMissing(name: string): never {
  const found = makeStat();
  const result = name.includes("/") ? sys.stat(name, found) : -Errno.ENOENT;
  if (result === -Errno.ENOENT) {
    const instead = FOREIGN.find(([pattern]) => pattern.test(name))?.[1];
    const hint = instead ? `; that is not supported, so use ${instead}` : noBreakHint(name);
    throw new FileError(Errno.ENOENT, name, `not found${hint}`);
  }
  if (result < 0) throw new FileError(-result, name);
  const isFolder = found.kind === FileKind.DIRECTORY;
  throw new FileError(Errno.EACCES, name, isFolder ? describeErrno(Errno.EISDIR) : "not a program");
}
