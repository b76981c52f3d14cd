/** Carries out `<`, `>`, `>>`, `>&` and their kin on a shell's table of descriptors. */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { FileKind } from "../../../../kernel/abi/stat.ts";
import { Mode } from "../../../../kernel/abi/syscalls.ts";
import { encodeText } from "../../../../kernel/abi/text.ts";
import { FileError } from "../../../lib/program/errors.ts";
import { openFile, statIfExists } from "../../../lib/files/files.ts";
import { expandText } from "../expand/words.ts";
import { ShellError, Status } from "../jumps.ts";
import type { Redirection } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import { CLOSED, hold, release, type Stream } from "../process/descriptors.ts";
import { feed } from "./handover.ts";

const MODES: Record<string, number> = {
  "<": Mode.READ,
  "<>": Mode.READ | Mode.WRITE | Mode.CREATE,
  ">": Mode.WRITE | Mode.CREATE | Mode.TRUNCATE,
  ">|": Mode.WRITE | Mode.CREATE | Mode.TRUNCATE,
  ">>": Mode.WRITE | Mode.CREATE | Mode.APPEND,
};

/** The kernel has no such names, but they are typed without thinking. */
const DESCRIPTOR_PATHS = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];

/** Runs `body` with redirections in force. If one fails, it says so and gives status 2 instead. */
export function withRedirections(
  shell: Shell,
  redirections: Redirection[],
  body: () => number,
): number {
  if (redirections.length === 0) return body();
  const { descriptors } = shell;
  const saved = redirections.map(({ fd }) => [fd, hold(descriptors.streams[fd]!)] as const);
  try {
    return redirect(shell, redirections) ? body() : Status.MISUSE;
  } finally {
    for (const [fd, stream] of saved) {
      descriptors.set(fd, stream);
      release(stream);
    }
  }
}

/** Redirects for good, and says whether that worked. A failure has been reported. */
export function redirect(shell: Shell, redirections: Redirection[]): boolean {
  for (const { fd, operator, target } of redirections) {
    const text = expandText(shell, target);
    try {
      shell.descriptors.set(fd, streamFor(shell, operator, text));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      shell.complain(error.message);
      return false;
    }
  }
  return true;
}

function streamFor(shell: Shell, operator: string, target: string): Stream {
  if (operator === "<<") return feed(shell, encodeText(target));
  if (operator.endsWith("&")) {
    if (target === "-") return CLOSED;
    if (/^\d$/.test(target)) return duplicate(shell, Number(target));
    throw new ShellError(`${operator}${target}: ${operator} takes a descriptor from 0 to 9, or -`);
  }
  if (DESCRIPTOR_PATHS.includes(target)) return duplicate(shell, DESCRIPTOR_PATHS.indexOf(target));
  const path = target;
  const guarded = operator === ">" && shell.options.has("noclobber");
  if (guarded && statIfExists(path)?.kind === FileKind.FILE) {
    throw new FileError(Errno.EEXIST, path);
  }
  return openFile(path, MODES[operator]!);
}

function duplicate(shell: Shell, fd: number): Stream {
  const stream = shell.descriptors.streams[fd]!;
  if (stream === CLOSED) throw new FileError(Errno.EBADF, String(fd));
  return stream;
}
