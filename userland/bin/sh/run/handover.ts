/**
 * Work that must go on alongside the shell, done by another `sh` process.
 *
 * In place of `fork`, the new process reads a parcel from a pipe, which has no limit on size as
 * arguments have. It reads all of it before it does anything else, so the sender never waits long.
 */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { PIPE_CAPACITY } from "../../../../kernel/abi/limits.ts";
import { decodeText, encodeText } from "../../../../kernel/abi/text.ts";
import { FileError } from "../../../lib/program/errors.ts";
import { Reader } from "../../../lib/streams/reader.ts";
import * as sys from "../../../lib/sys.ts";
import type { Command } from "../parse/syntax.ts";
import { type Inheritance, Shell } from "../state/shell.ts";
import { makePipe } from "../process/capture.ts";
import { type Child, type Launch, spawn } from "../process/children.ts";
import { CLOSED, DESCRIPTOR_COUNT, Descriptors } from "../process/descriptors.ts";
import { execute } from "./execute.ts";
import { runToEnd } from "./scripts.ts";
import { collectSignals } from "../process/signals.ts";

/** The shell's own program. */
export const SHELL_PROGRAM = "/disk/bin/sh.pso";
/** Its argument when the parcel is a subshell to be. */
export const SUBSHELL_FLAG = "--subshell";
/** Its argument when the parcel is bytes to write to standard output. */
export const FEED_FLAG = "--feed";

const PARCEL_FD = DESCRIPTOR_COUNT;

interface Subshell {
  inheritance: Inheritance;
  command: Command;
}

/** Starts a process that runs a command in a subshell. */
export function handOver(shell: Shell, command: Command, launch: Launch): Child {
  const subshell: Subshell = { inheritance: shell.inheritance(), command };
  return send(shell, SUBSHELL_FLAG, encodeText(JSON.stringify(subshell)), launch);
}

/** In the new process: runs what `handOver` sent, and gives its status. */
export function takeOver(): number {
  const { inheritance, command }: Subshell = JSON.parse(decodeText(receiveParcel()));
  const shell = Shell.inheriting(inheritance, Descriptors.ofProcess());
  return runToEnd(shell, () => execute(shell, command));
}

/** A descriptor from which these bytes can be read. If no pipe holds them, a process writes them. */
export function feed(shell: Shell, bytes: Uint8Array): number {
  const [readingEnd, writingEnd] = makePipe();
  if (bytes.length <= PIPE_CAPACITY) {
    writeAndClose(writingEnd, bytes);
    return readingEnd;
  }
  const descriptors = shell.descriptors.copy();
  // It may outlive the command, so it must keep no other pipe open.
  for (let fd = 0; fd < DESCRIPTOR_COUNT; fd++) descriptors.set(fd, fd === 1 ? writingEnd : CLOSED);
  try {
    send(new Shell(descriptors), FEED_FLAG, bytes, { background: true });
    return readingEnd;
  } catch (error) {
    sys.close(readingEnd);
    throw error;
  } finally {
    descriptors.close();
  }
}

/** In the new process: the bytes that were sent. */
export function receiveParcel(): Uint8Array {
  const input = new Reader(PARCEL_FD);
  const parcel = input.readAll();
  input.close();
  return parcel;
}

function send(shell: Shell, flag: string, parcel: Uint8Array, launch: Launch): Child {
  const [extra, writingEnd] = makePipe();
  const child = spawn(shell, SHELL_PROGRAM, ["sh", flag], { ...launch, extra });
  sys.close(extra);
  writeAndClose(writingEnd, parcel);
  if (typeof child === "number") throw new FileError(-child, SHELL_PROGRAM);
  return child;
}

/** Any failure but a signal means that the reader has gone, and its status tells why. */
function writeAndClose(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    const count = sys.write(fd, bytes.subarray(done));
    if (count === -Errno.EINTR) collectSignals();
    else if (count <= 0) break;
    else done += count;
  }
  sys.close(fd);
}
