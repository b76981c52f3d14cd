/** The files and commands that a program opens by name. Each stays open until it is closed. */
import { check, describeErrno, Errno, SystemError } from "../../../../kernel/abi/errno.ts";
import { openWriter } from "../../../lib/files/files.ts";
import { startCommand } from "../../../lib/processes/processes.ts";
import { SHELL_PROGRAM } from "../../../lib/processes/scripts.ts";
import { FileError } from "../../../lib/program/errors.ts";
import { fromByteText } from "../../../lib/streams/byte_text.ts";
import { openReader, Reader } from "../../../lib/streams/reader.ts";
import { flushOutput, stderr, stdout, Writer } from "../../../lib/streams/writer.ts";
import * as sys from "../../../lib/sys.ts";
import { isStandardInput, Records, standardInput } from "./records.ts";
import { special } from "./values.ts";

const STANDARD = new Map([["/dev/stdout", stdout], ["-", stdout], ["/dev/stderr", stderr]]);

/** `pid` is that of a command. */
const inputs = new Map<string, { records: Records; pid?: number }>();
const outputs = new Map<string, { writer: Writer; pid?: number }>();
/** Files that were closed only to free their descriptors. They are added to when next written. */
const setAside = new Set<string>();

/** What `getline` read last. */
export const got = { text: "" };

/** Reads a record into `got`, and gives 1, or 0 at the end, or -1 for a failure. */
export function getline(operator: string, name: string): number {
  try {
    const isStandard = operator === "<" && isStandardInput(name);
    const text = (isStandard ? standardInput : inputFor(operator, name)).next();
    if (text !== undefined) got.text = text;
    return Number(text !== undefined);
  } catch (error) {
    // Reading flushes output, whose failure is not this file's.
    if (!(error instanceof FileError) || error.path !== fromByteText(name)) throw error;
    special.ERRNO = describeErrno(error.errno);
    return -1;
  }
}

export function outputFor(operator: string, name: string): Writer {
  const known = outputs.get(name)?.writer ?? (operator === "|" ? undefined : STANDARD.get(name));
  if (known) return known;
  const path = fromByteText(name);
  const output = withDescriptors(() => {
    if (operator !== "|") {
      return { writer: openWriter(path, operator === ">>" || setAside.has(name)) };
    }
    const { fd, pid } = startPiped(name, 0);
    return { writer: new Writer(fd, path), pid };
  });
  outputs.set(name, output);
  return output.writer;
}

/** Gives a command's status, 0 for a file, and -1 if nothing of that name is open. */
export function close(name: string): number {
  const [input, output] = [inputs.get(name), outputs.get(name)];
  inputs.delete(name);
  outputs.delete(name);
  flushOutput();
  input?.records.input.close();
  output?.writer.close();
  let status = setAside.delete(name) || input || output || STANDARD.has(name) ? 0 : -1;
  for (const pid of [input?.pid, output?.pid]) if (pid) status = check(sys.wait(pid));
  return status;
}

/** Ends every stream that is written, and waits for the commands. */
export function closeOutputs(): void {
  for (const name of outputs.keys()) close(name);
}

export function fflush(name = ""): number {
  flushOutput();
  return name === "" || outputs.has(name) || setAside.has(name) || STANDARD.has(name) ? 0 : -1;
}

export function system(command: string): number {
  return check(sys.wait(startShell(command, [0, 1, 2])));
}

function inputFor(operator: string, name: string): Records {
  let input = inputs.get(name);
  if (input) return input.records;
  input = withDescriptors(() => {
    if (operator === "<") return { records: new Records(openReader(fromByteText(name))) };
    const { fd, pid } = startPiped(name, 1);
    return { records: new Records(new Reader(fd, fromByteText(name))), pid };
  });
  inputs.set(name, input);
  return input.records;
}

/** `print > $1` may name more files than a process can have open. */
function withDescriptors<T>(open: () => T): T {
  for (;;) {
    try {
      return open();
    } catch (error) {
      const oldest = outputs.keys().find((name) => !outputs.get(name)!.pid);
      if (!(error instanceof SystemError && error.errno === Errno.EMFILE && oldest)) throw error;
      close(oldest);
      setAside.add(oldest);
    }
  }
}

/** Starts a command with a pipe as its descriptor `its`, and gives the other end. */
function startPiped(command: string, its: 0 | 1): { fd: number; pid: number } {
  const ends: [number, number] = [-1, -1];
  check(sys.pipe(ends));
  const pid = startShell(command, [0, 1, 2].with(its, ends[its]));
  sys.close(ends[its]);
  return { fd: ends[1 - its]!, pid };
}

function startShell(command: string, descriptors: number[]): number {
  return startCommand([SHELL_PROGRAM, "-c", fromByteText(command)], { descriptors });
}
