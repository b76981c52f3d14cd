/** Starts the program or script that a command names, or says just why it cannot run. */
import { describeErrno, Errno } from "../../../../kernel/abi/errno.ts";
import { decodeProgram, refuseHeader } from "../../../../kernel/abi/pso.ts";
import { FileKind, makeStat } from "../../../../kernel/abi/stat.ts";
import { readFile } from "../../../lib/files/files.ts";
import { basename } from "../../../lib/files/path.ts";
import { findProgram, PROGRAM_ENDINGS } from "../../../lib/processes/processes.ts";
import { withInput } from "../../../lib/streams/reader.ts";
import { decodeSavedText } from "../../../lib/streams/saved_text.ts";
import * as sys from "../../../lib/sys.ts";
import { Status } from "../jumps.ts";
import { noBreakHint } from "../parse/source.ts";
import type { Shell } from "./shell.ts";
import { type Child, finished, type Launch, spawn } from "../process/children.ts";
import { SHELL_PROGRAM } from "../run/handover.ts";

/** The file that a command's name stands for. */
export function locate(shell: Shell, name: string): string | undefined {
  return name === "" ? undefined : findProgram(name, shell.variables.value("PATH"));
}

/** Starts a program. If it cannot, the reason is reported and the status is 126 or 127. */
export function startProgram(shell: Shell, args: string[], launch: Launch): Child {
  const [name = "", ...rest] = args;
  const refuse = (reason: string, status = Status.CANNOT_RUN) => {
    shell.complain(`${name}: ${reason}`);
    return finished(status);
  };
  const path = locate(shell, name);
  if (path === undefined) return refuse(...whyMissing(name));
  let child = spawn(shell, path, args, launch);
  if (child === -Errno.ENOEXEC) {
    const start = withInput(path, (input) => input.read().slice());
    if (PROGRAM_ENDINGS.some((ending) => path.endsWith(ending)) || !isScript(start)) {
      return refuse(refuseHeader(start) ?? whyDamaged(path));
    }
    const [interpreter, ...options] = interpreterOf(start);
    const program = interpreter === "sh" ? SHELL_PROGRAM : locate(shell, interpreter);
    const found = program ?? locate(shell, basename(interpreter));
    if (found === undefined) return refuse(`${interpreter}: no such interpreter`, Status.NOT_FOUND);
    child = spawn(shell, found, [interpreter, ...options, path, ...rest], launch);
  }
  if (child === -Errno.EAGAIN) return refuse("too many processes");
  return typeof child === "number" ? refuse(describeErrno(child)) : child;
}

/** Whether a file that starts with these bytes is text, in any encoding that the shell reads. */
export function isScript(start: Uint8Array): boolean {
  const [firstLine = ""] = decodeSavedText(start).split("\n", 1);
  return !firstLine.includes("\0") && refuseHeader(start) !== undefined;
}

function whyMissing(name: string): [reason: string, status: Status] {
  const found = makeStat();
  const result = name.includes("/") ? sys.stat(name, found) : -Errno.ENOENT;
  if (result === -Errno.ENOENT) return [`not found${noBreakHint(name)}`, Status.NOT_FOUND];
  if (result < 0) return [describeErrno(result), Status.NOT_FOUND];
  const isFolder = found.kind === FileKind.DIRECTORY;
  return [isFolder ? describeErrno(Errno.EISDIR) : "not a program", Status.CANNOT_RUN];
}

function whyDamaged(path: string): string {
  const program = decodeProgram(readFile(path));
  return typeof program === "string" ? program : describeErrno(Errno.ENOEXEC);
}

/** What a `#!` line names. Scripts from elsewhere say `/bin/sh` or `/usr/bin/env NAME`. */
function interpreterOf(start: Uint8Array): [string, ...string[]] {
  const words = /^#!(.*)/.exec(decodeSavedText(start))?.[1]?.match(/\S+/g) ?? [];
  const [name = "sh", ...options] = basename(words[0] ?? "") === "env" ? words.slice(1) : words;
  return [basename(name) === "sh" ? "sh" : name, ...options];
}
