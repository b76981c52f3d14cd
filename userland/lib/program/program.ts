/**
 * A program's start and end: buffering, reports of failure, and the exit status.
 *
 * A report is one line, `name: file: cause`, and never holds a control character.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { Signal, SIGNALLED } from "../../../kernel/abi/syscalls.ts";
import { encodeText, printable } from "../../../kernel/abi/text.ts";
import { flushOutput, holdOutput, stderr, stdout } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { FileError, isFailure, UsageError } from "./errors.ts";
import { heedSignals } from "./signals.ts";

let failed = false;

/**
 * Runs a program's body with buffered output, and ends the process with the status that it
 * returns. A `Failure` or a `SystemError` is reported in one line and gives `failureStatus`.
 * A reader that has gone away ends the program quietly with 141. Any other error is a bug, and
 * is thrown on.
 */
export function main(
  body: () => number | void | Promise<number | void>,
  failureStatus = 1,
): Promise<never> {
  const finish = (status: number | void): never => {
    flushOutput();
    return sys.exit(status ?? (failed ? failureStatus : 0));
  };
  const fail = (error: unknown): never => {
    if (isBrokenPipe(error)) return sys.exit(SIGNALLED + Signal.PIPE);
    try {
      flushOutput();
    } catch (unwritten) {
      if (isFailure(unwritten) && !isBrokenPipe(unwritten)) warn(unwritten.message);
    }
    if (!isFailure(error)) throw error;
    warn(error.message);
    if (error instanceof UsageError) tell(`Try '${programName()} --help' for more information.`);
    return sys.exit(failureStatus);
  };
  holdOutput(true);
  try {
    const status = body();
    if (!(status instanceof Promise)) return finish(status);
    // A promise may never settle, and then nobody would flush.
    holdOutput(false);
    return status.then(finish).catch(fail);
  } catch (error) {
    return fail(error);
  }
}

/** Flushes output, and ends the process. */
export function exit(status = 0): never {
  flushOutput();
  return sys.exit(status);
}

/** The name that the program was called by, without its folder or `.pso`. */
export function programName(): string {
  return (sys.args[0] ?? "").replace(/^.*\/|\.pso$/gs, "");
}

/** Writes `name: message` to standard error. */
export function warn(message: string): void {
  flushOutput();
  tell(`${programName()}: ${message}`);
}

/**
 * Does one part of a job, and says whether it worked. A failure is reported, unless `quiet`, and
 * makes `main` end with its failure status. The caller goes on, unless standard output failed.
 */
export function attempt(action: () => unknown, quiet = false): boolean {
  try {
    action();
    return true;
  } catch (error) {
    heedSignals();
    const outputLost = error instanceof FileError && error.path === stdout.name;
    if (!isFailure(error) || outputLost || isBrokenPipe(error)) throw error;
    if (!quiet) warn(error.message);
    failed = true;
    return false;
  }
}

/** Makes an `attempt` on each item, and says whether all worked. */
export function attemptEach<T>(
  items: Iterable<T>,
  action: (item: T) => unknown,
  quiet = false,
): boolean {
  let worked = true;
  for (const item of items) worked = attempt(() => action(item), quiet) && worked;
  return worked;
}

/** If standard error fails too, there is nobody left to tell, so the result is not looked at. */
function tell(line: string): void {
  sys.write(stderr.fd, encodeText(`${printable(line)}\n`));
}

/** Whether an error says that the reader of a pipe has gone away. */
export function isBrokenPipe(error: unknown): boolean {
  return error instanceof SystemError && error.errno === Errno.EPIPE;
}
