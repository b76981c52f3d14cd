/**
 * The shell's own reading and writing.
 *
 * It never reads past the end of a line, because the rest belongs to whatever runs next.
 */
import { describeErrno, Errno, SystemError } from "../../../../kernel/abi/errno.ts";
import { Signal, SIGNALLED, Whence } from "../../../../kernel/abi/syscalls.ts";
import { decodeText, encodeText } from "../../../../kernel/abi/text.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { NEWLINE } from "../../../lib/streams/reader.ts";
import * as sys from "../../../lib/sys.ts";
import { Exit, Status } from "../jumps.ts";
import type { Shell } from "./shell.ts";
import { actOnSignals } from "../run/traps.ts";

/** A file is read this much at a time, and what lies past the line is given back by seeking. */
const FILE_STEP = 256;
const MAX_LINE_MIB = 1;

/** Writes a built-in's output, and gives its status. A closed pipe ends the shell, as SIGPIPE would. */
export function output(shell: Shell, text: string): number {
  const bytes = encodeText(text);
  for (let done = 0; done < bytes.length;) {
    const count = shell.descriptors.write(1, bytes.subarray(done));
    if (count > 0) done += count;
    else if (count === -Errno.EINTR) actOnSignals(shell);
    else if (count === -Errno.EPIPE) throw new Exit(SIGNALLED + Signal.PIPE);
    else {
      shell.complain(`cannot write: ${describeErrno(count || Errno.ENOSPC)}`);
      return Status.FAILURE;
    }
  }
  return Status.SUCCESS;
}

/** Writes lines as a built-in's output. */
export function outputLines(shell: Shell, lines: string[]): number {
  return output(shell, lines.map((line) => `${line}\n`).join(""));
}

/** A line of standard input with its newline, which only the last may lack. It is "" at the end. */
export function inputLine(shell: Shell): string {
  const fd = shell.descriptors.real(0);
  const step = sys.seek(fd, 0, Whence.CURRENT) < 0 ? 1 : FILE_STEP;
  let line = new Uint8Array(FILE_STEP);
  let size = 0;
  for (;;) {
    if (size + step > line.length) {
      if (size > MAX_LINE_MIB * 2 ** 20 - FILE_STEP) {
        throw new Failure(`a line is longer than ${MAX_LINE_MIB} MiB`);
      }
      const longer = new Uint8Array(line.length * 2);
      longer.set(line);
      line = longer;
    }
    const room = line.subarray(size, size + step);
    const count = sys.read(fd, room);
    if (count === -Errno.EINTR) {
      actOnSignals(shell);
      continue;
    }
    if (count < 0) throw new SystemError(-count);
    const taken = room.subarray(0, count).indexOf(NEWLINE) + 1 || count;
    if (taken < count) sys.seek(fd, taken - count, Whence.CURRENT);
    size += taken;
    if (count === 0 || line[size - 1] === NEWLINE) return decodeText(line, 0, size);
  }
}
