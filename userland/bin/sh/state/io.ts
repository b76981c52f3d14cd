/** The shell's own reading and writing, during which traps still run. */
import { describeErrno, Errno, SystemError } from "../../../../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../../../../kernel/abi/syscalls.ts";
import { decodeText, encodeText } from "../../../../kernel/abi/text.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { NEWLINE } from "../../../lib/streams/reader.ts";
import * as sys from "../../../lib/sys.ts";
import { Exit, Status } from "../jumps.ts";
import type { Stream } from "../process/streams.ts";
import type { Shell } from "./shell.ts";

/** A file is read this much at a time. */
const STEP = 256;
const MAX_LINE_MIB = 1;

/** The buffer of the last line, unless a line is being read: a trap may read another meanwhile. */
let spare: Uint8Array | undefined;

/** Writes a built-in's output, and gives its status. */
export function output(shell: Shell, text: string): number {
  let bytes = encodeText(text);
  while (bytes.length > 0) {
    const count = shell.descriptors.write(1, bytes);
    if (count === bytes.length) break;
    if (count > 0) bytes = bytes.subarray(count);
    else if (count === -Errno.EINTR) shell.interpreter.actOnSignals(shell);
    else return failToWrite(shell, -count || Errno.ENOSPC);
  }
  return Status.SUCCESS;
}

/** The kernel sends no signal for a closed pipe, so the shell does what `PIPE` would have done. */
function failToWrite(shell: Shell, errno: Errno): number {
  if (errno === Errno.EPIPE) {
    const isHandled = shell.traps.get(Signal.PIPE) !== undefined;
    if (!isHandled) throw new Exit(SIGNALLED + Signal.PIPE);
    sys.kill(sys.getpid(), Signal.PIPE);
  }
  shell.complain(`cannot write: ${describeErrno(errno)}`);
  return Status.FAILURE;
}

/** Writes lines as a built-in's output. */
export function outputLines(shell: Shell, lines: string[]): number {
  return output(shell, lines.map((line) => `${line}\n`).join(""));
}

/** A line with the byte that ends it, which only the last may lack. It is "" at the end. */
export function inputLine(shell: Shell, stream: Stream, last: number = NEWLINE): string {
  let line = spare ?? new Uint8Array(STEP * 2);
  spare = undefined;
  for (let size = 0;;) {
    if (size + STEP > line.length) {
      if (line.length >= MAX_LINE_MIB * 2 ** 20) {
        throw new Failure(`a line is longer than ${MAX_LINE_MIB} MiB`);
      }
      const longer = new Uint8Array(line.length * 2);
      longer.set(line);
      line = longer;
    }
    const count = stream.readUpTo(last, line.subarray(size, size + STEP));
    if (count === -Errno.EINTR) shell.interpreter.actOnSignals(shell);
    else if (count < 0) throw new SystemError(-count);
    else if (count === 0 || line[(size += count) - 1] === last) {
      return decodeText(spare = line, 0, size);
    }
  }
}
