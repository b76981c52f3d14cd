/** Carries out `<`, `>`, `>>`, `>&` and their kin on a shell's table of descriptors. */
import { describeErrno, Errno } from "../../../../kernel/abi/errno.ts";
import { FileKind } from "../../../../kernel/abi/stat.ts";
import { Mode } from "../../../../kernel/abi/syscalls.ts";
import { encodeText } from "../../../../kernel/abi/text.ts";
import { openFile, statIfExists } from "../../../lib/files/files.ts";
import { FileError } from "../../../lib/program/errors.ts";
import { ShellError, Status } from "../jumps.ts";
import type { Redirection } from "../parse/syntax.ts";
import { descriptorNamed } from "../process/descriptors.ts";
import { DESCRIPTOR_COUNT } from "../process/pipes.ts";
import { Document, NO_STREAM, Stream } from "../process/streams.ts";
import type { Shell } from "../state/shell.ts";
import { expandText } from "./words.ts";

const MODES: Record<string, number> = {
  "<": Mode.READ,
  "<>": Mode.READ | Mode.WRITE | Mode.CREATE,
  ">": Mode.WRITE | Mode.CREATE | Mode.TRUNCATE,
  ">|": Mode.WRITE | Mode.CREATE | Mode.TRUNCATE,
  ">>": Mode.WRITE | Mode.CREATE | Mode.APPEND,
};

/** Runs `body` with redirections in force, and gives its status. If one fails, it gives nothing. */
export function withRedirections(
  shell: Shell,
  redirections: Redirection[],
  body: () => number,
): number | undefined {
  const { descriptors } = shell;
  checkDescriptors(redirections);
  const saved = redirections.map(({ fd }) => descriptors.get(fd).hold());
  let status;
  try {
    if (redirect(shell, redirections)) status = body();
  } finally {
    saved.forEach((stream, index) => {
      const closed = descriptors.set(redirections[index]!.fd, stream);
      stream.release();
      if (closed >= 0) return;
      shell.complain(`cannot write: ${describeErrno(closed)}`);
      status ||= Status.FAILURE;
    });
  }
  return status;
}

/** Redirects for good, and says whether that worked. A failure has been reported. */
export function redirect(shell: Shell, redirections: Redirection[]): boolean {
  checkDescriptors(redirections);
  // A `$(...)` in any of them still has the descriptors that the command came with.
  const targets = redirections.map(({ operator, target }) =>
    operator === "<<" ? undefined : expandText(shell, target)
  );
  for (const [index, { fd, operator, target }] of redirections.entries()) {
    const text = targets[index] ?? expandText(shell, target);
    try {
      shell.descriptors.set(fd, streamFor(shell, fd, operator, text));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      shell.complain(error.message);
      return false;
    }
  }
  return true;
}

function checkDescriptors(redirections: Redirection[]): void {
  const { fd } = redirections.find(({ fd }) => fd >= DESCRIPTOR_COUNT) ?? {};
  if (fd !== undefined) throw new ShellError(`descriptor ${fd} is not supported; use 0 to 9`);
}

function streamFor(shell: Shell, fd: number, operator: string, target: string): Stream {
  if (operator === "<<") return new Document(encodeText(target));
  if (operator.endsWith("&")) {
    if (target === "-") return NO_STREAM;
    if (target === String(fd)) return shell.descriptors.get(fd);
    if (/^\d$/.test(target)) return duplicate(shell, Number(target));
    throw new ShellError(`${operator}${target}: ${operator} takes a descriptor from 0 to 9, or -`);
  }
  const named = descriptorNamed(target);
  if (named !== undefined) return duplicate(shell, named);
  if (operator !== ">" || !shell.options.noclobber) {
    return new Stream(openFile(target, MODES[operator]!));
  }
  // Scripts take locks in this way, so the kernel must be the one that finds the name free.
  const isDevice = (statIfExists(target)?.kind ?? FileKind.FILE) !== FileKind.FILE;
  return new Stream(openFile(target, Mode.WRITE | (isDevice ? 0 : Mode.CREATE | Mode.EXCLUSIVE)));
}

function duplicate(shell: Shell, fd: number): Stream {
  const stream = shell.descriptors.get(fd);
  if (stream === NO_STREAM) throw new FileError(Errno.EBADF, String(fd));
  return stream;
}
